package theorem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/se"
)

// The most iterations for which integrals are taken when a check runs until
// convergence. Their cost grows as the square.
const (
	usualHorizon   = 30
	longestHorizon = 120
)

// horizon is usualHorizon, or more if that is needed to enter a third round.
func horizon(m *se.Model) int {
	intoThirdRound := 2*m.Period() + 2
	return min(max(usualHorizon, intoThirdRound), longestHorizon)
}

// The shares of the signal's variance below which the integrals lose resolution.
const (
	leastResolvedNoise   = 1e-15 // of a denoiser's input, near exact recovery
	leastResolvedOverlap = 1e-6  // of an estimate's power, as a small start dies out
)

// uncut is the cut of a claim that was shown all that it asked for.
const uncut = -1

// Evidence is the model under test, with what has been computed about it. The
// claims of one check share it, and must not change it.
type Evidence struct {
	Model se.Model

	iterations  int
	trajectory  *se.Trajectory
	covariances []se.Covariance
	longer      *Evidence // of the same model, until it converges
	// cut is the last iteration that the claim under test was shown, if the
	// recursion had not settled by then, and otherwise uncut.
	cut int
}

// Trajectory returns the recursion from the uninformed start.
func (e *Evidence) Trajectory(ctx context.Context) (*se.Trajectory, error) {
	if e.trajectory == nil {
		trajectory, err := se.Evolve(ctx, e.Model, se.Uninformed, e.iterations)
		if err != nil {
			return trajectory, err
		}
		e.trajectory = trajectory
	}
	if e.trajectory.Status == se.Unfinished {
		e.cut = e.trajectory.Iterations()
	}
	return e.trajectory, nil
}

// toTheEnd returns the recursion until it converges, whatever the check's iterations.
func (e *Evidence) toTheEnd(ctx context.Context) (*se.Trajectory, error) {
	if e.iterations == se.UntilConverged {
		return e.Trajectory(ctx)
	}
	if e.longer == nil {
		e.longer = &Evidence{Model: e.Model, iterations: se.UntilConverged}
	}
	return e.longer.Trajectory(ctx)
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
		last = min(last, settled)
		if !complete {
			e.cut = last
		}
	}
	overlap, err := e.Model.StartOverlap()
	if err != nil {
		return nil, err
	}
	variance := e.Model.Prior.Variance()
	lost := func(s se.State) bool {
		return s.Input.Noise < leastResolvedNoise*variance || overlap > 0 && s.Power < leastResolvedOverlap*variance
	}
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
	tally := Tally{finding: Finding{Claim: claim}}
	if len(unmet) == 0 && (claim.Costly || e.Model.Traits().KeepsHistory) && e.Model.CheckPairs() != nil {
		unmet = []string{"integrals that are not computed for complex abs, for psk of an order other than 2 or 4, or for several vectors"}
	}
	if e.Model.Quantizes() {
		unmet = append(unmet, "exact links")
	}
	if len(unmet) > 0 {
		tally.Note("needs " + strings.Join(unmet, " and "))
		return tally.finding, nil
	}
	e.cut = uncut
	err := claim.Test(ctx, e, &tally)
	if tally.finding.Verdict == Holds && e.cut != uncut {
		reason := fmt.Sprintf("tested only to t = %d, before the recursion settles", e.cut)
		if tally.finding.Reason != "" {
			reason += "; " + tally.finding.Reason
		}
		tally.Note(reason)
	}
	if tally.finding.Verdict == NotApplicable && tally.finding.Reason == "" {
		tally.Note("there is nothing to compare in so few iterations")
	}
	return tally.finding, err
}
