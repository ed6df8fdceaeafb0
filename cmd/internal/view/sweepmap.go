package view

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/fixedpoint/phase"
)

// mapPanels returns a heat map of the MSE with the threshold lines, and those of
// the steps and the error rate if they are wanted.
func (p *sweepPlot) mapPanels(ctx context.Context) ([]chart.Panel, error) {
	white := fmt.Sprintf("A white MSE is exact recovery, or below −%d dB.", -sweepFloorDB)
	label := "MSE reached (dB)"
	if p.job.HasMinimizer() {
		label = "MSE of the minimizer (dB)"
	}
	panels := []chart.Panel{p.heatMap(msePanel, mseAxis(label, sweepFloorDB), cellMSE, white)}
	if err := p.addBoundaries(ctx, &panels[0]); err != nil {
		return nil, err
	}
	if p.job.Settings.Steps.Value() {
		panels = append(panels, p.heatMap(stepsPanel, stepsAxis(), cellSteps, ""))
	}
	if p.rates.wanted() {
		panels = append(panels, p.heatMap(ratesPanel, p.rates.axis(p.rates.headline()), cellRate, "A white error rate is below "+leastDrawnRateText+"."))
	}
	draw := func(name string, bar chart.Axis, value cellValue) chart.Panel { return p.heatMap(name, bar, value, "") }
	return append(panels, p.scorePanels(draw)...), nil
}

// heatMap returns a panel. white is its caption if some cell is below the bar's floor.
func (p *sweepPlot) heatMap(name string, bar chart.Axis, value cellValue, white string) chart.Panel {
	field := &chart.Field{Bar: bar, X: p.x.places(), Y: p.y.places()}
	for _, i := range p.x.offsets {
		for _, k := range p.y.offsets {
			field.Z = append(field.Z, float64(value(p.cells[i+k])))
		}
	}
	panel := chart.Panel{Name: name, X: p.x.chart(), Y: p.y.chart(), Field: field}
	if fallsOff(panel) {
		panel.FloorCaption = white
	}
	if slices.ContainsFunc(field.Z, math.IsNaN) {
		lacking := "value"
		if p.job.HasMinimizer() && (name == msePanel || name == biasPanel) {
			lacking = "single minimizer"
		}
		panel.Caption += " Hatched cells have no " + lacking + "."
	}
	return panel
}

func (p *sweepPlot) addBoundaries(ctx context.Context, panel *chart.Panel) error {
	if p.job.Settings.Convex() { // the Bayes-optimal problem's phases say nothing of a loss
		return nil
	}
	boundaries, err := p.job.Boundaries(ctx, p.x.index, p.y.index)
	if err != nil {
		return err
	}
	plane := plane{along: p.x, across: p.y, swapped: boundaries.Swapped}
	if plane.swapped {
		plane.along, plane.across = p.y, p.x
	}
	pools := p.job.Pools()
	for _, b := range boundaries.Pooled {
		line := thresholdKinds[b.Kind].line
		if !pools {
			line.Name += ", pooled"
		}
		panel.Series = append(panel.Series, plane.line(line, b))
	}
	own := chart.Series{Name: "algorithmic, as run", Style: chart.DashDotDot, Colour: 1}
	if protocols := p.job.Protocols(); len(protocols) == 1 {
		own.Name = "algorithmic, " + protocols[0].String()
	}
	for _, b := range boundaries.Own {
		panel.Series = append(panel.Series, plane.line(own, b))
	}
	panel.Labels = plane.labels(boundaries.Regions)
	for i, label := range panel.Labels {
		if !pools && label.Text == string(phase.EasyRegion) { // what is hard or impossible for that problem is so for any
			panel.Labels[i].Text += " (pooled)"
		}
	}
	if !pools && (boundaries.Pooled != nil || panel.Labels != nil) {
		panel.Caption += " The labels and the black lines describe the pooled Bayes-optimal problem, and not this algorithm."
	}
	return nil
}
