package view

import (
	"context"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
)

// A quantity picks one comparison from a row, and places its values on a panel.
type quantity struct {
	of    func(validate.Row) validate.Comparison
	place func(float64) float64
}

var mseQuantity = quantity{of: func(r validate.Row) validate.Comparison { return r.MSE }, place: se.Decibels}

func rateQuantity(i int) quantity {
	return quantity{of: func(r validate.Row) validate.Comparison { return r.Rates[i] }, place: func(rate float64) float64 { return rate }}
}

// addPoint adds the worst node's prediction to a line, and its mean, with a bar of one standard error, to markers.
func (q quantity) addPoint(theory, runs *chart.Series, x float64, nodes []validate.Row) {
	var worst validate.Comparison
	predicted := 0.0
	for _, row := range nodes {
		c := q.of(row)
		predicted = max(predicted, c.Predicted)
		if c.Mean >= worst.Mean {
			worst = c
		}
	}
	theory.X = append(theory.X, x)
	theory.Y = append(theory.Y, q.place(predicted))
	runs.X = append(runs.X, x)
	runs.Y = append(runs.Y, q.place(worst.Mean))
	runs.Low = append(runs.Low, q.place(worst.Mean-worst.StdErr))
	runs.High = append(runs.High, q.place(worst.Mean+worst.StdErr))
}

func theoryLine() chart.Series { return chart.Series{Name: "state evolution", Colour: chart.Black} }

func (v validation) figure(ctx context.Context) (*chart.Figure, error) {
	figure := &chart.Figure{Title: describe(v.Scenario), Caption: runsCaption(v.Settings.Trials.Value())}
	along, series := ByIteration.axis(), v.courses
	ending := fmt.Sprintf(" All are after %d iterations.", v.last)
	if v.minimized() {
		along, series, ending = chart.Axis{Label: "N", Whole: true}, v.bySize, ""
		figure.Caption = fmt.Sprintf("Markers are means over the minimizers of %s, with bars of one standard error.", words.Count(v.Settings.Trials.Value(), "trial"))
	}
	if v.varies() {
		axis := sortAxis(v.Axes[0], 0, 1)
		along, series = axis.chart(), v.ends
		figure.Caption += ending + " " + axis.caption()
	}
	if !v.AtTrueSize() || v.varies() || !v.groups.uneven() { // a run at the true size has no course
		figure.Panels = []chart.Panel{newMSEPanel(along, mseAxis(largestMSELabel, floorDB), series(mseQuantity))}
	}
	if v.rates.wanted() && figure.Panels != nil {
		panel, err := v.ratesPanel(ctx, along, series(rateQuantity(v.rates.headline())))
		if err != nil {
			return nil, err
		}
		figure.Panels = append(figure.Panels, panel)
	}
	if v.groups.uneven() && !v.varies() {
		report, i := v.Reports[len(v.Reports)-1], len(v.Reports)-1
		runs := chart.Series{Name: runsName(fmt.Sprintf("N = %d", report.N), report), Style: chart.Rings, Colour: i, Marker: chart.NthMarker(i)}
		figure.Panels = append(figure.Panels, v.groups.ranking([]chart.Series{theoryLine(), runs}, v.outcomes(report)...))
	}
	if len(figure.Panels) == 1 && figure.Panels[0].Name == groupsPanel {
		figure.Caption = fmt.Sprintf("The line is state evolution. Markers are means of %s.", words.Count(v.Settings.Trials.Value(), "trial"))
	}
	return figure, nil
}

// ratesPanel returns some series of the headline rate, with its bound.
func (v validation) ratesPanel(ctx context.Context, along chart.Axis, rated []chart.Series) (chart.Panel, error) {
	rate := v.rates.headline()
	xs := rated[0].X
	bounds := make([]float64, len(xs))
	for i, x := range xs {
		m, err := v.ModelAt(ctx, x)
		if err != nil {
			return chart.Panel{}, err
		}
		bound, err := job.RateBound(m)
		if err != nil {
			return chart.Panel{}, err
		}
		bounds[i] = bound[rate]
	}
	rated = append(rated, boundLine(xs, func(i int) float64 { return bounds[i] }))
	return v.rates.panel(along, rated, rate), nil
}

// courses returns the prediction against the iterations, and then the runs at each N.
func (v validation) courses(q quantity) []chart.Series {
	series := make([]chart.Series, 1, 1+len(v.Reports))
	for i, report := range v.Reports {
		series[0] = theoryLine()
		runs := chart.Series{Name: runsName(fmt.Sprintf("N = %d", report.N), report), Style: chart.Rings, Colour: i, Marker: chart.NthMarker(i)}
		marked := sample(v.last, mostMarkers)
		for t, nodes := range report.Rows {
			markers := &runs
			if !slices.Contains(marked, t) {
				markers = new(chart.Series)
			}
			q.addPoint(&series[0], markers, float64(t), nodes)
		}
		series = append(series, runs)
	}
	return series
}

// ends is courses against the varied parameter, for the last iteration.
func (v validation) ends(q quantity) []chart.Series {
	sizes := v.Settings.N.Values
	series := make([]chart.Series, 1, 1+len(sizes))
	for k, n := range sizes {
		series[0] = theoryLine()
		runs := chart.Series{Name: fmt.Sprintf("N = %d", n), Style: chart.Rings, Colour: k, Marker: chart.NthMarker(k)}
		axis := sortAxis(v.Axes[0], 0, len(sizes))
		for i, x := range axis.Values {
			q.addPoint(&series[0], &runs, x, v.Reports[axis.offsets[i]+k].Rows[v.last])
		}
		series = append(series, runs)
	}
	return series
}
