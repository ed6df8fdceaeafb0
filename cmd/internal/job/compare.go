package job

import (
	"context"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// CompareUse is the settings of compare.
var CompareUse = scenario.Use{Name: "compare", Takes: scenario.Model | scenario.Comparison, EveryProtocol: true, AlwaysSteps: true}

// Compare finds where each protocol ends.
type Compare struct {
	scenario *scenario.Scenario
	tree     *network.Graph
}

// A Comparison is the result of [Compare].
type Comparison struct {
	Setup
	// Outcomes end with that of the centralized algorithm.
	Outcomes []fixedpoint.Outcome
	// Omitted lists the protocols that do not apply.
	Omitted []Omission
}

// An Omission is a protocol that is left out, and why.
type Omission struct {
	Protocol network.Protocol
	// NeedsTree is set if the graph has a cycle. Otherwise the schedule is the cause.
	NeedsTree bool
}

// PrepareCompare checks a request.
func PrepareCompare(r Request) (*Compare, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	if protocol := r.Settings.Protocol.Info(); protocol.Typed() {
		r.Settings.Warnf("compare runs every protocol that applies, so %s changes nothing", protocol.Mention())
	}
	tree, err := c.Tree()
	if err != nil {
		return nil, err
	}
	return &Compare{scenario: c, tree: tree}, trajectoryLimit(c).check(c)
}

// Run does the work.
func (c *Compare) Run(ctx context.Context) (*Comparison, error) {
	setup, err := newSetup(ctx, c.scenario)
	if err != nil {
		return nil, err
	}
	result := &Comparison{Setup: setup}
	for _, protocol := range network.Protocols() {
		plan := setup.Model.Plan
		plan.Protocol = protocol
		needsTree := protocol.Propagates() && c.tree == nil
		if needsTree || !plan.FitsSchedule() {
			result.Omitted = append(result.Omitted, Omission{Protocol: protocol, NeedsTree: needsTree})
		}
	}
	result.Outcomes, err = fixedpoint.Compare(ctx, setup.Model, c.tree)
	return result, err
}

// Central returns the outcome of the centralized algorithm.
func (c *Comparison) Central() fixedpoint.Outcome { return c.Outcomes[len(c.Outcomes)-1] }

// Course returns an outcome's trajectory, for --iters or else about so many iterations.
func (c *Comparison) Course(ctx context.Context, o fixedpoint.Outcome, about int) (*se.Trajectory, error) {
	iterations := c.Settings.Iterations()
	if iterations == se.UntilConverged {
		iterations = min(about, trajectoryLimit(c.Scenario).most, se.MaxIterations)
	}
	return se.Evolve(ctx, o.Model, se.Uninformed, iterations)
}
