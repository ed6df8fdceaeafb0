package job

import (
	"context"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// EvolveUse is the settings of evolve.
var EvolveUse = scenario.Use{Name: "evolve", Takes: scenario.Model | scenario.Start | scenario.Errors | scenario.ByGroup | scenario.Expectations}

// Evolve runs state evolution.
type Evolve struct {
	request  Request
	Scenario *scenario.Scenario
}

// An Evolution is the result of [Evolve].
type Evolution struct {
	Setup
	*se.Trajectory
	// Stalled is set if the MSE has converged where there is no fixed point.
	Stalled bool
	// RoundingLossDB is as fixedpoint.RoundingLoss gives it, if the uninformed start has converged.
	RoundingLossDB float64
	// Rates[t][l] are the error rates, if they are wanted.
	Rates [][]prior.Rates
	// Groups[t] is set for the last iteration if there are gains, and for every one if the result is by group.
	Groups []*Groups
	// Scores[t][l] are the scores, if there are any.
	Scores [][]se.Scores
}

// PrepareEvolve checks a request.
func PrepareEvolve(r Request) (*Evolve, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	return &Evolve{request: r, Scenario: c}, c.CheckIterations(c.TrajectoryLimit())
}

// Run does the work.
func (e *Evolve) Run(ctx context.Context) (*Evolution, error) {
	setup, err := newSetup(ctx, e.Scenario)
	if err != nil {
		return nil, err
	}
	start := se.Uninformed
	if setup.Settings.Start.Value() == "informed" {
		start = se.Informed
		setup.Overlap = 0
	}
	ctx, stop := e.request.showRecursions(ctx, setup.Settings.Iterations())
	defer stop()
	trajectory, err := se.Evolve(ctx, setup.Model, start, setup.Settings.Iterations())
	result := &Evolution{Setup: setup, Trajectory: trajectory}
	if err == nil && trajectory.Status == se.Converged && setup.Model.Traits().KeepsHistory {
		result.Stalled, err = fixedpoint.Stalled(ctx, setup.Model, trajectory.States[trajectory.Iterations()])
	}
	if err == nil && trajectory.Status == se.Converged && start == se.Uninformed {
		result.RoundingLossDB, err = fixedpoint.RoundingLoss(ctx, setup.Model, se.WorstMSE(trajectory.States[trajectory.Iterations()]))
	}
	if err != nil {
		return nil, err
	}
	if result.Groups, err = setup.groupsAlong(trajectory); err != nil {
		return nil, err
	}
	if result.Scores, err = setup.scoresAlong(trajectory); err != nil {
		return nil, err
	}
	result.Rates, err = setup.RatesAlong(trajectory)
	return result, err
}
