package view

import (
	"context"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/se"
)

const (
	// branchFloorDB is where the scale of the branches ends, and exactFloorDB where it
	// does without noise, when a branch falls all the way to exact recovery.
	branchFloorDB = -200
	exactFloorDB  = -50
)

func (t transitions) figure(ctx context.Context) (*chart.Figure, error) {
	branches, err := t.Branches(ctx)
	if err != nil {
		return nil, err
	}
	floor := float64(branchFloorDB)
	isExact := func(b *job.Branch) bool { return slices.Contains(b.MSEs, 0) }
	if !t.Model.Noisy() && slices.ContainsFunc(branches, isExact) {
		floor = exactFloorDB + min(math.Round(se.Decibels(t.Model.Prior.Variance())), 0)
	}
	// The axis spans all that was searched, whether or not there are fixed points.
	series := []chart.Series{{Style: chart.Hidden, X: []float64{t.Lo, t.Hi}, Y: []float64{math.NaN(), math.NaN()}}}
	for _, b := range branches {
		series = append(series, branchLine(b))
		if b.Stable {
			series = append(series, arrowsUnder(branchLine(b), floor))
		}
	}
	for _, found := range t.Thresholds {
		line := thresholdKinds[found.Kind].line
		line.X = []float64{found.Value}
		line.Upright = true
		series = append(series, line)
	}
	figure := &chart.Figure{Title: describe(t.Scenario)}
	figure.Panels = []chart.Panel{newMSEPanel(chart.Axis{Label: t.Axis.Label}, mseAxis("MSE at a fixed point (dB)", floor), series)}
	if t.HasMinimizer() {
		figure.Caption = "The curve is the minimizer's. Where it is unstable, a run needs damping to reach it."
	} else if !t.IsScalar() {
		figure.Caption = "The state is a vector here, so only the fixed points that a start leads to are drawn."
	}
	for _, span := range t.Ranges {
		figure.Caption += " " + t.sentence(span)
	}
	return figure, nil
}

// arrowsUnder returns a few marks for a stable branch that is wholly below the floor, which would otherwise not be seen.
func arrowsUnder(line chart.Series, floor float64) chart.Series {
	const count = 6
	arrows := chart.Series{Style: chart.Dots, Colour: line.Colour, OnlyBelow: true}
	first, last := line.X[0], line.X[len(line.X)-1]
	for i := 0.5; i < count && slices.Max(line.Y) < floor; i++ {
		arrows.X = append(arrows.X, between(first, last, i/count, false))
		arrows.Y = append(arrows.Y, slices.Max(line.Y))
	}
	return arrows
}

func branchLine(b *job.Branch) chart.Series {
	line := chart.Series{Name: "stable", X: b.Values}
	if !b.Stable {
		line.Name, line.Style, line.Colour = "unstable", chart.Dashed, 1
	}
	for _, mse := range b.MSEs {
		line.Y = append(line.Y, se.Decibels(mse))
	}
	return line
}
