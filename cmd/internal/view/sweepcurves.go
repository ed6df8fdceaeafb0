package view

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/se/prior"
)

// curvePanels returns one of the MSE, and those of the steps, the bits and the error rate if they are wanted.
func (p *sweepPlot) curvePanels(ctx context.Context) ([]chart.Panel, error) {
	if err := p.findJumps(ctx); err != nil {
		return nil, err
	}
	mse, mmse := p.jumpingCurves(cellMSE, job.Reached), p.jumpingCurves(cellMMSE, job.Optimal)
	panels := []chart.Panel{newMSEPanel(p.x.chart(), mseAxis(mseLabel, sweepFloorDB), p.withReferences(mse, mmse, p.mmseKey()))}
	if p.job.Settings.Steps.Value() {
		panels = append(panels, chart.Panel{Name: stepsPanel, X: p.x.chart(), Y: stepsAxis(), Series: p.curves(cellSteps)})
	}
	panels = append(panels, p.scorePanels(func(name string, axis chart.Axis, value cellValue) chart.Panel {
		return chart.Panel{Name: name, X: p.x.chart(), Y: axis, Series: p.jumpingCurves(value, job.Reached)}
	})...)
	if p.job.Settings.Steps.Value() && showsBits(p.job.Scenario) {
		panels = append(panels, chart.Panel{Name: bitsPanel, X: p.x.chart(), Y: bitsAxis(), Series: p.curves(cellBits)})
	}
	if !p.rates.wanted() {
		return panels, nil
	}
	rates := p.jumpingCurves(cellRate, job.Reached)
	bounds := p.curves(cellRate)
	for k := range bounds {
		var err error
		bounds[k].Y, err = p.rateBounds(k)
		if err != nil {
			return nil, err
		}
	}
	return append(panels, p.rates.panel(p.x.chart(), p.withReferences(rates, bounds, boundKey()), p.rates.headline())), nil
}

func (p *sweepPlot) mmseKey() chart.Series {
	key := chart.Series{Name: "MMSE", Style: chart.Dashed, Colour: chart.Black}
	if !p.job.Pools() && !p.job.Settings.Convex() {
		key.Name = "MMSE of the pooled problem"
	}
	return key
}

// curves returns one for each value of y. They differ by their marks, which leaves dashes for the references.
func (p *sweepPlot) curves(value cellValue) (curves []chart.Series) {
	for k, base := range p.y.offsets {
		curve := chart.Series{Name: "reached", X: p.x.places(), Colour: k, Marker: chart.NthMarker(k)}
		if p.job.HasMinimizer() {
			curve.Name = "minimizer"
		}
		if p.y.Values != nil {
			curve.Name = p.y.legendName(k)
		}
		if k >= chart.Markers {
			curve.Style = chart.DashDot
		}
		if p.x.Names != nil { // there is nothing between two names
			curve.Style = chart.Dots
		}
		for _, offset := range p.x.offsets {
			curve.Y = append(curve.Y, float64(value(p.cells[base+offset])))
		}
		curves = append(curves, curve)
	}
	return curves
}

// withReferences adds to each curve the one that it is held against, in the style of
// their entry in the legend. If all have the same, it is drawn once.
func (p *sweepPlot) withReferences(curves, references []chart.Series, key chart.Series) []chart.Series {
	differs := func(r chart.Series) bool { return apartShare(r, references[0]) > 0 }
	if !slices.ContainsFunc(references, differs) {
		key.X, key.Y, key.Between = references[0].X, references[0].Y, references[0].Between
		return append(curves, key)
	}
	// A reference that mostly runs with its curve needs no marks to be told from the others.
	const mostlyApart = 0.5
	for k := range references {
		r := &references[k]
		r.Name, r.Style, r.Hollow = "", key.Style, true
		if apartShare(*r, curves[k]) < mostlyApart {
			r.Marker = 0
		}
	}
	return slices.Concat(references, curves, []chart.Series{key})
}

// apartShare returns the share of points at which two curves are seen to differ.
func apartShare(a, b chart.Series) float64 {
	const tolerance = 1e-3
	apart := 0
	for i, y := range a.Y {
		other := b.Y[i]
		same := y == other || math.IsNaN(y) && math.IsNaN(other) || math.Abs(y-other) <= tolerance*min(math.Abs(y), math.Abs(other))
		if !same {
			apart++
		}
	}
	return float64(apart) / float64(len(a.Y))
}

// rateBounds returns the headline rate with no interference, along the k-th curve.
func (p *sweepPlot) rateBounds(k int) ([]float64, error) {
	bounds := make([]float64, len(p.x.offsets))
	for i, offset := range p.x.offsets {
		bound, err := p.job.RateBound(p.y.offsets[k] + offset)
		switch {
		case errors.Is(err, prior.ErrNoDetector):
			bounds[i] = math.NaN()
		case err != nil:
			return nil, err
		default:
			bounds[i] = bound[p.rates.headline()]
		}
	}
	return bounds, nil
}
