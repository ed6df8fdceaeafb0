package view

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

const (
	// maxPlotCells bounds the memory that a plot takes.
	maxPlotCells = 16_000_000
	// fewValues is the most values of one axis that get a curve each, where the other has many.
	fewValues = 4
	// dottedValues is the most values along a curve that get a dot each.
	dottedValues = 20
	// floorDB is where a plot's scale ends. Discrete signals go thousands of dB lower.
	floorDB = -150
)

// A sweepPlot gathers a sweep's cells, and draws them.
type sweepPlot struct {
	job       *job.Sweep
	axes      []plotAxis
	cells     []plotCell
	rates     rates
	anyFailed bool
}

// A plotCell is what a plot needs of a cell. A missing value is NaN.
type plotCell struct {
	mseDB, mmseDB, steps float32
	rate                 float32 // the headline one
	region               region
}

// A plotAxis is an axis with its distinct values in rising order.
type plotAxis struct {
	scenario.Axis
	index   int   // among the scenario's axes
	offsets []int // of each value, among the cells
}

func newSweepPlot(sweep *job.Sweep) (*sweepPlot, error) {
	p := &sweepPlot{job: sweep, rates: rates{sweep.Detector()}, axes: plotAxes(sweep.Scenario)}
	if len(p.axes) > 2 {
		return nil, fmt.Errorf("a plot has room for two varied parameters, not %d; fix the others, or drop --plot", len(p.axes))
	}
	if sweep.Cells() > maxPlotCells {
		return nil, fmt.Errorf("%d cells are over the limit of %d for a plot; use a coarser grid", sweep.Cells(), maxPlotCells)
	}
	return p, nil
}

func (p *sweepPlot) add(cells []phase.Cell) {
	orMissing := func(x float64, known bool) float32 {
		if !known {
			return float32(math.NaN())
		}
		return float32(x)
	}
	headline := 0
	if p.rates.wanted() {
		headline = p.rates.headline()
	}
	for _, cell := range cells {
		p.cells = append(p.cells, plotCell{
			rate:   orMissing(cell.Rates[headline], cell.Rated),
			mseDB:  orMissing(se.Decibels(cell.MSE), cell.Converged),
			mmseDB: orMissing(se.Decibels(cell.MMSE), cell.Phase != phase.Unknown),
			steps:  orMissing(float64(cell.ConsensusSteps), cell.Settled),
			region: region(cell.Phase),
		})
	}
}

// plotAxes returns the axes that have more than one value, or else the last.
func plotAxes(c *scenario.Scenario) (axes []plotAxis) {
	stride := c.Cells()
	for index, axis := range c.Axes {
		stride /= len(axis.Values)
		sorted := sortAxis(axis, index, stride)
		if len(sorted.Values) > 1 || len(axes) == 0 && index == len(c.Axes)-1 {
			axes = append(axes, sorted)
		}
	}
	return axes
}

func sortAxis(axis scenario.Axis, index, stride int) plotAxis {
	order := make([]int, len(axis.Values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(axis.Values[a], axis.Values[b]) })
	order = slices.CompactFunc(order, func(a, b int) bool { return axis.Values[a] == axis.Values[b] })
	sorted := plotAxis{Axis: axis, index: index}
	sorted.Values = nil
	for _, i := range order {
		sorted.Values = append(sorted.Values, axis.Values[i])
		sorted.offsets = append(sorted.offsets, i*stride)
	}
	return sorted
}

func (a plotAxis) chart() chart.Axis { return chart.Axis{Label: a.Label, Log: a.Log, Whole: a.Whole} }

func (a plotAxis) infinite() bool { return math.IsInf(a.Values[len(a.Values)-1], 1) }

// curveAxes returns the axis to draw curves along and the one that tells them
// apart, or false for a heat map.
func (p *sweepPlot) curveAxes() (along, across plotAxis, curves bool) {
	if len(p.axes) == 1 {
		return p.axes[0], plotAxis{offsets: []int{0}}, true
	}
	along, across = p.axes[0], p.axes[1]
	if along.infinite() || !across.infinite() && len(along.Values) < len(across.Values) {
		along, across = across, along
	}
	return along, across, across.infinite() || len(across.Values) <= fewValues
}

// A scale cuts values off at the floor, and remembers whether it has.
type scale struct{ cut bool }

func (s *scale) place(dB float32) float64 {
	if dB < floorDB {
		s.cut = true
		return math.Inf(-1)
	}
	return float64(dB)
}

func (p *sweepPlot) figure(ctx context.Context) (*chart.Figure, error) {
	figure := &chart.Figure{Title: describe(p.job.Scenario)}
	along, across, curves := p.curveAxes()
	if curves {
		p.drawCurves(figure, along, across)
	} else if err := p.drawDiagram(ctx, figure, p.axes[0], p.axes[1]); err != nil {
		return nil, err
	}
	if !p.job.Settings.Steps.Value() {
		figure.Panels = figure.Panels[:1]
	}
	switch {
	case !p.rates.wanted():
	case curves:
		return figure, p.drawRateCurves(figure, along, across)
	default:
		p.drawRateMap(figure, p.axes[0], p.axes[1])
	}
	return figure, nil
}

// drawRateCurves adds a panel of the headline error rate, with its bound.
func (p *sweepPlot) drawRateCurves(figure *chart.Figure, along, across plotAxis) error {
	headline := p.rates.headline()
	panel := p.rates.panel(along.chart(), headline)
	for k, base := range across.offsets {
		curve := chart.Series{X: along.Values, Colour: k}
		bounds := make([]float64, len(along.offsets))
		for i, offset := range along.offsets {
			curve.Y = append(curve.Y, onScale(float64(p.cells[base+offset].rate)))
			var m se.Model
			if err := p.job.Untuned(p.job.Point(base+offset), &m); err != nil {
				return err
			}
			bound, err := job.RateBound(m)
			if err != nil && !errors.Is(err, prior.ErrNoDetector) {
				return err
			}
			bounds[i] = bound[headline]
		}
		panel.Series = append(panel.Series, curve, boundLine(along.Values, k, func(i int) float64 { return bounds[i] }))
	}
	addRatePanel(figure, panel)
	return nil
}

// drawRateMap adds a heat map of the headline error rate, in decades.
func (p *sweepPlot) drawRateMap(figure *chart.Figure, x, y plotAxis) {
	field := &chart.Field{Label: "log₁₀ " + p.rates.label(p.rates.headline()), X: x.Values, Y: y.Values}
	for _, i := range x.offsets {
		for _, k := range y.offsets {
			rate := float64(p.cells[i+k].rate)
			if rate < leastDrawnRate {
				rate = 0
			}
			field.Z = append(field.Z, math.Log10(rate))
		}
	}
	figure.Panels = append(figure.Panels, chart.Panel{X: x.chart(), Y: y.chart(), Field: field})
	figure.Caption += " " + rateCaption
}

// drawCurves makes a panel of the MSE, and one of the consensus steps.
func (p *sweepPlot) drawCurves(figure *chart.Figure, along, across plotAxis) {
	errors := chart.Panel{X: along.chart(), Y: chart.Axis{Label: mseLabel}}
	traffic := chart.Panel{X: along.chart(), Y: chart.Axis{Label: "consensus steps", Whole: true}}
	var dB scale
	for k, base := range across.offsets {
		mse := chart.Series{Name: "reached", X: along.Values, Colour: k}
		mmse := chart.Series{Name: "MMSE", X: along.Values, Colour: 1, Style: chart.Dashed}
		if across.Values != nil {
			mse.Name = across.Label + " = " + words.Short(across.Values[k])
			mmse = chart.Series{X: along.Values, Colour: k, Style: chart.Dashed}
		}
		steps := mse
		for _, offset := range along.offsets {
			cell := p.cells[base+offset]
			mse.Y = append(mse.Y, dB.place(cell.mseDB))
			mmse.Y = append(mmse.Y, dB.place(cell.mmseDB))
			steps.Y = append(steps.Y, float64(cell.steps))
		}
		errors.Series = append(errors.Series, mse, mmse)
		traffic.Series = append(traffic.Series, steps)
		if len(along.Values) <= dottedValues {
			errors.Series = append(errors.Series, dots(mse))
			traffic.Series = append(traffic.Series, dots(steps))
		}
	}
	if dB.cut {
		figure.Caption = "An MSE below −150 dB, exact recovery included, is off the scale."
	}
	if across.Values != nil {
		figure.Caption += " Solid lines are the MSE reached, and dashed ones the MMSE."
	}
	figure.Panels = []chart.Panel{errors, traffic}
}

func dots(series chart.Series) chart.Series {
	series.Style = chart.Dots
	return series
}

// drawDiagram makes a heat map of the MSE with the threshold lines, and one of the consensus steps.
func (p *sweepPlot) drawDiagram(ctx context.Context, figure *chart.Figure, x, y plotAxis) error {
	errors := &chart.Field{Label: "MSE reached (dB)", X: x.Values, Y: y.Values}
	traffic := &chart.Field{Label: "consensus steps", X: x.Values, Y: y.Values}
	regions := make([]region, 0, len(p.cells))
	var dB scale
	for _, i := range x.offsets {
		for _, k := range y.offsets {
			cell := p.cells[i+k]
			errors.Z = append(errors.Z, dB.place(cell.mseDB))
			traffic.Z = append(traffic.Z, float64(cell.steps))
			regions = append(regions, cell.region)
		}
	}
	lines, err := p.thresholdLines(ctx, x, y)
	if err != nil {
		return err
	}
	if dB.cut {
		figure.Caption = "White is exact recovery, or an MSE below −150 dB."
	}
	if p.anyFailed {
		figure.Caption += " Grey cells have no value."
	}
	if len(lines) > 0 {
		figure.Caption += " Black lines and labels describe the pooled Bayes-optimal problem."
	}
	figure.Panels = []chart.Panel{
		{X: x.chart(), Y: y.chart(), Field: errors, Series: lines, Labels: labelRegions(errors, regions)},
		{X: x.chart(), Y: y.chart(), Field: traffic},
	}
	return nil
}

func (p *sweepPlot) thresholdLines(ctx context.Context, x, y plotAxis) (lines []chart.Series, err error) {
	boundaries, err := p.job.Boundaries(ctx, x.index, y.index)
	add := func(line chart.Series, b phase.Boundary) {
		line.X, line.Y = b.X, b.Y
		if len(b.X) > 1 {
			lines = append(lines, line)
		}
	}
	for _, b := range boundaries.Pooled {
		add(thresholdKinds[b.Kind].line, b)
	}
	for _, b := range boundaries.Own {
		add(chart.Series{Name: "algorithmic, under " + p.job.Model.Protocol.String(), Colour: 1}, b)
	}
	return lines, err
}
