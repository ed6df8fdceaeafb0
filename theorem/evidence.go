package theorem

import (
	"context"
	"errors"
	"slices"
	"strings"

	"example.com/dgamp/se"
)

// CovarianceHorizon is the most iterations for which covariances are integrated
// when a check runs until convergence.
const CovarianceHorizon = 30

// Evidence is the model under test, with what has been computed about it. The
// claims of one check share it, and must not change it.
type Evidence struct {
	Model se.Model

	iterations  int
	trajectory  *se.Trajectory
	covariances []se.Covariance
	diagonal    *se.Trajectory
}

// Trajectory returns the recursion from the uninformed start.
func (e *Evidence) Trajectory(ctx context.Context) (_ *se.Trajectory, err error) {
	if e.trajectory == nil {
		e.trajectory, err = se.Evolve(ctx, e.Model, se.Uninformed, e.iterations)
	}
	return e.trajectory, err
}

// Covariances returns each node's covariances, with the states that they cover.
// They stop short of an MSE of −150 dB without noise, where they lose resolution.
func (e *Evidence) Covariances(ctx context.Context) ([]se.Covariance, [][]se.State, error) {
	if e.covariances == nil {
		states, err := e.resolved(ctx)
		if err == nil {
			e.covariances, e.diagonal, err = se.Covariances(ctx, e.Model, len(states)-1)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return e.covariances, e.diagonal.States, nil
}

// resolved returns the states on which the costly claims are tested.
func (e *Evidence) resolved(ctx context.Context) ([][]se.State, error) {
	trajectory, err := e.Trajectory(ctx)
	if err != nil {
		return nil, err
	}
	last := trajectory.Iterations()
	if e.iterations == se.UntilConverged {
		horizon, _, err := se.Horizon(ctx, e.Model, CovarianceHorizon)
		if err != nil {
			return nil, err
		}
		last = min(last, horizon)
	}
	for t, states := range trajectory.States[:last+1] {
		if t > 0 && slices.ContainsFunc(states, func(s se.State) bool { return s.Input.Noise < 1e-15*e.Model.Prior.Variance() }) {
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
	err := claim.Test(ctx, e, &tally)
	if tally.finding.Verdict == NotApplicable && tally.finding.Reason == "" {
		tally.Note("there is nothing to compare in so few iterations")
	}
	return tally.finding, err
}
