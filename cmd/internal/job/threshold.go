package job

import (
	"context"
	"math"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

// ThresholdUse is the settings of threshold.
var ThresholdUse = scenario.Use{Name: "threshold", Takes: scenario.Model | scenario.Range | scenario.Expectations, FixedPoints: true}

// Threshold solves for the thresholds in one parameter, at each value of any second one.
type Threshold struct {
	request  Request
	Scenario *scenario.Scenario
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
	c, err := r.Settings.Build()
	return &Threshold{request: r, Scenario: c}, err
}

func (t *Threshold) setup() (Setup, error) {
	setup, err := firstSetup(t.Scenario)
	setup.Overlap = 0 // thresholds are those of a start with next to none
	return setup, err
}

// Run does the work for one parameter.
func (t *Threshold) Run(ctx context.Context) (*Transitions, error) {
	setup, err := t.setup()
	if err != nil {
		return nil, err
	}
	axis := t.Scenario.Axes[0]
	result := &Transitions{Setup: setup, Axis: axis, Lo: axis.Values[0], Hi: axis.Values[1]}
	ctx, stop := t.request.showRecursions(ctx, se.UntilConverged)
	defer stop()
	result.Transitions, err = fixedpoint.Trace(ctx, result.family(ctx), result.Lo, result.Hi)
	return result, err
}

func (t *Transitions) family(ctx context.Context) fixedpoint.Family {
	return func(value float64) (se.Model, error) { return t.typicalModel(ctx, scenario.Point{value}) }
}

// typicalModel returns the model at a point, or else one right beside it along the first axis
// if the point is a special case. An assumed SNR equals the true one at a single value, for
// example. The solver treats that model differently, and would take the change for a threshold.
func (s *Setup) typicalModel(ctx context.Context, at scenario.Point) (m se.Model, err error) {
	const step = 1e-13 // relative, and less than the uncertainty of any threshold
	if err := s.At(ctx, at, &m); err != nil || !m.BayesOptimal() || !s.HasSpecialCases() {
		return m, err
	}
	ends := s.Axes[0].Values
	towardsMiddle := (ends[0]+ends[1])/2 - at[0]
	at[0] += math.Copysign(step*max(math.Abs(at[0]), ends[1]-ends[0]), towardsMiddle)
	var beside se.Model
	if s.Untuned(at, &beside) == nil && (!beside.BayesOptimal() || m.Pools() && !beside.Pools()) {
		err = s.At(ctx, at, &m)
	}
	return m, err
}
