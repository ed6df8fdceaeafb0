package theorem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/se"
)

// horizon is the most iterations for which integrals are taken when a check
// runs until convergence: 30, or else enough to enter a third round, up to 120.
func horizon(m *se.Model) int { return min(max(30, 2*m.Period()+2), 120) }

// Evidence is the model under test, with what has been computed about it. The
// claims of one check share it, and must not change it.
type Evidence struct {
	Model se.Model

	iterations  int
	trajectory  *se.Trajectory
	covariances []se.Covariance
	// cut is the last iteration that the claim under test was shown, if the
	// recursion had not settled by then, and otherwise −1.
	cut int
}

// Trajectory returns the recursion from the uninformed start.
func (e *Evidence) Trajectory(ctx context.Context) (_ *se.Trajectory, err error) {
	if e.trajectory == nil {
		e.trajectory, err = se.Evolve(ctx, e.Model, se.Uninformed, e.iterations)
	}
	if err == nil && e.trajectory.Status == se.Unfinished {
		e.cut = e.trajectory.Iterations()
	}
	return e.trajectory, err
}

// Covariances returns each node's covariances, with the states that they cover.
// They stop short of exact recovery, and of an overlap that has all but died, where they lose resolution.
func (e *Evidence) Covariances(ctx context.Context) ([]se.Covariance, [][]se.State, error) {
	states, err := e.resolved(ctx)
	if err == nil && e.covariances == nil {
		e.covariances, _, err = se.Covariances(ctx, e.Model, len(states)-1)
	}
	return e.covariances, states, err
}

// resolved returns the states on which the costly claims are tested.
func (e *Evidence) resolved(ctx context.Context) ([][]se.State, error) {
	trajectory, err := e.Trajectory(ctx)
	if err != nil {
		return nil, err
	}
	last := trajectory.Iterations()
	if e.iterations == se.UntilConverged {
		most := min(horizon(&e.Model), se.MaxCovarianceIterations(e.Model.Len()))
		settled, complete, err := se.Horizon(ctx, e.Model, most)
		if err != nil {
			return nil, err
		}
		if last = min(last, settled); !complete {
			e.cut = last
		}
	}
	overlap, err := e.Model.StartOverlap()
	if err != nil {
		return nil, err
	}
	variance := e.Model.Prior.Variance()
	lost := func(s se.State) bool { return s.Input.Noise < 1e-15*variance || overlap > 0 && s.Power < 1e-6*variance }
	for t, states := range trajectory.States[:last+1] {
		if t > 0 && slices.ContainsFunc(states, lost) {
			e.cut = t - 1
			return trajectory.States[:t], nil
		}
	}
	return trajectory.States[:last+1], nil
}

func (e *Evidence) judge(ctx context.Context, claim Claim) (Finding, error) {
	if claim.Test == nil {
		return Finding{}, errors.New("the claim has no Test")
	}
	var unmet []string
	for _, h := range claim.Hypotheses {
		if !h.Holds(&e.Model) {
			unmet = append(unmet, h.Text)
		}
	}
	tally := Tally{Finding{Claim: claim}}
	if len(unmet) > 0 {
		tally.Note("needs " + strings.Join(unmet, " and "))
		return tally.finding, nil
	}
	e.cut = -1
	err := claim.Test(ctx, e, &tally)
	if tally.finding.Verdict == Holds && e.cut >= 0 {
		tally.Note(strings.TrimSuffix(fmt.Sprintf("tested only to t = %d, before the recursion settles; %s", e.cut, tally.finding.Reason), "; "))
	}
	if tally.finding.Verdict == NotApplicable && tally.finding.Reason == "" {
		tally.Note("there is nothing to compare in so few iterations")
	}
	return tally.finding, err
}
