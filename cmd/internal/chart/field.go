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

const colourBarWidth = 62

// shades runs through five colours of viridis (Smith and van der Walt, CC0), at
// an even rate of perceived lightness.
var shades = func() (shades [256]color.NRGBA) {
	scale, err := moreland.NewLuminance([]color.Color{
		color.NRGBA{68, 1, 84, 255}, color.NRGBA{59, 82, 139, 255}, color.NRGBA{33, 145, 140, 255},
		color.NRGBA{94, 201, 98, 255}, color.NRGBA{253, 231, 37, 255},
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
		return color.NRGBA{255, 255, 255, 255}
	case !finite(z):
		return color.NRGBA{160, 160, 160, 255}
	}
	return shades[int((z-lo)/(hi-lo)*float64(len(shades)-1))]
}

// render draws the cells at print resolution, so that no viewer blurs their edges.
func (f *Field) render(p *Panel, axes *plot.Plot) image.Image {
	const width, height = 1500, 1100
	nearest := func(axis Axis, centres []float64, lo, hi float64, pixels int) []int {
		cells := make([]int, pixels)
		for k := range cells {
			at := lo + (hi-lo)*(float64(k)+0.5)/float64(pixels)
			cells[k] = sort.Search(len(centres)-1, func(i int) bool { return axis.position(centres[i])+axis.position(centres[i+1]) > 2*at })
		}
		return cells
	}
	lo, hi := span(f.Z)
	picture := image.NewNRGBA(image.Rect(0, 0, width, height))
	columns := nearest(p.X, f.X, axes.X.Min, axes.X.Max, width)
	for y, j := range nearest(p.Y, f.Y, axes.Y.Min, axes.Y.Max, height) {
		for x, i := range columns {
			picture.SetNRGBA(x, height-1-y, shade(f.Z[i*len(f.Y)+j], lo, hi))
		}
	}
	return picture
}

// drawBar draws the colour bar to the right of the data.
func (f *Field) drawBar(data draw.Canvas) {
	bar := vg.Rectangle{Min: vg.Point{X: data.Max.X + 10, Y: data.Min.Y}, Max: vg.Point{X: data.Max.X + 21, Y: data.Max.Y}}
	picture := image.NewNRGBA(image.Rect(0, 0, 1, len(shades)))
	for y, c := range shades {
		picture.SetNRGBA(0, len(shades)-1-y, c)
	}
	data.DrawImage(bar, picture)
	line := draw.LineStyle{Color: color.Black, Width: 0.5}
	data.StrokeLines(line, corners(bar))
	lo, hi := span(f.Z)
	for _, tick := range (Axis{}).ticks(lo, hi) {
		y := bar.Min.Y + bar.Size().Y*vg.Length((tick.Value-lo)/(hi-lo))
		data.StrokeLine2(line, bar.Max.X, y, bar.Max.X+3, y)
		data.FillText(textStyle(9, text.XLeft, text.YCenter), vg.Point{X: bar.Max.X + 5, Y: y}, tick.Label)
	}
	style := textStyle(10, text.XCenter, text.YBottom)
	style.Rotation = math.Pi / 2
	data.FillText(style, vg.Point{X: data.Max.X + colourBarWidth + 2, Y: data.Center().Y}, f.Label)
}
