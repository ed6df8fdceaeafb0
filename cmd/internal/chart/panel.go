package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// spareShare of an axis's range is added at each end, to keep marks off the frame.
const spareShare = 0.03

func (p *Panel) draw(c draw.Canvas) {
	axes := plot.New()
	axes.Title.Text = p.Title
	axes.Title.TextStyle = textStyle(labelSize, text.XCenter, text.YTop)
	if p.Field != nil {
		p.X.configure(&axes.X, p.X.edges(p.Field.X), 0)
		p.Y.configure(&axes.Y, p.Y.edges(p.Field.Y), 0)
		c = draw.Crop(c, 0, -colourBarWidth, 0, 0)
	} else {
		xs, ys := p.drawnValues()
		p.X.configure(&axes.X, xs, spareShare)
		p.Y.configure(&axes.Y, ys, spareShare)
		grid := plotter.NewGrid()
		grid.Vertical.Color = gridGrey
		grid.Horizontal.Color = gridGrey
		axes.Add(grid)
	}
	axes.Add(content{Panel: p})
	axes.Draw(c)
	if p.Field != nil {
		p.Field.drawBar(axes.DataCanvas(c))
	}
}

// drawnValues returns the coordinates that the axes must cover.
func (p *Panel) drawnValues() (xs, ys []float64) {
	for _, s := range p.Series {
		for i := range s.X {
			if finite(p.X.position(s.X[i])) && finite(p.Y.position(s.Y[i])) {
				xs = append(xs, s.X[i])
				ys = append(ys, s.Y[i])
			}
		}
		ys = append(ys, s.High...)
	}
	return xs, ys
}

// content draws a panel's data as a plot.Plotter.
type content struct{ *Panel }

func (p content) Plot(c draw.Canvas, axes *plot.Plot) {
	toX, toY := axes.Transforms(&c)
	place := func(x, y float64) (vg.Point, bool) {
		x = p.X.position(x)
		y = p.Y.position(y)
		return vg.Point{X: toX(x), Y: toY(y)}, finite(x) && finite(y)
	}
	if p.Field != nil {
		c.DrawImage(c.Rectangle, p.Field.render(p.Panel, axes))
	}
	for _, s := range p.Series {
		s.draw(c, place, p.Field != nil)
	}
	for _, label := range p.Labels {
		at, _ := place(label.X, label.Y)
		label.draw(c, at)
	}
	c.StrokeLines(frameLine, corners(c.Rectangle))
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min}
}

// The sizes of a label's plate, in points.
const (
	plateHeight  = 12
	platePadding = 3 // before and after the text
	plateInset   = 1 // from the frame
)

// draw draws the text on a pale plate, moved in from the edges if need be.
func (l Label) draw(c draw.Canvas, at vg.Point) {
	style := textStyle(smallSize, text.XCenter, text.YCenter)
	half := vg.Point{X: style.Width(l.Text)/2 + platePadding, Y: plateHeight / 2}
	if l.Upright {
		style.Rotation = math.Pi / 2
		half = vg.Point{X: half.Y, Y: half.X}
	}
	at.X = min(max(at.X, c.Min.X+half.X+plateInset), c.Max.X-half.X-plateInset)
	at.Y = min(max(at.Y, c.Min.Y+half.Y+plateInset), c.Max.Y-half.Y-plateInset)
	c.FillPolygon(plateWhite, corners(vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}))
	c.FillText(style, at, l.Text)
}
