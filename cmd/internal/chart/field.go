package chart

import (
	"image"
	"image/color"
	"math"
	"sort"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Field is a heat map with a colour bar. A value of −Inf is white, and NaN is grey.
type Field struct {
	Label string
	// X and Y are the rising centres of the cells, and Z[i·len(Y)+j] is at X[i], Y[j].
	X, Y, Z []float64
}

// The colour bar's sizes, in points.
const (
	colourBarWidth = 62 // with its ticks and its label
	barGap         = 10 // from the data
	barThickness   = 11
	barTickLength  = 3
	barTextGap     = 2
)

// The pixels of a heat map: some 300 to the inch.
const (
	fieldWidth  = 1500
	fieldHeight = 1100
)

// shades runs through five colours of viridis (Smith and van der Walt, CC0), at
// an even rate of perceived lightness.
var shades = func() (shades [256]color.NRGBA) {
	scale, err := moreland.NewLuminance([]color.Color{
		rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725),
	})
	if err != nil {
		panic(err) // the colours above rise in lightness
	}
	scale.SetMin(0)
	scale.SetMax(1)
	for i, c := range scale.Palette(len(shades)).Colors() {
		shades[i] = color.NRGBAModel.Convert(c).(color.NRGBA)
	}
	return shades
}()

func shade(z, lo, hi float64) color.NRGBA {
	switch {
	case math.IsInf(z, -1):
		return white
	case !finite(z):
		return unknownGrey
	}
	return shades[int((z-lo)/(hi-lo)*float64(len(shades)-1))]
}

// render draws the cells at print resolution, so that no viewer blurs their edges.
func (f *Field) render(p *Panel, axes *plot.Plot) image.Image {
	lo, hi := span(f.Z)
	columns := cellsOfPixels(p.X, f.X, &axes.X, fieldWidth)
	rows := cellsOfPixels(p.Y, f.Y, &axes.Y, fieldHeight)
	picture := image.NewNRGBA(image.Rect(0, 0, fieldWidth, fieldHeight))
	for y, j := range rows {
		for x, i := range columns {
			picture.SetNRGBA(x, fieldHeight-1-y, shade(f.Z[i*len(f.Y)+j], lo, hi))
		}
	}
	return picture
}

// cellsOfPixels returns the cell whose centre is nearest to each pixel along an axis.
func cellsOfPixels(axis Axis, centres []float64, drawn *plot.Axis, pixels int) []int {
	cells := make([]int, pixels)
	for k := range cells {
		at := drawn.Min + (drawn.Max-drawn.Min)*(float64(k)+0.5)/float64(pixels)
		endsBeyond := func(i int) bool { return axis.position(centres[i])+axis.position(centres[i+1]) > 2*at }
		cells[k] = sort.Search(len(centres)-1, endsBeyond)
	}
	return cells
}

// drawBar draws the colour bar to the right of the data.
func (f *Field) drawBar(data draw.Canvas) {
	bar := vg.Rectangle{
		Min: vg.Point{X: data.Max.X + barGap, Y: data.Min.Y},
		Max: vg.Point{X: data.Max.X + (barGap + barThickness), Y: data.Max.Y},
	}
	picture := image.NewNRGBA(image.Rect(0, 0, 1, len(shades)))
	for y, c := range shades {
		picture.SetNRGBA(0, len(shades)-1-y, c)
	}
	data.DrawImage(bar, picture)
	data.StrokeLines(frameLine, corners(bar))
	lo, hi := span(f.Z)
	for _, tick := range (Axis{}).ticks(lo, hi) {
		y := bar.Min.Y + bar.Size().Y*vg.Length((tick.Value-lo)/(hi-lo))
		data.StrokeLine2(frameLine, bar.Max.X, y, bar.Max.X+barTickLength, y)
		data.FillText(textStyle(smallSize, text.XLeft, text.YCenter), vg.Point{X: bar.Max.X + (barTickLength + barTextGap), Y: y}, tick.Label)
	}
	style := textStyle(labelSize, text.XCenter, text.YBottom)
	style.Rotation = math.Pi / 2
	data.FillText(style, vg.Point{X: data.Max.X + colourBarWidth + barTextGap, Y: data.Center().Y}, f.Label)
}
