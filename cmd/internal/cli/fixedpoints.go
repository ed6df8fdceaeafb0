package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

func fixedPointsCommand() *command {
	return &command{
		use: "fixedpoints", short: "Find every fixed point, with its stability and potential", plots: true,
		long: `Solve for every fixed point of the recursion, stable or not. Under naive consensus, or with denoisers
that are not Bayes-optimal, give those that the uninformed and informed starts lead to.

Columns: index (largest MSE first), mse (the worst node's), slope, stable, potential (in nats per
entry, less the first row's), reached, optimal. Under naive, mse_1, mse_2, … give each node's.
The plot has the map against the diagonal, and the potential.`,
		example: `  dgamp fixedpoints --delta 0.2 --plot map.png
  dgamp fixedpoints --prior rademacher --channel sign --snr-db inf --delta 1.3
  dgamp fixedpoints --preset fig2 --protocol naive`,
		prepare: func(j *job) (func() error, error) { return j.fixedPoints, j.build() },
	}
}

func (j *job) fixedPoints() error {
	m, err := j.model()
	if err != nil {
		return err
	}
	landscape, err := fixedpoint.Find(j.ctx, m)
	if err != nil {
		return err
	}
	j.noteLandscape(&m, landscape)
	columns := []string{"index", "mse", "slope", "stable", "potential", "reached", "optimal"}
	if len(landscape.Points) > 0 {
		for l := range landscape.Points[0].Nodes {
			columns = append(columns, fmt.Sprintf("mse_%d", l+1))
		}
	}
	var rows [][]table.Value
	for i, p := range landscape.Points {
		row := []table.Value{
			table.Int(i + 1), table.Float(p.MSE), table.Float(p.Slope), table.Bool(p.Stable),
			table.Float(p.Potential).If(landscape.HasPotential), table.Bool(p.Reached), table.Bool(p.Optimal).If(landscape.HasPotential),
		}
		for _, mse := range p.Nodes {
			row = append(row, table.Float(mse))
		}
		rows = append(rows, row)
		j.zeroNote(&m, p.MSE)
	}
	err = j.emit(result{
		columns: columns, rows: slices.Values(rows),
		view:   func() table.View { return fixedPointsView(landscape) },
		figure: func() (*chart.Figure, error) { return j.landscapeFigure(m, landscape) },
	})
	if len(rows) == 0 {
		return cmp.Or(err, se.ErrDiverged)
	}
	return err
}

func (j *job) noteLandscape(m *se.Model, landscape fixedpoint.Landscape) {
	if !landscape.Complete {
		j.note("The state is a vector here, so these are the fixed points that the uninformed and informed starts lead to. There may be others.")
	}
	switch {
	case !m.BayesOptimal():
		j.note("The replica potential has no meaning for denoisers that are not Bayes-optimal.")
		if m.Protocol.Propagates() && m.Len() > 1 {
			j.note("With such denoisers, delays can also unsettle a point that is stable under full consensus; 'dgamp evolve' shows whether they do.")
		}
	case !landscape.HasPotential:
		j.note("The replica potential belongs to the pooled problem, which this protocol does not solve; --protocol central shows it.")
	}
	switch landscape.Status {
	case se.Diverged:
		j.note("From the uninformed start the recursion diverges.")
	case se.Cycling:
		j.note("From the uninformed start the recursion cycles about a fixed point that is unstable.")
	default:
	}
}

func fixedPointsView(landscape fixedpoint.Landscape) table.View {
	view := table.View{Columns: []string{"index", mseLabel, "slope", "potential", ""}}
	for i, p := range landscape.Points {
		potential, marks := "none", []string{"unstable"}
		if landscape.HasPotential {
			potential = short(p.Potential)
		}
		if p.Stable {
			marks[0] = "stable"
		}
		if p.Reached {
			marks = append(marks, "reached")
		}
		if p.Optimal {
			marks = append(marks, "optimal")
		}
		view.Add(strconv.Itoa(i+1), decibels(p.MSE), short(p.Slope), potential, strings.Join(marks, ", "))
		if p.Nodes != nil {
			view.Say(fmt.Sprintf("At point %d the worst node is shown; the best has %s.", i+1, inDB(slices.Min(p.Nodes))))
		}
	}
	reached, converges := landscape.Reached()
	optimal, ranked := landscape.Optimal()
	switch {
	case ranked && reached.Optimal:
		view.Say("The recursion reaches the optimal point, so no estimator does better.")
	case ranked:
		view.Say(fmt.Sprintf("Hard phase: the recursion stops at %s, though the MMSE is %s.", inDB(reached.MSE), inDB(optimal.MSE)))
	case converges:
		view.Say("A point is stable if its slope is below 1.")
	}
	if landscape.Status == se.ExactRecovery {
		view.Say("That is exact recovery.")
	}
	return view
}

func (j *job) landscapeFigure(m se.Model, landscape fixedpoint.Landscape) (*chart.Figure, error) {
	figure := &chart.Figure{Title: j.describe()}
	if !landscape.Complete {
		figure.Caption, figure.Panels = "The map is not scalar here, so each fixed point is shown node by node.", []chart.Panel{nodesPanel(&m, landscape)}
		return figure, nil
	}
	variance := m.Prior.Variance()
	least := variance / 100
	for _, p := range landscape.Points {
		if least = min(least, max(p.MSE/10, 1e-16*variance)); p.MSE == 0 {
			least, figure.Caption = min(landscape.Points[max(len(landscape.Points)-2, 0)].MSE/1e3+1e-8*variance, variance/1e3), "The fixed point at an MSE of 0 is off the scale."
		}
	}
	samples, err := fixedpoint.Curve(j.ctx, m, least, 300)
	if err != nil {
		return nil, err
	}
	var xs, next, change, potential []float64
	for _, s := range samples {
		x, y := se.Decibels(s.MSE), se.Decibels(s.Next)
		if s.Next < least/10 {
			y = math.NaN()
		}
		xs, next, change, potential = append(xs, x), append(next, y), append(change, y-x), append(potential, s.Potential)
	}
	panel := func(label string, ys, base []float64, of func(fixedpoint.Point) float64) chart.Panel {
		series := []chart.Series{{X: xs[:len(base)], Y: base, Style: chart.Dotted, Colour: chart.Black}, {X: xs, Y: ys}}
		for _, p := range landscape.Points {
			mark := chart.Series{Name: "unstable", Style: chart.Rings, Colour: 1, X: []float64{se.Decibels(p.MSE)}, Y: []float64{of(p)}}
			if p.Stable {
				mark.Name, mark.Style = "stable", chart.Dots
			}
			if p.MSE >= least {
				series = append(series, mark)
			}
		}
		return chart.Panel{X: chart.Axis{Label: mseLabel}, Y: chart.Axis{Label: label}, Series: series}
	}
	figure.Panels = []chart.Panel{
		panel("next MSE (dB)", next, xs, func(p fixedpoint.Point) float64 { return se.Decibels(p.MSE) }),
		panel("next MSE less this one (dB)", change, make([]float64, len(xs)), func(fixedpoint.Point) float64 { return 0 }),
	}
	if landscape.HasPotential {
		figure.Panels = append(figure.Panels, panel("replica potential (nats)", potential, nil, func(p fixedpoint.Point) float64 { return p.Potential }))
	}
	return figure, nil
}

func nodesPanel(m *se.Model, landscape fixedpoint.Landscape) chart.Panel {
	panel := chart.Panel{X: chart.Axis{Label: "node", Whole: true}, Y: chart.Axis{Label: mseLabel}}
	for i, p := range landscape.Points {
		series := chart.Series{Name: fmt.Sprintf("fixed point %d", i+1), Colour: i}
		for _, l := range sample(m.Len()-1, 2000) {
			series.X, series.Y = append(series.X, float64(l+1)), append(series.Y, se.Decibels(p.NodeMSE(l)))
		}
		if panel.Series = append(panel.Series, series); m.Len() <= 50 {
			series.Style = chart.Dots
			panel.Series = append(panel.Series, series)
		}
	}
	return panel
}
