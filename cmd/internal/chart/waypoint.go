package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Waypoint is a point that a line runs through, but that never gets a mark.
type Waypoint struct {
	X, Y float64
	// Jumps breaks the line before this point. A thin dotted line joins the two sides.
	Jumps bool
}

// course returns all the points of a line, in order.
func (s *Series) course() []Waypoint {
	course := make([]Waypoint, 0, len(s.X)+len(s.Between))
	between := s.Between
	for i, x := range s.X {
		for len(between) > 0 && between[0].X <= x {
			course = append(course, between[0])
			between = between[1:]
		}
		course = append(course, Waypoint{X: x, Y: s.Y[i]})
	}
	return course
}

// HasJumps reports whether the line jumps anywhere.
func (s Series) HasJumps() bool {
	return slices.ContainsFunc(s.Between, func(w Waypoint) bool { return w.Jumps })
}

// jumps returns the two sides of each jump.
func (s *Series) jumps() (jumps [][2]Waypoint) {
	if !s.HasJumps() {
		return nil
	}
	course := s.course()
	for i := 1; i < len(course); i++ {
		if course[i].Jumps {
			jumps = append(jumps, [2]Waypoint{course[i-1], course[i]})
		}
	}
	return jumps
}

func jumpLine(colour color.Color) draw.LineStyle {
	return draw.LineStyle{Color: colour, Width: outlineWidth, Dashes: jumpDashes}
}

func (s *Series) drawJumps(c draw.Canvas, f *frame) {
	for _, sides := range s.jumps() {
		from, fromExists := f.place(sides[0].X, sides[0].Y)
		to, toExists := f.place(sides[0].X, sides[1].Y)
		if fromExists && toExists {
			c.StrokeLines(jumpLine(s.colour()), c.ClipLinesXY([]vg.Point{from, to})...)
		}
	}
}
