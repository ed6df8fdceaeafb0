package job

import (
	"context"
	"errors"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

// ThresholdUse is the settings of threshold.
var ThresholdUse = scenario.Use{Name: "threshold", Takes: scenario.Model | scenario.Range}

// Threshold solves for the thresholds in one parameter.
type Threshold struct {
	request  Request
	scenario *scenario.Scenario
}

// Transitions is the result of [Threshold].
type Transitions struct {
	Setup
	fixedpoint.Transitions
	// Axis is the parameter, which runs from Lo to Hi.
	Axis   scenario.Axis
	Lo, Hi float64
}

// PrepareThreshold checks a request.
func PrepareThreshold(r Request) (*Threshold, error) {
	c, err := r.buildForFixedPoints()
	return &Threshold{request: r, scenario: c}, err
}

// Run does the work.
func (t *Threshold) Run(ctx context.Context) (*Transitions, error) {
	setup, err := firstSetup(t.scenario)
	if err != nil {
		return nil, err
	}
	setup.Overlap = 0 // thresholds are those of a start with next to none
	axis := t.scenario.Axes[0]
	result := &Transitions{Setup: setup, Axis: axis, Lo: axis.Values[0], Hi: axis.Values[1]}
	ctx, stop := t.request.showRecursions(ctx, se.UntilConverged)
	defer stop()
	result.Transitions, err = fixedpoint.Trace(ctx, result.family(ctx), result.Lo, result.Hi)
	return result, err
}

func (t *Transitions) family(ctx context.Context) fixedpoint.Family {
	return func(value float64) (m se.Model, err error) {
		err = t.At(ctx, scenario.Point{value}, &m)
		return m, err
	}
}

// A BranchPoint is a fixed point at one value of the parameter.
type BranchPoint struct {
	Value float64
	fixedpoint.Point
}

// branchSteps is enough for the branches to read as lines, and runSteps takes its
// place where each point takes a whole recursion.
const (
	branchSteps = 200
	runSteps    = 24
)

// Branches returns the fixed points at evenly spaced values. Where the recursion
// never settles there are none.
func (t *Transitions) Branches(ctx context.Context) ([]BranchPoint, error) {
	var points []BranchPoint
	var solver fixedpoint.Solver
	steps := branchSteps
	if t.MayStall() {
		steps = runSteps
	}
	for i := range steps + 1 {
		value := min(t.Lo+(t.Hi-t.Lo)*float64(i)/float64(steps), t.Hi)
		m, err := t.family(ctx)(value)
		if err != nil {
			return nil, err
		}
		landscape, err := solver.Find(ctx, m)
		if err != nil && !errors.Is(err, fixedpoint.ErrUnsettled) {
			return nil, err
		}
		for _, p := range landscape.Points {
			points = append(points, BranchPoint{Value: value, Point: p})
		}
	}
	return points, nil
}
