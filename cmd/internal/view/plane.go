package view

import (
	"math"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/fixedpoint/phase"
)

// A plane puts the lines and the regions of a phase diagram on a panel.
type plane struct {
	// along is the parameter that was solved for. It is horizontal unless swapped is set.
	along, across plotAxis
	swapped       bool
}

// points returns the panel's coordinates of some points.
func (p plane) points(along, across []float64) (xs, ys []float64) {
	places := make([]float64, len(across))
	for i, value := range across {
		places[i] = p.across.place(value)
	}
	if p.swapped {
		return places, along
	}
	return along, places
}

// line returns a threshold line in the given style.
func (p plane) line(style chart.Series, b phase.Boundary) chart.Series {
	style.X, style.Y = p.points(b.X, b.Y)
	if p.across.Whole || len(b.X) <= fewValues { // what lies between its points is not known
		style.Marker = chart.NthMarker(int(b.Kind))
		style.Hollow = style.Colour == chart.Black
	}
	if p.across.Names != nil {
		style.Style = chart.Dots
	}
	return style
}

// anchorsPerRegion is the places that a label may have on each stretch. It is odd, to have the middle.
const anchorsPerRegion = 15

// labels returns one for each difficulty that occurs.
func (p plane) labels(regions []phase.Region) (labels []chart.Label) {
	if p.across.Names != nil { // no lines bound the regions
		return nil
	}
	isLog := p.along.chart().Log
	for _, difficulty := range []phase.Difficulty{phase.HardRegion, phase.ImpossibleRegion, phase.EasyRegion} {
		var along, across []float64
		for _, r := range regions {
			for i := 0; r.Difficulty == difficulty && i < anchorsPerRegion; i++ {
				along = append(along, between(r.Lo, r.Hi, float64(i+1)/(anchorsPerRegion+1), isLog))
				across = append(across, r.Y)
			}
		}
		if along != nil {
			label := chart.Label{Text: string(difficulty)}
			label.X, label.Y = p.points(along, across)
			labels = append(labels, label)
		}
	}
	return labels
}

func between(lo, hi, share float64, isLog bool) float64 {
	if isLog {
		return lo * math.Pow(hi/lo, share)
	}
	return lo + (hi-lo)*share
}
