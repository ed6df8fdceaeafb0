package view

import (
	"slices"

	"example.com/dgamp/cmd/internal/chart"
)

// This file gives the layers of an overlay their colours, their marks and their entries in the legend.

// sharedGroup is the heading in the legend over the lines that are the same in every result.
const sharedGroup = "all results"

// plainNames are those of a result's main curve. They say nothing that the result's label does not.
var plainNames = []string{"", "reached", "minimizer", theoryLine().Name}

// tellApart gives each layer colours and marks of its own. Dashes keep their meaning.
func tellApart(layers []layer) {
	markShared(layers)
	needsHeadings := false
	used := 0
	for _, l := range layers {
		l.eachOwnSeries(func(s *chart.Series) { needsHeadings = needsHeadings || !slices.Contains(plainNames, s.Name) })
		if !l.hasMap() { // its black lines belong with its map
			used += l.recolour(used)
		}
	}
	for _, l := range layers {
		hasEntry := false
		l.eachOwnSeries(func(s *chart.Series) { hasEntry = hasEntry || s.Name != "" })
		l.eachOwnSeries(func(s *chart.Series) {
			if !hasEntry {
				s.Name = "optimum" // only the curve of optimize has no name
			}
			switch {
			case s.Name == "":
			case needsHeadings:
				s.Group = l.label
			default:
				s.Name = l.label
			}
		})
	}
	for _, panel := range layers[0].Panels {
		for i := 0; !needsHeadings && i < len(panel.Series); i++ {
			panel.Series[i].Group = ""
		}
	}
}

// eachOwnSeries visits the series that are drawn, apart from those that all layers share.
func (l layer) eachOwnSeries(visit func(*chart.Series)) {
	for _, panel := range l.Panels {
		for i := range panel.Series {
			if s := &panel.Series[i]; s.Group != sharedGroup && s.Style != chart.Hidden {
				visit(s)
			}
		}
	}
}

// markShared keeps only one copy of a reference line that every layer has, such as the MMSE of one problem under two algorithms.
func markShared(layers []layer) {
	for _, panel := range layers[0].Panels {
		for i := range panel.Series {
			line := &panel.Series[i]
			isCopy := func(s chart.Series) bool {
				return s.Colour == chart.Black && s.Style == line.Style && slices.Equal(s.X, line.X) && len(s.Y) == len(line.Y) && apartShare(s, *line) == 0
			}
			lacksCopy := func(l layer) bool {
				return !slices.ContainsFunc(l.Panels, func(p chart.Panel) bool { return p.Name == panel.Name && slices.ContainsFunc(p.Series, isCopy) })
			}
			isReference := line.Colour == chart.Black && line.Y != nil && (panel.Name == msePanel || panel.Name == ratesPanel) && panel.Field == nil
			if !isReference || slices.ContainsFunc(layers[1:], lacksCopy) {
				continue
			}
			line.Group = sharedGroup
			for _, l := range layers[1:] {
				for k := range l.Panels {
					l.Panels[k].Series = slices.DeleteFunc(l.Panels[k].Series, isCopy)
				}
			}
		}
	}
}

// moveSharedToEnd puts the black lines after the coloured ones, as a result's own figure has them.
func moveSharedToEnd(series []chart.Series) {
	rank := func(s chart.Series) int {
		if s.Group == sharedGroup || s.Group == "" && s.Colour == chart.Black {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(series, func(a, b chart.Series) int { return rank(a) - rank(b) })
}

// recolour moves a layer to the colours and marks from the first-th on, and returns how many it takes.
// Each of its marked curves gets its own, and its other lines go with the first of those.
func (l layer) recolour(first int) (count int) {
	var colours []int
	l.eachOwnSeries(func(s *chart.Series) {
		if s.Marker != 0 && s.Colour >= 0 && l.Panels[0].Name != "" && !slices.Contains(colours, s.Colour) {
			colours = append(colours, s.Colour)
		}
	})
	slices.Sort(colours)
	l.eachOwnSeries(func(s *chart.Series) {
		place := first + max(slices.Index(colours, s.Colour), 0)
		// A black line among several curves belongs to them all, so only marks say whose it is.
		servesSeveral := s.Colour == chart.Black && len(colours) > 1
		if s.Marker != 0 || (colours == nil || servesSeveral) && s.Y != nil && !s.OnlyBelow {
			s.Marker, s.Hollow = chart.NthMarker(place), s.Hollow || s.Style != chart.Solid && s.Marker == 0
		}
		if !servesSeveral && s.Colour != chart.Grey {
			s.Colour = place
		}
	})
	return max(len(colours), 1)
}
