package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Marker is the shape of a mark. Marks that have none are circles.
type Marker int

// Markers is the number of distinct shapes.
const Markers = len(outlines)

// NthMarker returns the i-th shape. They repeat after [Markers].
func NthMarker(i int) Marker { return Marker(1 + i%Markers) }

// outlines has each shape's corners, for a radius of 1. Their areas look alike.
var outlines = [...][]vg.Point{
	polygon(24, 0, 1),               // circle
	polygon(4, 45, 1.25),            // square
	polygon(3, 90, 1.4),             // triangle
	polygon(4, 0, 1.3),              // diamond
	polygon(3, 270, 1.4),            // triangle on its tip
	polygon(10, 90, 1.55, 0.65),     // star
	polygon(3, 180, 1.4),            // triangle to the left
	polygon(12, 30, 1.4, 1.4, 0.55), // cross
	polygon(3, 0, 1.4),              // triangle to the right
	polygon(12, 75, 1.4, 1.4, 0.55), // plus
	{{X: -1, Y: 1.1}, {X: 1, Y: 1.1}, {X: -1, Y: -1.1}, {X: 1, Y: -1.1}}, // hourglass
	{{X: -1.2, Y: 1}, {X: -1.2, Y: -1}, {X: 1.2, Y: 1}, {X: 1.2, Y: -1}}, // bow tie
}

// polygon returns corners at even angles from the first, in degrees, with the radii in turn.
func polygon(corners int, first float64, radii ...float64) []vg.Point {
	points := make([]vg.Point, corners)
	for i := range points {
		sin, cos := math.Sincos(math.Pi * (first/180 + 2*float64(i)/float64(corners)))
		radius := radii[i%len(radii)]
		points[i] = vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)}
	}
	return points
}

// draw draws a mark. What lies under a hollow one shows through.
func (m Marker) draw(c draw.Canvas, at vg.Point, colour color.Color, hollow bool) {
	var path vg.Path
	for i, corner := range outlines[max(m-1, 0)] {
		point := at.Add(corner.Scale(markRadius))
		if i == 0 {
			path.Move(point)
		} else {
			path.Line(point)
		}
	}
	path.Close()
	c.SetLineStyle(draw.LineStyle{Color: colour, Width: outlineWidth})
	if hollow {
		c.Stroke(path)
	} else {
		c.Fill(path)
	}
}

// The size of the arrow that stands for a mark below the scale, in points.
const arrowLength, arrowHead = 6, 2

func drawArrow(c draw.Canvas, tip vg.Point, colour color.Color) {
	head := []vg.Point{tip.Add(vg.Point{X: -arrowHead, Y: arrowHead}), tip, tip.Add(vg.Point{X: arrowHead, Y: arrowHead})}
	c.StrokeLines(draw.LineStyle{Color: colour, Width: outlineWidth}, head, []vg.Point{tip, tip.Add(vg.Point{Y: arrowLength})})
}
