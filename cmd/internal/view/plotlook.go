package view

import (
	"fmt"
	"strings"
	"unicode"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/words"
)

// This file has the options that change the axes and the letters of any command's plot.

// NoLetters is the value of [PlotOptions].FirstLetter that leaves the panels without letters.
const NoLetters = '-'

// powerAxis returns an axis of a power in dB, which the user may put on another scale.
func powerAxis(label string) chart.Axis {
	return chart.Axis{Label: label, Power: &chart.Power{Name: strings.TrimSuffix(label, " (dB)"), InDB: true}}
}

// rescale puts every MSE on the chosen scale.
func (o PlotOptions) rescale(panels []chart.Panel) error {
	if o.Scale == "" {
		return nil
	}
	hasMSE := false
	for i, panel := range panels {
		hasMSE = hasMSE || panel.X.Power != nil || panel.Y.Power != nil || panel.Field != nil && panel.Field.Bar.Power != nil
		panels[i] = panel.Rescaled(o.Scale)
	}
	if !hasMSE {
		return fmt.Errorf("--plot-mse %s: no axis of this plot shows an MSE; drop that flag", o.Scale)
	}
	return nil
}

// relabel gives the axes the user's labels.
func (o PlotOptions) relabel(panels []chart.Panel) error {
	var across, up, bars []*chart.Axis
	for i := range panels {
		panel := &panels[i]
		across, up = append(across, &panel.X), append(up, &panel.Y)
		if panel.Field != nil {
			bars = append(bars, &panel.Field.Bar)
		}
	}
	if err := relabelAxes(across, o.XLabels); err != nil {
		return fmt.Errorf("--plot-xlabel: %w", err)
	}
	if err := relabelAxes(up, o.YLabels); err != nil {
		return fmt.Errorf("--plot-ylabel: %w", err)
	}
	if err := relabelAxes(bars, o.BarLabels); err != nil {
		return fmt.Errorf("--plot-barlabel: %w", err)
	}
	return nil
}

// relabelAxes gives the labels to the axes in turn. An axis that is left over follows one that showed the same quantity.
func relabelAxes(axes []*chart.Axis, labels []string) error {
	if len(labels) > len(axes) {
		return fmt.Errorf("the plot has room for %s of that kind, and not %d; give at most one for each panel", words.Count(len(axes), "label"), len(labels))
	}
	replacements := map[string]string{}
	for i, axis := range axes {
		if i < len(labels) {
			replacements[axis.Label] = labels[i]
		}
		if label, replaced := replacements[axis.Label]; replaced {
			axis.Label = label
		}
	}
	return nil
}

// letter gives the panels their letters. A lone panel gets one only if it is asked for.
func (o PlotOptions) letter(panels []chart.Panel) error {
	first := o.FirstLetter
	switch {
	case first == NoLetters, first == 0 && len(panels) == 1:
		return nil
	case first == 0:
		first = 'a'
	}
	if unicode.ToLower(first)+rune(len(panels)-1) > 'z' {
		return fmt.Errorf("--plot-letters %c: the alphabet ends before the %d panels do; start earlier", first, len(panels))
	}
	for i := range panels {
		panels[i].Letter = fmt.Sprintf("(%c)", first+rune(i))
	}
	return nil
}
