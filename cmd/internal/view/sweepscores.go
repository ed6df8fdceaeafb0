package view

import (
	"context"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/fixedpoint"
)

// This file has the parts of a sweep's plot that a loss or a test error adds.

func cellBias(c plotCell) float32      { return c.bias }
func cellTestError(c plotCell) float32 { return c.testError }

// scorePanels returns a panel of the bias and one of the test error, if the cells have them.
func (p *sweepPlot) scorePanels(draw func(name string, axis chart.Axis, value cellValue) chart.Panel) (panels []chart.Panel) {
	if p.job.Settings.Convex() {
		// Towards a threshold the bias can grow without bound, which only a logarithmic scale shows.
		const wideRange = 3
		grows := slices.ContainsFunc(p.cells, func(c plotCell) bool { return c.bias > wideRange })
		positive := !slices.ContainsFunc(p.cells, func(c plotCell) bool { return c.bias <= 0 })
		panels = append(panels, draw(biasPanel, chart.Axis{Label: biasScore.heading, Log: grows && positive}, cellBias))
	}
	if p.job.HasTestError() {
		panels = append(panels, draw(testErrorPanel, chart.Axis{Label: testErrorScore.heading}, cellTestError))
	}
	return panels
}

// addTransitions draws, on every panel, where the minimizer comes to exist and where it becomes exact.
func (p *sweepPlot) addTransitions(ctx context.Context, panels []chart.Panel) error {
	lines, err := p.transitionLines(ctx)
	for i := range panels {
		panels[i].Series = append(panels[i].Series, lines...)
	}
	return err
}

func (p *sweepPlot) transitionLines(ctx context.Context) (lines []chart.Series, err error) {
	if p.kind == Map {
		boundaries, err := p.job.MinimizerBoundaries(ctx, p.x.index, p.y.index)
		plane := plane{along: p.x, across: p.y, swapped: boundaries.Swapped}
		if plane.swapped {
			plane.along, plane.across = p.y, p.x
		}
		for _, b := range boundaries.Own {
			lines = append(lines, plane.line(minimizerLine(b.Kind), b))
		}
		return lines, err
	}
	if len(p.y.offsets) > 1 || p.x.infinite() { // each curve would have its own
		return nil, nil
	}
	thresholds, err := p.job.MinimizerThresholds(ctx, p.x.index)
	for _, found := range thresholds {
		line := minimizerLine(found.Kind)
		line.X, line.Upright = []float64{found.Value}, true
		lines = append(lines, line)
	}
	return lines, err
}

func minimizerLine(kind fixedpoint.Kind) chart.Series {
	line := thresholdKinds[kind].line
	if kind == fixedpoint.Algorithmic {
		line.Name = "exact recovery"
	}
	return line
}
