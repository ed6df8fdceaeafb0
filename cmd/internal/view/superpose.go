package view

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
)

// A layer is the figure of one saved result.
type layer struct {
	*chart.Figure
	path, label string
}

func (l layer) hasMap() bool { return l.Panels[0].Field != nil }

// superpose draws the layers in one figure. Panels that show the same two quantities become one.
func superpose(layers []layer) (*chart.Figure, error) {
	if len(layers) == 1 {
		return layers[0].Figure, nil
	}
	figure := &chart.Figure{Title: commonTitle(layers), Caption: joinCaptions(layers)}
	tellApart(layers)
	// A heat map goes first, since its axes cannot be turned.
	if i := slices.IndexFunc(layers, layer.hasMap); i > 0 {
		layers = slices.Concat(layers[i:i+1], layers[:i], layers[i+1:])
	}
	figure.Panels = layers[0].Panels
	if layers[0].hasMap() {
		figure.Caption = "The heat map and its labels show the result “" + layers[0].label + "”. " + figure.Caption
	}
	for _, next := range layers[1:] {
		if next.hasMap() {
			return nil, fmt.Errorf("%s and %s are both heat maps, and one would hide the other; overlay the threshold lines of one "+
				"(dgamp threshold with two --vary), or add --plot-kind curves", layers[0].path, next.path)
		}
		if !addPanels(figure, next.Panels) {
			return nil, fmt.Errorf("%s and %s cannot share axes: the first has %s, and the second has %s; overlay results that vary the same parameters",
				layers[0].path, next.path, describeAxes(layers[0].Panels[0]), describeAxes(next.Panels[0]))
		}
	}
	for i := range figure.Panels {
		moveSharedToEnd(figure.Panels[i].Series)
	}
	return figure, nil
}

func describeAxes(p chart.Panel) string {
	text := p.Y.Label + " against " + p.X.Label
	if names := slices.Concat(p.Y.Names, p.X.Names); names != nil {
		text += " (" + strings.Join(names, ", ") + ")"
	}
	return text
}

// addPanels adds a layer's panels to a figure, and reports whether any of them joined one that was there.
func addPanels(figure *chart.Figure, panels []chart.Panel) (joined bool) {
	var others []chart.Panel
	for _, panel := range panels {
		fits := func(p chart.Panel) bool { return sameQuantity(p.X, panel.X) && sameQuantity(p.Y, panel.Y) }
		if isPlane := panel.Name == ""; isPlane && !slices.ContainsFunc(figure.Panels, fits) {
			panel = transposed(panel)
		}
		i := slices.IndexFunc(figure.Panels, fits)
		if i < 0 {
			others = append(others, panel)
			continue
		}
		joined = true
		target := &figure.Panels[i]
		target.Series = append(target.Series, panel.Series...)
		if target.Field == nil {
			// The regions of one result would be read as those of all.
			target.X, target.Y, target.Labels = commonAxis(target.X, panel.X), commonAxis(target.Y, panel.Y), nil
		}
	}
	figure.Panels = append(figure.Panels, others...)
	return joined
}

func sameQuantity(a, b chart.Axis) bool {
	if a.Power != nil && b.Power != nil {
		return a.Power.InDB == b.Power.InDB
	}
	return a.Label == b.Label && slices.Equal(a.Names, b.Names)
}

// commonAxis returns an axis that suits the values of two.
func commonAxis(a, b chart.Axis) chart.Axis {
	if a.Label != b.Label && b.Label == largestMSELabel {
		a, b = b, a
	}
	if a.Label != b.Label && a.Label != largestMSELabel {
		a.Label, a.Power = mseLabel, powerAxis(mseLabel).Power
	}
	a.Log, a.Whole = a.Log && b.Log, a.Whole && b.Whole
	if a.Floor != nil && b.Floor != nil {
		a.Floor = new(min(*a.Floor, *b.Floor))
	}
	return a
}

// transposed returns a panel of threshold lines with its axes exchanged.
func transposed(p chart.Panel) chart.Panel {
	p.X, p.Y, p.Labels = p.Y, p.X, nil
	p.Series = slices.Clone(p.Series)
	for i := range p.Series {
		s := &p.Series[i]
		s.X, s.Y = s.Y, s.X
	}
	return p
}

// commonTitle returns the phrases that are in the titles of all the layers.
func commonTitle(layers []layer) string {
	common := phrasesOf(layers[0].Title)
	for _, l := range layers[1:] {
		own := phrasesOf(l.Title)
		common = slices.DeleteFunc(common, func(phrase string) bool { return !slices.Contains(own, phrase) })
	}
	return strings.Join(common, ", ")
}

// phrasesOf splits a title at the commas that are outside brackets.
func phrasesOf(title string) (phrases []string) {
	for piece := range strings.SplitSeq(title, ", ") {
		last := len(phrases) - 1
		if last >= 0 && strings.Count(phrases[last], "(") > strings.Count(phrases[last], ")") {
			phrases[last] += ", " + piece
		} else {
			phrases = append(phrases, piece)
		}
	}
	return phrases
}

// joinCaptions takes the captions out of the layers, and returns them as one. Each says whose it is, unless all have the same.
func joinCaptions(layers []layer) string {
	captions := make([]string, len(layers))
	for i, l := range layers {
		parts := []string{l.Caption}
		for k := range l.Panels {
			parts = append(parts, l.Panels[k].Caption)
			l.Panels[k].Caption = ""
		}
		captions[i] = strings.TrimSpace(strings.Join(slices.Compact(parts), " "))
	}
	if len(slices.Compact(slices.Clone(captions))) == 1 {
		return captions[0]
	}
	var parts []string
	for i, caption := range captions {
		if caption != "" {
			parts = append(parts, layers[i].label+": "+caption)
		}
	}
	return strings.Join(parts, " ")
}
