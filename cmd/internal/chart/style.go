package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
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
	white       = rgb(0xffffff)
	unknownGrey = rgb(0xa0a0a0)
	gridGrey    = color.Gray{Y: 228}
	// A halo sets a line off from a heat map, and a plate a label. Both let it show through.
	haloWhite  = color.NRGBA{R: 255, G: 255, B: 255, A: 170}
	plateWhite = color.NRGBA{R: 255, G: 255, B: 255, A: 200}
)

// Sizes of text, in points.
const (
	titleSize = 11
	labelSize = 10 // of an axis or a panel
	smallSize = 9  // of ticks, legends and captions
)

// Sizes of lines and marks, in points.
const (
	lineWidth     = 1.3
	haloWidth     = 2.2
	errorBarWidth = 0.6
	errorBarCap   = 1.8 // to each side
	dotRadius     = 2.2
	ringRadius    = 3.2 // a dot fits inside
)

var (
	frameLine = draw.LineStyle{Color: color.Black, Width: 0.5}
	// dashes has the lengths of a stroke and a gap.
	dashes = map[Style][]vg.Length{Dashed: {5, 2.5}, Dotted: {lineWidth, 2}}
)

func sansFont(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: color.Black, Font: sansFont(size), XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler}
}
