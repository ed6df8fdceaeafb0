package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// spareShare of an axis's range is added at each end, to keep marks off the frame.
const spareShare = 0.03

// A frame is a panel with its scales, and then its place on the page.
type frame struct {
	*Panel
	x, y, shades scale
	// data is the rectangle inside the axes.
	data vg.Rectangle
}

func newFrame(p *Panel) *frame {
	f := &frame{Panel: p}
	if p.Field != nil {
		f.x = p.X.cover(p.X.edges(p.Field.X), 0)
		f.y = p.Y.cover(p.Y.edges(p.Field.Y), 0)
		f.shades = p.Field.Bar.cover(p.Field.Z, 0)
		return f
	}
	var xs, ys []float64
	for _, s := range p.Series {
		xs = append(xs, s.X...)
	}
	f.x = p.X.cover(slices.DeleteFunc(xs, p.X.BelowFloor), spareShare)
	for _, s := range p.Series {
		for i, x := range s.X {
			if s.Upright || !f.x.holds(x) {
				continue
			}
			ys = append(ys, s.Y[i])
			if s.High != nil {
				ys = append(ys, s.High[i])
			}
		}
		for _, sides := range s.jumps() {
			if f.x.holds(sides[0].X) {
				ys = append(ys, sides[0].Y, sides[1].Y)
			}
		}
	}
	f.y = p.Y.cover(ys, spareShare)
	return f
}

// farShare is how many frames away a point can be. One at −Inf is there, so that its line falls steeply.
const farShare = 1e3

// place returns where a datum lies on the page, and whether it has a place.
func (f *frame) place(x, y float64) (at vg.Point, exists bool) {
	across, up := f.x.share(x), f.y.share(y)
	if math.IsInf(up, 0) {
		up = math.Copysign(farShare, up)
	}
	size := f.data.Size()
	at = f.data.Min.Add(vg.Point{X: size.X * vg.Length(across), Y: size.Y * vg.Length(up)})
	return at, finite(across) && finite(up)
}

// hasArrows reports whether some mark is below the scale.
func (f *frame) hasArrows() bool {
	return slices.ContainsFunc(f.candidateMarks(), func(m mark) bool { return m.below })
}

// insets are the room that a frame's text needs around it.
type insets struct{ left, right, bottom, top vg.Length }

func (a insets) union(b insets) insets {
	return insets{left: max(a.left, b.left), right: max(a.right, b.right), bottom: max(a.bottom, b.bottom), top: max(a.top, b.top)}
}

func (a insets) within(r vg.Rectangle) vg.Rectangle {
	return vg.Rectangle{Min: r.Min.Add(vg.Point{X: a.left, Y: a.bottom}), Max: r.Max.Sub(vg.Point{X: a.right, Y: a.top})}
}

func (f *frame) xTicks() []tick { return f.x.ticks(f.data.Size().X, true) }
func (f *frame) yTicks() []tick { return f.y.ticks(f.data.Size().Y, false) }

func (f *frame) xLabel() []string { return wrapEvenly(f.X.Label, plainText, f.data.Size().X) }
func (f *frame) yLabel() []string { return f.uprightLabel(f.Y.Label) }

// uprightLabel may be a little longer than the frame is high, since there is text above and below that.
func (f *frame) uprightLabel(label string) []string {
	return wrapEvenly(label, plainText, f.data.Size().Y+lineHeight)
}

// tickRoom is what a tick takes before its label.
const tickRoom = tickLength + textGap

// insets returns those that the frame needs at its present size.
func (f *frame) insets() insets {
	needed := insets{
		left:   heightOf(f.yLabel()) + textGap + widest(f.yTicks()) + tickRoom,
		bottom: tickLength + lineHeight + textGap + heightOf(f.xLabel()),
		top:    lineHeight/2 + 1,
	}
	if f.Letter != "" {
		needed.top = titleHeight + textGap
	}
	for _, t := range f.xTicks() {
		needed.right = max(needed.right, t.width()/2-f.data.Size().X*vg.Length(1-t.share))
	}
	if f.Field != nil {
		needed.right = f.barRoom()
	}
	return needed
}

func (f *frame) draw(page draw.Canvas) {
	c := draw.Canvas{Canvas: page.Canvas, Rectangle: f.data}
	if f.Field != nil {
		c.DrawImage(f.data, f.render())
		f.drawBar(c)
		for i := range f.Series {
			f.Series[i].drawHalo(c, f)
		}
	}
	f.drawAxes(c)
	if f.Letter != "" {
		c.FillText(flushLeft(titleText), vg.Point{X: c.Min.X, Y: c.Max.Y + textGap + titleHeight/2}, f.Letter)
	}
	for i := range f.Series {
		f.Series[i].drawLine(c, f)
	}
	c.StrokeLines(frameLine, corners(f.data))
	for _, m := range f.marks() {
		m.draw(c, f)
	}
	for _, p := range f.placeLabels() {
		p.draw(c)
	}
}

func (f *frame) drawAxes(c draw.Canvas) {
	size := f.data.Size()
	for _, t := range f.xTicks() {
		x := c.Min.X + size.X*vg.Length(t.share)
		if f.Field == nil {
			c.StrokeLine2(gridLine, x, c.Min.Y, x, c.Max.Y)
		}
		c.StrokeLine2(frameLine, x, c.Min.Y, x, c.Min.Y-tickLength)
		t.draw(c, vg.Point{X: x - t.width()/2, Y: c.Min.Y - tickLength - lineHeight/2 - 1})
	}
	for _, t := range f.yTicks() {
		y := c.Min.Y + size.Y*vg.Length(t.share)
		if f.Field == nil {
			c.StrokeLine2(gridLine, c.Min.X, y, c.Max.X, y)
		}
		c.StrokeLine2(frameLine, c.Min.X, y, c.Min.X-tickLength, y)
		t.draw(c, vg.Point{X: c.Min.X - tickRoom - t.width(), Y: y})
	}
	drawLines(c, f.xLabel(), plainText, vg.Point{X: c.Center().X, Y: c.Min.Y - tickLength - lineHeight - textGap}, lineHeight)
	drawUpright(c, f.yLabel(), vg.Point{X: c.Min.X - f.insets().left, Y: c.Center().Y})
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min}
}
