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

// FigureSchema describes the rows of one of the paper's figures.
func FigureSchema(figure job.PaperFigure) table.Schema {
	schema := newSchema("curve", "t")
	schema.Columns = []string{"curve", "n", "damping", "t", "consensus_steps", "mse_se", "mse_mean", "mse_stderr", "mse_median", "diverged"}
	for _, curve := range figure.Curves {
		schema.Words["curve"] = append(schema.Words["curve"], curve.Name)
	}
	schema.Accuracy = runAccuracy
	return schema
}

// Figure presents one of the paper's figures.
func Figure(result *job.FigureRuns) *Result {
	f := paperFigure{FigureRuns: result, along: ByIteration}
	if f.ByStep {
		f.along = ByStep
	}
	r := &Result{Settings: f.Settings, Notes: f.remarks()}
	for _, m := range f.Models {
		r.credit(m.Protocol)
	}
	r.Schema = FigureSchema(f.PaperFigure)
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
	view.Say(f.Title + ".")
	view.Legend = fmt.Sprintf("The table has the largest MSE in dB where each curve ends, over %s. --plot draws the curves.", words.Count(f.Settings.Trials.Value(), "trial"))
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

func (f paperFigure) figure() *chart.Figure {
	var series []chart.Series
	for i, report := range f.Reports {
		m := &f.Models[i]
		runs := markers(f.Curves[i].Name, report, m, f.along)
		theory := f.along.curve(m, len(report.Rows)-1, worstPrediction(report))
		if len(f.sizes()) > 1 {
			f.styleBySize(i, &theory, &runs)
		} else {
			f.styleByCurve(i, &theory, &runs)
		}
		if centralized(m) {
			runs.Style = chart.Rings
		}
		series = append(series, theory, runs)
	}
	caption := append([]string{runsCaption(f.Settings.Trials.Value())}, f.remarks()...)
	panel := newMSEPanel(f.along.axis(), mseAxis(largestMSELabel, floorDB), series)
	return &chart.Figure{Title: f.Title, Caption: strings.Join(caption, " "), Panels: []chart.Panel{panel}}
}

// styleByCurve gives the i-th curve a look of its own. The single node is black.
func (f paperFigure) styleByCurve(i int, theory, runs *chart.Series) {
	runs.Colour, runs.Marker = i, chart.NthMarker(i)
	if f.Models[i].Len() == 1 {
		runs.Colour = chart.Black
	}
	theory.Name, theory.Colour, theory.Style = runs.Name, runs.Colour, chart.NthDash(i)
}

// styleBySize gives the runs the look of their N, under their algorithm in the legend.
// All the sizes of an algorithm share its prediction.
func (f paperFigure) styleBySize(i int, theory, runs *chart.Series) {
	size := slices.Index(f.sizes(), f.Reports[i].N)
	runs.Group, runs.Name, _ = strings.Cut(runs.Name, ", ")
	runs.Colour, runs.Marker = size, chart.NthMarker(size)
	theory.Group, theory.Name, theory.Colour = runs.Group, "N = ∞", chart.Black
	if centralized(&f.Models[i]) {
		theory.Style = chart.Dashed
	}
}
