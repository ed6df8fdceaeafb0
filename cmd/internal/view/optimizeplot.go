package view

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/optimum"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
)

// objectivePanel is the name of the panel that shows the objective.
const objectivePanel = "objective"

// curveAxes returns the axes along which the optimum is drawn: those that vary and are not searched.
func curveAxes(c *scenario.Scenario) (axes []plotAxis) {
	stride := 1
	for index, axis := range slices.Backward(c.Axes) {
		if axis.Searched {
			continue
		}
		if sorted := sortAxis(axis, index, stride); len(sorted.Values) > 1 {
			axes = slices.Insert(axes, 0, sorted)
		}
		stride *= len(axis.Values)
	}
	if len(axes) == 2 && axes[0].curvePreference() > axes[1].curvePreference() {
		slices.Reverse(axes)
	}
	return axes
}

// CheckPlot says why the optima cannot be drawn, if they cannot.
func (g *Goal) CheckPlot() error {
	switch axes := curveAxes(g.cells.setup.Scenario); {
	case len(axes) > 2:
		return fmt.Errorf("a plot has room for two varied parameters, not %d; fix the others, or drop --plot", len(axes))
	case len(axes) == 2 && len(axes[1].Values) > mostCurves:
		return fmt.Errorf("%d curves cannot be told apart; give %s at most %d values", len(axes[1].Values), axes[1].Name, mostCurves)
	}
	return nil
}

func (o optima) figure(ctx context.Context) (*chart.Figure, error) {
	s := o.Settings
	figure := &chart.Figure{Title: describe(o.Scenario), Caption: "Minimizing " + s.Objective().Value()}
	if o.goal.sign < 0 {
		figure.Caption = "Maximizing " + s.Objective().Value()
	}
	if s.SubjectTo.Values != nil {
		figure.Caption += ", subject to " + strings.Join(s.SubjectTo.Values, " and ")
	}
	figure.Caption += "."
	if axes := curveAxes(o.Scenario); axes != nil {
		figure.Panels = o.curvePanels(axes)
	} else {
		figure.Panels = []chart.Panel{o.profilePanel(ctx, &o.Rows[0])}
	}
	return figure, ctx.Err()
}

// curvePanels draws each searched parameter, and the objective, against the first axis. A second axis has a curve for each value.
func (o optima) curvePanels(axes []plotAxis) (panels []chart.Panel) {
	x, curves := axes[0], plotAxis{offsets: []int{0}}
	if len(axes) > 1 {
		curves = axes[1]
	}
	addPanel := func(name string, y chart.Axis, value func(*job.Optimum) float64) {
		panel := chart.Panel{Name: name, X: x.chart(), Y: y, Caption: x.caption()}
		for k, base := range curves.offsets {
			series := nthLine(k, chart.Series{X: x.places()})
			if curves.Values != nil {
				series.Name = curves.legendName(k)
			}
			if x.Names != nil || y.Names != nil { // there is nothing between two names
				series.Style = chart.Dots
			}
			for _, offset := range x.offsets {
				height := math.NaN()
				if row := &o.Rows[base+offset]; row.Status == optimum.Feasible {
					height = value(row)
				}
				series.Y = append(series.Y, height)
			}
			panel.Series = append(panel.Series, series)
		}
		panels = append(panels, withScale(panel))
	}
	for index, axis := range o.Axes {
		if axis.Searched {
			searched := sortAxis(axis, index, 1)
			y := searched.chart()
			y.Label = "best " + y.Label
			addPanel(axis.Name, y, func(row *job.Optimum) float64 { return searched.place(row.At[index]) })
		}
	}
	if !o.objectiveIsAnAxis() {
		addPanel(objectivePanel, o.objectiveAxis(), func(row *job.Optimum) float64 { return o.goal.objectiveOf(row.Value) })
	}
	return panels
}

// profilePanel draws the objective along the outermost searched parameter, and marks the
// optimum. If the objective is just that parameter, it draws the MSE instead.
func (o optima) profilePanel(ctx context.Context, row *job.Optimum) chart.Panel {
	x := sortAxis(o.Axes[o.Searched[0]], o.Searched[0], 1)
	panel := chart.Panel{Name: objectivePanel, Y: o.objectiveAxis()}
	height := func(s optimum.Sample) float64 { return o.goal.objectiveOf(s.Value) }
	if o.objectiveIsAnAxis() && o.goal.Names(x.Name) {
		panel.Name, panel.Y = msePanel, mseAxis(mseLabel, sweepFloorDB)
		height = func(s optimum.Sample) float64 {
			if cell := o.CellOf(ctx, row, s); cell.Converged {
				return se.Decibels(cell.MSE)
			}
			return math.NaN()
		}
	}
	feasible := chart.Series{Name: "feasible", Style: chart.Rings}
	infeasible := chart.Series{Name: "infeasible", Style: chart.Rings, Colour: chart.Grey}
	if x.Ranged {
		feasible.Style, infeasible.Style = chart.Solid, chart.Dashed
		x.Log = spansDecades(x.Values)
	}
	for _, s := range row.Profile {
		own, other := &feasible, &infeasible
		if s.Status != optimum.Feasible {
			own, other = other, own
		}
		feasible.X = append(feasible.X, x.place(s.Point[0]))
		own.Y = append(own.Y, height(s))
		other.Y = append(other.Y, math.NaN())
	}
	infeasible.X = feasible.X
	panel.X, panel.Series = x.chart(), []chart.Series{feasible}
	if slices.ContainsFunc(infeasible.Y, func(y float64) bool { return !math.IsNaN(y) }) {
		panel.Series = append(panel.Series, infeasible)
	}
	if row.Status == optimum.Feasible {
		panel.Series = append(panel.Series, chart.Series{Name: "optimum", Style: chart.Dots, Colour: 1, X: []float64{x.place(row.Point[0])}, Y: []float64{height(row.Sample)}})
	}
	if len(o.Searched) > 1 {
		panel.Caption = "At each point the other parameters have their best values."
	}
	return withScale(panel)
}

func (o optima) objectiveAxis() chart.Axis {
	const longestLabel = 30
	switch text := strings.TrimSpace(o.Settings.Objective().Value()); {
	case text == "mse_db":
		return mseAxis(mseLabel, sweepFloorDB)
	case text == "mse":
		return chart.Axis{Label: text, Power: &chart.Power{Name: "MSE"}}
	case len(text) <= longestLabel:
		return chart.Axis{Label: text}
	}
	return chart.Axis{Label: objectivePanel}
}

// withScale makes a panel's vertical axis logarithmic if its values span decades.
func withScale(panel chart.Panel) chart.Panel {
	var values []float64
	for _, series := range panel.Series {
		values = append(values, withoutInfinity(slices.Clone(series.Y))...)
	}
	panel.Y.Log = !panel.Y.Whole && spansDecades(slices.DeleteFunc(values, math.IsNaN))
	return panel
}

func spansDecades(values []float64) bool {
	const wideRatio = 50
	return len(values) > 0 && slices.Min(values) > 0 && slices.Max(values) > wideRatio*slices.Min(values)
}
