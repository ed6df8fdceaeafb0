package job

import (
	"context"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
)

// CovarianceUse is the settings of covariance.
var CovarianceUse = scenario.Use{Name: "covariance", Takes: scenario.Model | scenario.Covariances | scenario.ByGroup | scenario.Expectations}

// openCovarianceIterations is the most iterations whose covariances are computed if their number is left open.
const openCovarianceIterations = 40

// Covariance integrates the covariances between iterations.
type Covariance struct {
	request  Request
	Scenario *scenario.Scenario
	chosen   []int
}

// Covariances is the result of [Covariance].
type Covariances struct {
	Setup
	// Nodes has every node's matrices, and Chosen lists those to report.
	Nodes  []se.Covariance
	Chosen []int
}

// PrepareCovariance checks a request.
func PrepareCovariance(r Request) (*Covariance, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	if err := c.CheckCovariances(); err != nil {
		return nil, err
	}
	chosen, err := c.ChosenNodes()
	if err != nil {
		return nil, err
	}
	return &Covariance{request: r, Scenario: c, chosen: chosen}, c.CheckIterations(c.CovarianceLimit())
}

// Run does the work.
func (c *Covariance) Run(ctx context.Context) (*Covariances, error) {
	setup, err := newSetup(ctx, c.Scenario)
	if err != nil {
		return nil, err
	}
	most := min(openCovarianceIterations, c.Scenario.CovarianceLimit().Most)
	setup.Scenario, err = c.request.withIterations(c.Scenario, func() (int, bool, error) { return se.Horizon(ctx, setup.Model, most) })
	if err != nil {
		return nil, err
	}
	ctx, stop := c.request.showRecursions(ctx, setup.Settings.Iterations())
	defer stop()
	nodes, _, err := se.Covariances(ctx, setup.Model, setup.Settings.Iterations())
	return &Covariances{Setup: setup, Nodes: nodes, Chosen: c.chosen}, err
}
