// Package chart draws figures that come out the same in PNG, SVG and PDF, with
// their text at print size.
package chart

import "math"

// A Figure is panels in rows, under a title and above a legend and a caption.
type Figure struct {
	Title, Caption string
	Panels         []Panel
	Size           Size
}

// A Panel is one pair of axes.
type Panel struct {
	// Name is what a user calls it. Caption is what the figure's should say of it; it is not drawn.
	Name, Caption string
	// FloorCaption is the part of the caption that is about values below the scale. A linear scale has none.
	FloorCaption string
	// Letter, if set, stands over the frame's left corner.
	Letter string
	X, Y   Axis
	Field  *Field
	Series []Series
	Labels []Label
}

// A Series is points to draw. A NaN leaves a gap, and a line runs off the scale
// towards a value that is below it.
type Series struct {
	// Name is its entry in the legend, if it has one, and Group the heading over that.
	// Series with both the same share an entry. One without points is only an entry.
	Name, Group string
	Style       Style
	// Marker is the shape of its marks. A line has some along it if this is set.
	Marker Marker
	// Hollow draws a line's marks in outline.
	Hollow bool
	// Upright makes it a thin line through the whole panel at each X. It then has no Y.
	Upright bool
	Colour  int // an index into the palette, or Black or Grey
	X, Y    []float64
	// Low and High, if set, are the ends of error bars.
	Low, High []float64
	// Between has further points of a line whose X rises, in order.
	Between []Waypoint
	// OnlyBelow leaves out every mark but the arrows of points below the scale.
	OnlyBelow bool
}

// A Label names a region that the panel's lines bound. It is put where it covers none of them.
type Label struct {
	Text string
	// X and Y are points in the region, in the data's coordinates.
	X, Y []float64
}

// A Style is how a series is drawn.
type Style int

// The styles: lines, and then marks alone, which are filled or hollow.
const (
	Solid Style = iota
	Dashed
	DashDot
	Dotted
	LongDash
	DashDotDot
	// Band is a broad line.
	Band
	Dots
	Rings
	// Hidden points are not drawn, but the axes take them in.
	Hidden
)

// Colours that are not in the palette.
const (
	Black = -1
	Grey  = -2
)

// Colours is the number of distinct colours.
const Colours = len(palette)

// NthDash returns the i-th of the dashes that tell lines apart. They repeat after six.
func NthDash(i int) Style { return Style(i % int(Band)) }

func (s Style) isLine() bool { return s < Dots }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
