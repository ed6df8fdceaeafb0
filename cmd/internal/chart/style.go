package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// rgb returns the opaque colour 0xRRGGBB.
func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = [...]color.NRGBA{
	rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7),
	rgb(0xe69f00), rgb(0x56b4e9), rgb(0x6e6e6e), rgb(0x783c14),
}

var (
	white    = rgb(0xffffff)
	midGrey  = rgb(0xa0a0a0)
	gridGrey = rgb(0xe4e4e4)
)

// Sizes of lines and marks, in points.
const (
	lineWidth    = 1.1
	bandWidth    = 3
	haloWidth    = 2.3 // of the white line that sets another off from a heat map
	thinWidth    = 0.5
	outlineWidth = 0.7 // of a hollow mark
	errorBarCap  = 1.5 // to each side
	markRadius   = 2.1
	tickLength   = 3
	textGap      = 2 // between text and what it labels
)

var (
	frameLine = draw.LineStyle{Color: color.Black, Width: thinWidth}
	gridLine  = draw.LineStyle{Color: gridGrey, Width: thinWidth}
	// jumpDashes are those of the line that joins the two sides of a jump.
	jumpDashes = []vg.Length{outlineWidth, 1.3}
	// dashes has the lengths of the strokes and the gaps.
	dashes = map[Style][]vg.Length{
		Dashed:     {4, 2},
		DashDot:    {5, 1.5, lineWidth, 1.5},
		Dotted:     {lineWidth, 1.6},
		LongDash:   {9, 2},
		DashDotDot: {5, 1.3, lineWidth, 1.3, lineWidth, 1.3},
	}
)
