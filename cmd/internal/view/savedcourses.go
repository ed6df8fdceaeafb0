package view

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
)

// This file draws the saved rows of evolve and validate. Each point is that of the worst node.

func (s *Saved) evolutionDrawing(against Abscissa) (drawing, error) {
	if err := s.require("t", "mse"); err != nil {
		return nil, err
	}
	steps := s.groupedBy(s.Rows, "t")
	for t, step := range steps {
		if step.key != float64(t) {
			return nil, errOtherRows
		}
	}
	if len(steps) == 0 {
		return nil, errOtherRows
	}
	largest := func(column string, place func(float64) float64) []chart.Series {
		iterations, xs := against.points(&s.Model, len(steps)-1)
		line := chart.Series{Name: theoryLine().Name, X: xs}
		for _, t := range iterations {
			worst := 0.0
			for _, row := range steps[t].rows {
				worst = max(worst, s.cell(row, column).Number())
			}
			line.Y = append(line.Y, place(worst))
		}
		return []chart.Series{nthLine(0, line)}
	}
	figure := &chart.Figure{Title: describe(s.Scenario)}
	figure.Panels = []chart.Panel{newMSEPanel(against.axis(), courseAxis(s.worstMSELabel(), &s.Model), largest("mse", se.Decibels))}
	if rates := (rates{s.Detector()}); rates.wanted() {
		i := rates.headline()
		figure.Panels = append(figure.Panels, rates.panel(against.axis(), largest(rates.Names()[i], rateQuantity(i).place), i))
	}
	return drawn(func() *chart.Figure { return figure }), nil
}

func (s *Saved) worstMSELabel() string {
	if s.Model.Len() > 1 || s.ByGroup() {
		return largestMSELabel
	}
	return mseLabel
}

// A rowGroup is the rows that have one value in a column.
type rowGroup struct {
	key  float64
	rows [][]table.Value
}

// groupedBy returns the rows for each number in a column, in rising order.
func (s *Saved) groupedBy(rows [][]table.Value, column string) (groups []rowGroup) {
	byKey := map[float64][][]table.Value{}
	for _, row := range rows {
		if key, known := s.number(row, column); known {
			byKey[key] = append(byKey[key], row)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		groups = append(groups, rowGroup{key: key, rows: byKey[key]})
	}
	return groups
}

func (s *Saved) validationDrawing() (drawing, error) {
	if err := s.require("n", "t", "mse_se", "mse_mean", "mse_stderr"); err != nil {
		return nil, err
	}
	steps := s.groupedBy(s.Rows, "t")
	if len(steps) == 0 {
		return nil, errOtherRows
	}
	figure := &chart.Figure{Title: describe(s.Scenario), Caption: runsCaption(s.Settings.Trials.Value())}
	rows, column, along := s.Rows, "t", ByIteration.axis()
	switch last := steps[len(steps)-1]; {
	case len(s.Axes) > 0:
		rows, column, along = last.rows, s.Axes[0].Name, sortAxis(s.Axes[0], 0, 1).chart()
		if !s.HasMinimizer() {
			figure.Caption += fmt.Sprintf(" All are after %g iterations.", last.key)
		}
	case s.HasMinimizer():
		column, along = "n", chart.Axis{Label: "N", Whole: true}
	}
	figure.Panels = []chart.Panel{newMSEPanel(along, mseAxis(s.worstMSELabel(), floorDB), s.theoryAndRuns(rows, column, "mse", se.Decibels))}
	if rates := (rates{s.Detector()}); rates.wanted() {
		i := rates.headline()
		figure.Panels = append(figure.Panels, rates.panel(along, s.theoryAndRuns(rows, column, rates.Names()[i], rateQuantity(i).place), i))
	}
	return drawn(func() *chart.Figure { return figure }), nil
}

// theoryAndRuns returns the prediction of a measure against a column, and then the runs at each N.
func (s *Saved) theoryAndRuns(rows [][]table.Value, along, measure string, place func(float64) float64) []chart.Series {
	q := quantity{of: mseQuantity.of, place: place}
	sizes := s.groupedBy(rows, "n")
	if along == "n" {
		sizes = []rowGroup{{key: math.NaN(), rows: rows}}
	}
	series := make([]chart.Series, 1)
	for k, size := range sizes {
		series[0] = theoryLine()
		runs := chart.Series{Name: "runs", Style: chart.Rings, Colour: k, Marker: chart.NthMarker(k)}
		if along != "n" {
			runs.Name = fmt.Sprintf("N = %.0f", size.key)
		}
		for _, point := range s.groupedBy(size.rows, along) {
			nodes := make([]validate.Row, len(point.rows))
			for l, row := range point.rows {
				c := &nodes[l].MSE
				c.Predicted, _ = s.number(row, measure+"_se")
				c.Mean, _ = s.number(row, measure+"_mean")
				c.StdErr, _ = s.number(row, measure+"_stderr")
			}
			q.addPoint(&series[0], &runs, point.key, nodes)
		}
		series = append(series, runs)
	}
	return series
}
