package view

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
)

type paperFigure struct {
	*job.FigureRuns
	along Abscissa
}

// Figure presents one of the paper's.
func Figure(result *job.FigureRuns) *Result {
	f := paperFigure{FigureRuns: result, along: ByIteration}
	if f.ByStep {
		f.along = ByStep
	}
	r := &Result{Settings: f.Settings, Notes: f.remarks()}
	for _, m := range f.Models {
		r.credit(m.Protocol)
	}
	r.Columns = []string{"curve", "n", "damping", "t", "consensus_steps", "mse_se", "mse_mean", "mse_stderr", "mse_median", "diverged"}
	r.Rows = f.rows
	r.Table = f.table
	r.Figure = drawn(f.figure)
	return r
}

func (f paperFigure) remarks() (remarks []string) {
	if f.ByStep {
		remarks = append(remarks, "For the centralized algorithm, a step is an iteration.")
	}
	if f.StandIn {
		remarks = append(remarks, "The paper defines its 8-node tree only in a picture that we lack; tree8 stands in for it.")
	}
	if slices.ContainsFunc(f.Curves, func(c job.PaperCurve) bool { return c.Damping < 1 }) {
		remarks = append(remarks, "State evolution is that of undamped runs, so damped ones share only its end.")
	}
	return remarks
}

func (f paperFigure) rows(yield func([]table.Value) bool) {
	for i, report := range f.Reports {
		for t := range report.Rows {
			worst := report.Worst(t)
			row := []table.Value{
				table.String(f.Curves[i].Name), table.Int(report.N), table.Float(report.Damping), table.Int(t), table.Int(f.Models[i].ConsensusSteps(t)),
				table.Float(worstPrediction(report)(t)), table.Float(worst.MSE.Mean), standardError(report, worst.MSE),
				table.Float(worst.Median), table.Int(worst.Diverged),
			}
			if !yield(row) {
				return
			}
		}
	}
}

func (f paperFigure) table() table.View {
	view := table.View{Columns: []string{"curve", "damping", "predicted", "mean", "± error", "median", "diverged"}}
	for i, report := range f.Reports {
		last := len(report.Rows) - 1
		worst := report.Worst(last)
		view.Add(f.Curves[i].Name, words.Short(report.Damping), words.Decibels(worstPrediction(report)(last)), words.Decibels(worst.MSE.Mean),
			errorDB(worst.MSE, report.Trials), words.Decibels(worst.Median), strconv.Itoa(worst.Diverged))
	}
	view.Say(fmt.Sprintf("%s. The largest MSE in dB where each curve ends, over %s. --plot draws the curves.", f.Title, words.Count(f.Settings.Trials.Value(), "trial")))
	return view
}

func centralized(m *se.Model) bool { return m.Len() == 1 || !m.Protocol.Communicates() }

// sizes returns the distinct N of the curves, in order.
func (f paperFigure) sizes() (sizes []int) {
	for _, curve := range f.Curves {
		if !slices.Contains(sizes, curve.N) {
			sizes = append(sizes, curve.N)
		}
	}
	return sizes
}

// figure tells curves apart by colour. If they differ in N, the colour is that
// of N, and they share their predictions. Otherwise the single node is black.
func (f paperFigure) figure() *chart.Figure {
	panel := chart.Panel{X: f.along.axis(), Y: chart.Axis{Label: largestMSELabel}}
	sizes := f.sizes()
	nextColour := 0
	for i, report := range f.Reports {
		m := &f.Models[i]
		runs := markers(f.Curves[i].Name, report, m, f.along)
		switch {
		case len(sizes) > 1:
			runs.Colour = slices.Index(sizes, report.N)
		case m.Len() == 1:
			runs.Colour = chart.Black
		default:
			runs.Colour = nextColour
			nextColour++
		}
		theory := f.along.curve(m, len(report.Rows)-1, worstPrediction(report))
		theory.Name, theory.Colour = runs.Name, runs.Colour
		if len(sizes) > 1 {
			algorithm, _, _ := strings.Cut(runs.Name, ",")
			theory.Name, theory.Colour = algorithm+", N = ∞", chart.Black
		}
		if centralized(m) {
			theory.Style = chart.Dashed
			runs.Style = chart.Rings
		}
		panel.Series = append(panel.Series, theory, runs)
	}
	caption := append([]string{runsCaption(f.Settings.Trials.Value())}, f.remarks()...)
	return &chart.Figure{Title: f.Title, Caption: strings.Join(caption, " "), Panels: []chart.Panel{panel}}
}
