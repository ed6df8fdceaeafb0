package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (s *Series) colour() color.Color {
	switch s.Colour {
	case Black:
		return color.Black
	case Grey:
		return midGrey
	}
	return palette[s.Colour%len(palette)]
}

func (s *Series) hasMarks() bool { return s.Style == Dots || s.Style == Rings || s.Marker != 0 }

func (s *Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.colour(), Width: lineWidth, Dashes: dashes[s.Style]}
	switch {
	case s.Style == Band:
		style.Width = bandWidth
	case s.Upright:
		style.Width = outlineWidth
	}
	return style
}

func (s *Series) drawMark(c draw.Canvas, at vg.Point) {
	s.Marker.draw(c, at, s.colour(), s.Hollow || s.Style == Rings)
}

// runs returns the stretches of a line between its gaps.
func (s *Series) runs(f *frame) (runs [][]vg.Point) {
	if s.Upright {
		for _, x := range s.X {
			at, _ := f.place(x, 0)
			runs = append(runs, []vg.Point{{X: at.X, Y: f.data.Min.Y}, {X: at.X, Y: f.data.Max.Y}})
		}
		return runs
	}
	if !s.Style.isLine() {
		return nil
	}
	broken := true
	for _, point := range s.course() {
		at, exists := f.place(point.X, point.Y)
		if exists && (broken || point.Jumps) {
			runs = append(runs, nil)
		}
		if exists {
			runs[len(runs)-1] = append(runs[len(runs)-1], at)
		}
		broken = !exists
	}
	return runs
}

// drawLine draws the series' line, if it has one.
func (s *Series) drawLine(c draw.Canvas, f *frame) {
	for _, run := range s.runs(f) {
		if len(run) == 1 && !s.hasMarks() && c.Contains(run[0]) { // it would not be seen
			s.drawMark(c, run[0])
		}
		c.StrokeLines(s.lineStyle(), c.ClipLinesXY(run)...)
	}
	s.drawJumps(c, f)
}

// drawHalo draws the white edge that sets the line off from a heat map.
func (s *Series) drawHalo(c draw.Canvas, f *frame) {
	c.StrokeLines(draw.LineStyle{Color: white, Width: haloWidth}, c.ClipLinesXY(s.runs(f)...)...)
}

// drawErrorBar draws that of point i. One whose low end has no place runs to the axis.
func (s *Series) drawErrorBar(c draw.Canvas, f *frame, i int) {
	if s.Low == nil || math.IsNaN(s.High[i]) {
		return
	}
	high, _ := f.place(s.X[i], s.High[i])
	low, exists := f.place(s.X[i], s.Low[i])
	if !exists {
		low = vg.Point{X: high.X, Y: c.Min.Y - 1}
	}
	capAt := func(end vg.Point) []vg.Point {
		side := vg.Point{X: errorBarCap}
		return []vg.Point{end.Sub(side), end.Add(side)}
	}
	lines := [][]vg.Point{{low, high}, capAt(low), capAt(high)}
	if high.Y-low.Y > markRadius { // a shorter one would only blot its mark
		c.StrokeLines(draw.LineStyle{Color: s.colour(), Width: thinWidth}, c.ClipLinesXY(lines...)...)
	}
}
