package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A placer returns where a datum lies on the page, and whether it is finite.
type placer func(x, y float64) (vg.Point, bool)

func (s Series) colour() color.Color {
	if s.Colour == Black {
		return color.Black
	}
	return palette[s.Colour%len(palette)]
}

// draw draws each run of finite points. A line gets a white edge if halo is set.
func (s Series) draw(c draw.Canvas, place placer, halo bool) {
	var run []vg.Point
	for i := range s.X {
		at, isFinite := place(s.X[i], s.Y[i])
		if !isFinite {
			s.drawRun(c, run, halo)
			run = nil
			continue
		}
		run = append(run, at)
		s.drawErrorBar(c, i, at, place)
	}
	s.drawRun(c, run, halo)
}

func (s Series) drawRun(c draw.Canvas, run []vg.Point, halo bool) {
	if !s.Style.isLine() || len(run) < 2 {
		for _, at := range run {
			s.mark(c, at)
		}
		return
	}
	if halo {
		c.StrokeLines(draw.LineStyle{Color: haloWhite, Width: haloWidth}, c.ClipLinesXY(run)...)
	}
	s.stroke(c, run)
}

func (s Series) stroke(c draw.Canvas, points []vg.Point) {
	c.StrokeLines(draw.LineStyle{Color: s.colour(), Width: lineWidth, Dashes: dashes[s.Style]}, c.ClipLinesXY(points)...)
}

func (s Series) mark(c draw.Canvas, at vg.Point) {
	disc := func(colour color.Color, radius vg.Length) {
		c.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: radius, Shape: draw.CircleGlyph{}}, at)
	}
	if s.Style == Rings {
		disc(s.colour(), ringRadius)
		disc(color.White, dotRadius)
		return
	}
	disc(s.colour(), dotRadius)
}

// drawErrorBar draws that of point i. One whose low end is not finite runs to the axis.
func (s Series) drawErrorBar(c draw.Canvas, i int, at vg.Point, place placer) {
	if s.Low == nil {
		return
	}
	high, _ := place(s.X[i], s.High[i])
	low, isFinite := place(s.X[i], s.Low[i])
	if !isFinite {
		low = vg.Point{X: at.X, Y: c.Min.Y}
	}
	capAt := func(end vg.Point) []vg.Point {
		side := vg.Point{X: errorBarCap}
		return []vg.Point{end.Sub(side), end.Add(side)}
	}
	lines := c.ClipLinesXY([]vg.Point{low, high}, capAt(low), capAt(high))
	c.StrokeLines(draw.LineStyle{Color: s.colour(), Width: errorBarWidth}, lines...)
}
