package job

import (
	"context"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// FixedPointsUse is the settings of fixedpoints.
var FixedPointsUse = scenario.Use{Name: "fixedpoints", Takes: scenario.Model | scenario.Errors | scenario.ByGroup | scenario.Expectations, FixedPoints: true}

// FixedPoints solves for the fixed points of one model.
type FixedPoints struct {
	request  Request
	Scenario *scenario.Scenario
}

// A Landscape is the result of [FixedPoints].
type Landscape struct {
	Setup
	fixedpoint.Landscape
	// Rates[i][l] are the error rates at each point, if they are wanted.
	Rates [][]prior.Rates
	// Groups has an entry for each point.
	Groups []*Groups
	// Scores[i] are those of each point, if there are any.
	Scores []se.Scores
}

// PrepareFixedPoints checks a request.
func PrepareFixedPoints(r Request) (*FixedPoints, error) {
	c, err := r.Settings.Build()
	return &FixedPoints{request: r, Scenario: c}, err
}

// Run does the work.
func (f *FixedPoints) Run(ctx context.Context) (*Landscape, error) {
	setup, err := newSetup(ctx, f.Scenario)
	if err != nil {
		return nil, err
	}
	ctx, stop := f.request.showRecursions(ctx, se.UntilConverged)
	defer stop()
	landscape, err := fixedpoint.Find(ctx, setup.Model)
	if err != nil {
		return nil, err
	}
	result := &Landscape{Setup: setup, Landscape: landscape, Rates: make([][]prior.Rates, len(landscape.Points))}
	for i, p := range landscape.Points {
		result.Rates[i], err = setup.ratesAt(p, max(len(p.Nodes), 1))
		if err != nil {
			return nil, err
		}
		groups, err := setup.groupsAt(p)
		if err != nil {
			return nil, err
		}
		result.Groups = append(result.Groups, groups)
		scores, err := setup.scoresAt(p)
		if err != nil {
			return nil, err
		}
		result.Scores = append(result.Scores, scores)
	}
	return result, nil
}

// curveSamples is enough for a smooth line.
const curveSamples = 300

// Curve samples the scalar map of a Complete landscape, down to the given MSE.
func (l *Landscape) Curve(ctx context.Context, least float64) ([]fixedpoint.Sample, error) {
	return fixedpoint.Curve(ctx, l.Model, least, curveSamples)
}
