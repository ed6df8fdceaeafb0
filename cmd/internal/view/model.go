package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
)

type portrait struct{ *job.Portrait }

// ModelSchema describes the rows of [Model].
func ModelSchema() table.Schema {
	return table.Schema{
		Columns: []string{"curve", "x", "value", "noise_sd"}, Keys: []string{"curve", "noise_sd", "x"},
		Words: map[string][]string{"curve": {"density", "atom", "channel", "noise", "denoiser", "mmse", "mse"}},
	}
}

// Model presents the functions that make up a model.
func Model(result *job.Portrait) *Result {
	p := portrait{result}
	r := newResult(&result.Setup)
	r.Schema = ModelSchema()
	r.Rows, r.Table, r.Figure = p.rows, p.table, drawn(p.figure)
	return r
}

func (p portrait) rows(yield func([]table.Value) bool) {
	type curve struct {
		name string
		job.Graph
		tau table.Value
	}
	var atoms job.Graph
	for _, atom := range p.Atoms {
		atoms.X, atoms.Y = append(atoms.X, atom.Mean), append(atoms.Y, atom.Weight)
	}
	channelName := "channel"
	if p.Additive {
		channelName = "noise"
	}
	curves := []curve{{name: "density", Graph: p.Density}, {name: "atom", Graph: atoms}, {name: channelName, Graph: p.Channel}}
	for i, graph := range p.Denoisers {
		curves = append(curves, curve{name: "denoiser", Graph: graph, tau: table.Float(p.Taus[i])})
	}
	for _, c := range append(curves, curve{name: "mmse", Graph: p.MMSE}, curve{name: "mse", Graph: p.MSE}) {
		for i, x := range c.X {
			if !yield([]table.Value{table.String(c.name), table.Float(x), table.Float(c.Y[i]), c.tau}) {
				return
			}
		}
	}
}

func (p portrait) table() table.View {
	const everyDB = 10
	view := table.View{Columns: []string{"1/τ² (dB)", "MMSE (dB)"}}
	if p.MSE.X != nil {
		view.Columns = append(view.Columns, "denoiser's MSE (dB)")
	}
	for i := 0; i < len(p.MMSE.X); i += everyDB {
		row := []string{words.Short(p.MMSE.X[i]), words.Decibels(p.MMSE.Y[i])}
		if p.MSE.X != nil {
			row = append(row, words.Decibels(p.MSE.Y[i]))
		}
		view.Add(row...)
	}
	signal := p.Model.Prior
	view.Say(fmt.Sprintf("The prior has mean %s, variance %s and power %s.", words.Short(signal.Mean()), words.Short(signal.Variance()), words.Short(signal.Power())))
	view.Legend = "τ is the standard deviation of the noise in the denoiser's input. --plot FILE draws the whole model."
	return view
}

func (p portrait) figure() *chart.Figure {
	s := p.Settings
	parts := []string{s.Prior.Value().Title("prior", p.Varies), s.Channel.Value().Title("channel", p.Varies), describeNoise(s)}
	if !s.PosteriorMean() && !p.Model.Convex() {
		parts = append(parts, s.Denoiser.Value().Title("denoiser", p.Varies))
	}
	if s.Penalty.Info().IsSet() {
		parts = append(parts, s.Penalty.Value().Title("penalty", p.Varies)+" at the step τ²")
	}
	if s.AssumePrior.Info().IsSet() {
		parts = append(parts, describeAssumedPrior(p.Scenario))
	}
	return &chart.Figure{
		Title:  strings.Join(append(parts, describeLets(p.Scenario)...), ", "),
		Panels: []chart.Panel{p.densityPanel(), p.channelPanel(), p.denoiserPanel(), p.errorPanel()},
	}
}

func (p portrait) densityPanel() chart.Panel {
	panel := chart.Panel{Name: densityPanel, X: chart.Axis{Label: "x"}, Y: chart.Axis{Label: "density of X"}}
	panel.Series = []chart.Series{{X: p.Density.X, Y: p.Density.Y, Colour: chart.Black}}
	if p.Atoms == nil {
		return panel
	}
	// Beside a density, which is on another scale, the tallest atom is drawn as high as its peak.
	height := 1.0
	if p.Density.X == nil {
		panel.Y.Label = "probability"
	} else {
		heaviest := 0.0
		for _, atom := range p.Atoms {
			heaviest = max(heaviest, atom.Weight)
		}
		height = slices.Max(p.Density.Y) / heaviest
		panel.Caption = fmt.Sprintf("A stem is an atom, and the tallest has probability %.4g.", heaviest)
	}
	stems, heads := chart.Series{Colour: chart.Grey}, chart.Series{Colour: chart.Grey, Style: chart.Dots}
	for _, atom := range p.Atoms {
		stems.X, stems.Y = append(stems.X, atom.Mean, atom.Mean, atom.Mean), append(stems.Y, 0, height*atom.Weight, math.NaN())
		heads.X, heads.Y = append(heads.X, atom.Mean), append(heads.Y, height*atom.Weight)
	}
	panel.Series = append([]chart.Series{stems, heads}, panel.Series...)
	return panel
}

func (p portrait) channelPanel() chart.Panel {
	panel := chart.Panel{Name: channelPanel, X: chart.Axis{Label: "z"}, Y: chart.Axis{Label: "mean of y"}}
	if p.Additive {
		panel.X.Label, panel.Y.Label = "y − z", "density of the noise"
	}
	panel.Series = []chart.Series{{X: p.Channel.X, Y: p.Channel.Y, Colour: chart.Black}}
	return panel
}

func (p portrait) denoiserPanel() chart.Panel {
	panel := chart.Panel{Name: denoiserPanel, X: chart.Axis{Label: "r"}, Y: chart.Axis{Label: "estimate"}}
	for i, graph := range p.Denoisers {
		panel.Series = append(panel.Series, chart.Series{Name: "τ = " + words.Short(p.Taus[i]), X: graph.X, Y: graph.Y, Colour: i, Style: chart.NthDash(i)})
	}
	return panel
}

func (p portrait) errorPanel() chart.Panel {
	const depth = 80 // dB below the signal's variance
	inDecibels := func(name string, g job.Graph, style chart.Style) chart.Series {
		series := chart.Series{Name: name, X: g.X, Style: style, Colour: chart.Black}
		for _, mse := range g.Y {
			series.Y = append(series.Y, se.Decibels(mse))
		}
		return series
	}
	series := []chart.Series{inDecibels("MMSE", p.MMSE, chart.Solid)}
	if p.MSE.X != nil {
		series = append(series, inDecibels("the denoiser's MSE", p.MSE, chart.Dashed))
	}
	floor := math.Round(se.Decibels(p.Model.Prior.Variance())) - depth
	return newMSEPanel(chart.Axis{Label: "1/τ² (dB)"}, mseAxis(mseLabel, floor), series)
}
