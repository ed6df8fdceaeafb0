package view

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
)

// Overlay presents saved results in one figure, with a row for each that gives its name in the legend.
// A [job.Failure] is no fault of the files. Any other error says why they cannot be drawn together.
func Overlay(ctx context.Context, settings *scenario.Settings, all []*Saved, look PlotOptions, against Abscissa) (*Result, error) {
	drawings := make([]drawing, len(all))
	for i, saved := range all {
		var err error
		if drawings[i], err = saved.drawing(look.Kind, against); err != nil {
			return nil, fmt.Errorf("%s: %w", saved.Path, err)
		}
	}
	r := &Result{Settings: settings}
	labels := labelsOf(all)
	layers := make([]layer, len(all))
	for i, saved := range all {
		figure, err := drawings[i](ctx)
		if err != nil {
			return nil, job.Failure{Err: fmt.Errorf("%s: %w", saved.Path, err)}
		}
		if look.Panels != nil { // the others would only lengthen the legend
			figure.Panels = slices.DeleteFunc(figure.Panels, func(p chart.Panel) bool { return !slices.Contains(look.Panels, p.Name) })
		}
		if len(figure.Panels) == 0 {
			return nil, fmt.Errorf("--plot-panels: %s has none of those panels; drop that file, or the flag", saved.Path)
		}
		layers[i] = layer{Figure: figure, path: saved.Path, label: labels[i]}
		r.takeCaveats(saved)
	}
	figure, err := superpose(layers)
	if err != nil {
		return nil, err
	}
	r.Figure = drawn(func() *chart.Figure { return figure })
	r.Columns = []string{"file", "command", "label"}
	r.Rows = func(yield func([]table.Value) bool) {
		for i, saved := range all {
			if !yield([]table.Value{table.String(saved.Path), table.String(saved.Command), table.String(labels[i])}) {
				return
			}
		}
	}
	r.Table = func() table.View {
		view := table.View{Columns: r.Columns}
		for i, saved := range all {
			view.Add(table.Printable(saved.Path), saved.Command, table.Printable(labels[i]))
		}
		return view
	}
	return r, nil
}

// takeCaveats repeats a saved result's warnings, and credits the methods that it used.
func (r *Result) takeCaveats(saved *Saved) {
	for _, name := range newResult(saved.Setup).extensions {
		r.creditExtension(name)
	}
	for _, note := range saved.Notes {
		if warning, isWarning := strings.CutPrefix(note, "Warning: "); isWarning {
			r.warn(table.Printable(saved.Path + ": " + warning))
		}
	}
}

// labelsOf returns each result's name in the legend. Unless the user gave one, it has the settings in which
// the results differ. Where those do not tell two apart, their commands do, or else their files.
func labelsOf(all []*Saved) []string {
	const longestPhrase = 48
	var scenarios []*scenario.Scenario
	for _, saved := range all {
		scenarios = append(scenarios, saved.Scenario)
	}
	contrasts := scenario.Contrast(scenarios)
	for _, phrases := range contrasts {
		for i, phrase := range phrases {
			if runes := []rune(phrase); len(runes) > longestPhrase {
				phrases[i] = string(runes[:longestPhrase-1]) + "…"
			}
		}
	}
	labels := make([]string, len(all))
	for i, saved := range all {
		twins, twinsOfCommand := 0, 0
		for k, other := range all {
			if k != i && slices.Equal(contrasts[i], contrasts[k]) {
				twins++
				if other.Command == saved.Command {
					twinsOfCommand++
				}
			}
		}
		phrases := slices.Clone(contrasts[i])
		switch {
		case saved.Label != "":
			phrases = []string{saved.Label}
		case twinsOfCommand > 0:
			phrases = append(phrases, saved.Path)
		case twins > 0:
			phrases = append(phrases, saved.Command)
		case phrases == nil:
			phrases = []string{"default settings"} // it has none of those by which the others differ from it
		}
		labels[i] = strings.Join(phrases, ", ")
	}
	return labels
}
