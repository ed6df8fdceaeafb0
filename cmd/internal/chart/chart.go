// Package chart draws figures that come out the same in PNG, SVG and PDF.
package chart

import "math"

// A Figure is panels side by side, under a title and above a legend and a caption.
type Figure struct {
	Title, Caption string
	Panels         []Panel
}

// A Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Field  *Field
	Series []Series
	Labels []Label
}

// A Series is points to draw. One that is not finite leaves a gap.
type Series struct {
	// Name is its entry in the legend, if it has one. Series of one name share an entry.
	Name   string
	Style  Style
	Colour int // an index into the palette, or Black
	X, Y   []float64
	// Low and High, if set, are the ends of error bars.
	Low, High []float64
}

// A Label is text at a place in the data's coordinates.
type Label struct {
	X, Y float64
	Text string
	// Upright turns the text to run upwards.
	Upright bool
}

// A Style is how a series is drawn.
type Style int

// The styles.
const (
	Solid Style = iota
	Dashed
	Dotted
	Dots
	Rings
)

// Black is a Colour.
const Black = -1

// Colours is the number of distinct colours.
const Colours = len(palette)

func (s Style) isLine() bool { return s < Dots }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
