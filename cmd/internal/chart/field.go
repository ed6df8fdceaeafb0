package chart

import (
	"image"
	"image/color"
	"math"
	"sort"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Field is a heat map with a colour bar. A value below the bar's floor is white, and NaN is hatched.
type Field struct {
	Bar Axis
	// X and Y are the rising centres of the cells, and Z[i·len(Y)+j] is at X[i], Y[j].
	X, Y, Z []float64
}

// The colour bar's sizes, in points.
const (
	barGap       = 5 // from the data
	barThickness = 7
)

// hatchPeriod is the pixels from one stripe to the next, of which a third are grey.
const hatchPeriod = 15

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

// shade returns the colour of a value at a pixel.
func (s scale) shade(z float64, x, y int) color.NRGBA {
	share := s.share(z)
	switch {
	case s.BelowFloor(z):
		return white
	case finite(share):
		return shades[int(min(max(share, 0), 1)*float64(len(shades)-1))]
	case (x+y)%hatchPeriod < hatchPeriod/3:
		return midGrey
	}
	return white
}

// render draws the cells at print resolution, so that no viewer blurs their edges.
func (f *frame) render() image.Image {
	size := f.data.Size()
	columns := f.x.cellsOfPixels(f.Field.X, int(size.X.Dots(printDPI)))
	rows := f.y.cellsOfPixels(f.Field.Y, int(size.Y.Dots(printDPI)))
	picture := image.NewNRGBA(image.Rect(0, 0, len(columns), len(rows)))
	for y, j := range rows {
		for x, i := range columns {
			z := math.NaN()
			if i != noCell && j != noCell {
				z = f.Field.Z[i*len(f.Field.Y)+j]
			}
			picture.SetNRGBA(x, len(rows)-1-y, f.shades.shade(z, x, y))
		}
	}
	return picture
}

// noCell is that of a pixel which the limits have put beyond the data.
const noCell = -1

// cellsOfPixels returns the cell whose centre is nearest to each pixel along a scale.
func (s scale) cellsOfPixels(centres []float64, pixels int) []int {
	edges := s.edges(centres)
	cells := make([]int, pixels)
	for k := range cells {
		at := (float64(k) + 0.5) / float64(pixels)
		endsBeyond := func(i int) bool { return s.share(centres[i])+s.share(centres[i+1]) > 2*at }
		cells[k] = sort.Search(len(centres)-1, endsBeyond)
		if at < s.share(edges[0]) || at > s.share(edges[1]) {
			cells[k] = noCell
		}
	}
	return cells
}

func (f *frame) barTicks() []tick { return f.shades.ticks(f.data.Size().Y, false) }

// barRoom returns the width of the colour bar with its text.
func (f *frame) barRoom() vg.Length {
	return barGap + barThickness + tickRoom + widest(f.barTicks()) + textGap + heightOf(f.uprightLabel(f.Field.Bar.Label))
}

// drawBar draws the colour bar to the right of the data. It is shapes and not an
// image, and each reaches under the next, so that no viewer shows steps or seams.
func (f *frame) drawBar(c draw.Canvas) {
	const overlap = 2 // in points
	bar := vg.Rectangle{
		Min: vg.Point{X: c.Max.X + barGap, Y: c.Min.Y},
		Max: vg.Point{X: c.Max.X + (barGap + barThickness), Y: c.Max.Y},
	}
	for i, colour := range shades {
		strip := bar
		strip.Min.Y += bar.Size().Y * vg.Length(i) / vg.Length(len(shades))
		strip.Max.Y = min(strip.Min.Y+bar.Size().Y/vg.Length(len(shades))+overlap, bar.Max.Y)
		c.FillPolygon(colour, corners(strip))
	}
	c.StrokeLines(frameLine, corners(bar))
	for _, t := range f.barTicks() {
		y := bar.Min.Y + bar.Size().Y*vg.Length(t.share)
		c.StrokeLine2(frameLine, bar.Max.X, y, bar.Max.X+tickLength, y)
		t.draw(c, vg.Point{X: bar.Max.X + tickRoom, Y: y})
	}
	label := f.uprightLabel(f.Field.Bar.Label)
	drawUpright(c, label, vg.Point{X: c.Max.X + f.barRoom() - heightOf(label), Y: c.Center().Y})
}
