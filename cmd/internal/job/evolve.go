package job

import (
	"context"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
)

// EvolveUse is the settings of evolve.
var EvolveUse = scenario.Use{Name: "evolve", Takes: scenario.Model | scenario.Start}

// Evolve runs state evolution.
type Evolve struct {
	scenario *scenario.Scenario
}

// An Evolution is the result of [Evolve].
type Evolution struct {
	Setup
	*se.Trajectory
}

// PrepareEvolve checks a request.
func PrepareEvolve(r Request) (*Evolve, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	return &Evolve{scenario: c}, trajectoryLimit(c).check(c)
}

// Run does the work.
func (e *Evolve) Run(ctx context.Context) (*Evolution, error) {
	setup, err := newSetup(ctx, e.scenario)
	if err != nil {
		return nil, err
	}
	start := se.Uninformed
	if setup.Settings.Start.Value() == "informed" {
		start = se.Informed
		setup.Overlap = 0
	}
	trajectory, err := se.Evolve(ctx, setup.Model, start, setup.Settings.Iterations())
	return &Evolution{Setup: setup, Trajectory: trajectory}, err
}
