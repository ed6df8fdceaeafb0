// Package chart draws figures that come out the same in PNG, SVG and PDF.
package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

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

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {110, 110, 110, 255}, {120, 60, 20, 255},
}

// Colours is the number of distinct colours.
const Colours = 8

func (s Series) colour() color.Color {
	if s.Colour == Black {
		return color.Black
	}
	return palette[s.Colour%len(palette)]
}

func textStyle(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler,
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// stroke draws a line of the series, on a white edge if halo is set.
func (s Series) stroke(c draw.Canvas, points []vg.Point, halo bool) {
	lines := c.ClipLinesXY(points)
	if halo {
		c.StrokeLines(draw.LineStyle{Color: color.NRGBA{255, 255, 255, 170}, Width: 2.2}, lines...)
	}
	dashes := map[Style][]vg.Length{Dashed: {5, 2.5}, Dotted: {1.3, 2}}[s.Style]
	c.StrokeLines(draw.LineStyle{Color: s.colour(), Width: 1.3, Dashes: dashes}, lines...)
}

func (s Series) mark(c draw.Canvas, at vg.Point) {
	if s.Style == Rings {
		c.DrawGlyph(draw.GlyphStyle{Color: s.colour(), Radius: 3.2, Shape: draw.CircleGlyph{}}, at)
		c.DrawGlyph(draw.GlyphStyle{Color: color.White, Radius: 2.2, Shape: draw.CircleGlyph{}}, at)
		return
	}
	c.DrawGlyph(draw.GlyphStyle{Color: s.colour(), Radius: 2.2, Shape: draw.CircleGlyph{}}, at)
}

// content draws a panel's data as a plot.Plotter.
type content struct{ *Panel }

func (p content) Plot(c draw.Canvas, axes *plot.Plot) {
	toX, toY := axes.Transforms(&c)
	place := func(x, y float64) (vg.Point, bool) {
		x, y = p.X.position(x), p.Y.position(y)
		return vg.Point{X: toX(x), Y: toY(y)}, finite(x) && finite(y)
	}
	if p.Field != nil {
		c.DrawImage(c.Rectangle, p.Field.render(p.Panel, axes))
	}
	for _, s := range p.Series {
		var run []vg.Point
		for i := range len(s.X) + 1 {
			if i < len(s.X) {
				if at, ok := place(s.X[i], s.Y[i]); ok {
					run = append(run, at)
					s.bar(c, i, at, place)
					continue
				}
			}
			if s.Style < Dots && len(run) > 1 {
				s.stroke(c, run, p.Field != nil)
			} else {
				for _, at := range run {
					s.mark(c, at)
				}
			}
			run = nil
		}
	}
	for _, label := range p.Labels {
		at, _ := place(label.X, label.Y)
		label.draw(c, at)
	}
	c.StrokeLines(draw.LineStyle{Color: color.Black, Width: 0.5}, corners(c.Rectangle))
}

// bar draws the error bar of point i. One whose low end is not finite runs to the axis.
func (s Series) bar(c draw.Canvas, i int, at vg.Point, place func(x, y float64) (vg.Point, bool)) {
	if s.Low == nil {
		return
	}
	high, _ := place(s.X[i], s.High[i])
	low, ok := place(s.X[i], s.Low[i])
	if !ok {
		low = vg.Point{X: at.X, Y: c.Min.Y}
	}
	end := vg.Point{X: 1.8}
	c.StrokeLines(draw.LineStyle{Color: s.colour(), Width: 0.6},
		c.ClipLinesXY([]vg.Point{low, high}, []vg.Point{low.Sub(end), low.Add(end)}, []vg.Point{high.Sub(end), high.Add(end)})...)
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min}
}

// draw draws the text on a pale plate, moved in from the edges if need be.
func (l Label) draw(c draw.Canvas, at vg.Point) {
	style := textStyle(9, text.XCenter, text.YCenter)
	half := vg.Point{X: style.Width(l.Text)/2 + 3, Y: 6}
	if l.Upright {
		style.Rotation, half = math.Pi/2, vg.Point{X: half.Y, Y: half.X}
	}
	at.X, at.Y = min(max(at.X, c.Min.X+half.X+1), c.Max.X-half.X-1), min(max(at.Y, c.Min.Y+half.Y+1), c.Max.Y-half.Y-1)
	c.FillPolygon(color.NRGBA{255, 255, 255, 200}, corners(vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}))
	c.FillText(style, at, l.Text)
}

func (p *Panel) draw(c draw.Canvas) {
	axes := plot.New()
	axes.Title.Text, axes.Title.TextStyle = p.Title, textStyle(10, text.XCenter, text.YTop)
	var xs, ys []float64
	for _, s := range p.Series {
		for i := range s.X {
			if finite(p.X.position(s.X[i])) && finite(p.Y.position(s.Y[i])) {
				xs, ys = append(xs, s.X[i]), append(ys, s.Y[i])
			}
		}
		ys = append(ys, s.High...)
	}
	margin := 0.03
	if p.Field != nil {
		xs, ys, margin = p.X.edges(p.Field.X), p.Y.edges(p.Field.Y), 0
		c = draw.Crop(c, 0, -colourBarWidth, 0, 0)
	} else {
		grid := plotter.NewGrid()
		grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
		axes.Add(grid)
	}
	p.X.configure(&axes.X, xs, margin)
	p.Y.configure(&axes.Y, ys, margin)
	axes.Add(content{p})
	axes.Draw(c)
	if p.Field != nil {
		p.Field.drawBar(axes.DataCanvas(c))
	}
}
