package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

func thresholdCommand() *command {
	return &command{
		use: "threshold", short: "Solve for the thresholds in one parameter", plots: true,
		long: `Solve for the values of one parameter at which the fixed points change. As the problem gets easier:

  weak         the uninformative fixed point turns unstable
  spinodal     a fixed point of low MSE appears
  information  it becomes the optimum
  algorithmic  the fixed point of high MSE vanishes

Columns: kind, value, easier (the side, above or below), uncertainty. With no transition there
are no rows. The plot has the fixed points against the parameter.`,
		example: `  dgamp threshold --vary delta=0.05:1
  dgamp threshold --delta 0.18 --vary snr-db=10:60
  dgamp threshold --prior gauss --channel abs --snr-db inf --vary delta=0.2:2`,
		prepare: func(j *job) (func() error, error) { return j.threshold, j.build() },
	}
}

func (j *job) family(value float64) (m se.Model, err error) {
	err = j.scenario.At(j.ctx, scenario.Point{value}, &m)
	return m, err
}

func (j *job) threshold() error {
	axis := j.scenario.Axes[0]
	lo, hi := axis.Values[0], axis.Values[1]
	thresholds, err := fixedpoint.Thresholds(j.ctx, j.family, lo, hi)
	if err != nil {
		return err
	}
	var m se.Model
	if err := j.scenario.Untuned(scenario.Point{lo}, &m); err != nil {
		return err
	}
	if len(thresholds) == 0 {
		j.note(fmt.Sprintf("There is no transition for %s from %g to %g: the MSE changes smoothly.", axis.Name, lo, hi))
	} else if !pools(&m) {
		j.note("There is no replica potential here, and so no information threshold: that belongs to the pooled Bayes-optimal problem.")
	}
	view := table.View{Columns: []string{"kind", axis.Name, "easier", "what happens there"}}
	var rows [][]table.Value
	for _, t := range thresholds {
		side := "below"
		if t.EasierAbove {
			side = "above"
		}
		rows = append(rows, []table.Value{table.String(t.Kind.String()), table.Float(t.Value), table.String(side), table.Float(t.Uncertainty)})
		view.Add(t.Kind.String(), strconv.FormatFloat(t.Value, 'g', 8, 64), side, [...]string{
			"the uninformative fixed point turns unstable", "a fixed point of low MSE appears",
			"it becomes the optimum", "the recursion starts to reach it",
		}[t.Kind])
	}
	return j.emit(result{
		columns: []string{"kind", "value", "easier", "uncertainty"}, rows: slices.Values(rows),
		view:   func() table.View { return view },
		figure: func() (*chart.Figure, error) { return j.thresholdFigure(thresholds) },
	})
}

// thresholdStyles gives each kind of threshold its line.
var thresholdStyles = [...]chart.Series{
	fixedpoint.Weak:        {Name: "weak", Colour: 1, Style: chart.Dashed},
	fixedpoint.Spinodal:    {Name: "spinodal", Colour: chart.Black, Style: chart.Dotted},
	fixedpoint.Information: {Name: "information", Colour: chart.Black, Style: chart.Dashed},
	fixedpoint.Algorithmic: {Name: "algorithmic", Colour: chart.Black},
}

func (j *job) thresholdFigure(thresholds []fixedpoint.Threshold) (*chart.Figure, error) {
	const samples = 200
	axis := j.scenario.Axes[0]
	stable, unstable := chart.Series{Name: "stable", Style: chart.Dots}, chart.Series{Name: "unstable", Style: chart.Dots, Colour: 4}
	low, high, caption := math.Inf(1), math.Inf(-1), ""
	var solver fixedpoint.Solver
	for i := range samples + 1 {
		value := axis.Values[0] + (axis.Values[1]-axis.Values[0])*float64(i)/samples
		m, err := j.family(min(value, axis.Values[1]))
		if err != nil {
			return nil, err
		}
		landscape, err := solver.Find(j.ctx, m)
		if err != nil {
			return nil, err
		}
		for _, p := range landscape.Points {
			series, y := &unstable, se.Decibels(p.MSE)
			if p.Stable {
				series = &stable
			}
			if y < -200 {
				caption = "Fixed points below −200 dB, exact recovery among them, are off the scale."
				continue
			}
			series.X, series.Y, low, high = append(series.X, value), append(series.Y, y), min(low, y), max(high, y)
		}
	}
	panel := chart.Panel{X: chart.Axis{Label: axis.Label}, Y: chart.Axis{Label: "MSE at a fixed point (dB)"}, Series: []chart.Series{stable, unstable}}
	for _, t := range thresholds {
		series := thresholdStyles[t.Kind]
		series.X, series.Y = []float64{t.Value, t.Value}, []float64{low, high}
		panel.Series = append(panel.Series, series)
	}
	return &chart.Figure{Title: j.describe(), Caption: caption, Panels: []chart.Panel{panel}}, nil
}
