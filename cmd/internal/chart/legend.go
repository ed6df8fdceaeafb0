package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes in a legend, in points.
const (
	sampleLength = 22
	sampleRoom   = sampleLength + 4
	columnGap    = 10
)

// An entry shows all the series of one name. With none it is a heading, or explains the arrows or the jumps.
type entry struct {
	name, group string
	series      []*Series
	isArrow     bool
	isJump      bool
	lines       []string // of its name
}

func (e *entry) indent() vg.Length {
	if e.series == nil && !e.isArrow && !e.isJump {
		return 0
	}
	return sampleRoom
}

func (e *entry) width() (width vg.Length) {
	for _, line := range e.lines {
		width = max(width, e.indent()+plainText.Width(line))
	}
	return width
}

// A legend is entries in columns.
type legend [][]*entry

func entriesOf(frames []*frame) (entries []*entry) {
	for _, f := range frames {
		for k := range f.Series {
			s := &f.Series[k]
			i := slices.IndexFunc(entries, func(e *entry) bool { return e.name == s.Name && e.group == s.Group })
			if i >= 0 {
				entries[i].series = append(entries[i].series, s)
			} else if s.Name != "" {
				entries = append(entries, &entry{name: s.Name, group: s.Group, series: []*Series{s}})
			}
		}
	}
	if slices.ContainsFunc(frames, func(f *frame) bool { return slices.ContainsFunc(f.Series, Series.HasJumps) }) {
		entries = append(entries, &entry{name: "jump", isJump: true})
	}
	if slices.ContainsFunc(frames, (*frame).hasArrows) {
		entries = append(entries, &entry{name: "below the scale", isArrow: true})
	}
	return entries
}

// newLegend gives each group a column if it can. Otherwise it has the fewest rows that fit.
func newLegend(frames []*frame, width vg.Length) legend {
	groups := grouped(entriesOf(frames))
	entries := slices.Concat(groups...)
	for _, e := range entries {
		e.lines = wrap(e.name, plainText, width-sampleRoom)
	}
	if len(groups) > 1 && groups.width() <= width {
		return groups
	}
	for rows := 1; rows < len(entries) && len(groups) == 1; rows++ {
		columns := legend(slices.Collect(slices.Chunk(entries, rows)))
		if columns.width() <= width {
			return columns
		}
	}
	return legend{entries}
}

// grouped returns a column for each group, under its heading. An entry of no group stays with the one before.
func grouped(entries []*entry) (groups legend) {
	for _, e := range entries {
		i := slices.IndexFunc(groups, func(column []*entry) bool { return column[0].group == e.group })
		switch {
		case i >= 0:
			groups[i] = append(groups[i], e)
		case e.group != "":
			groups = append(groups, []*entry{{name: e.group, group: e.group}, e})
		case e.isJump: // it is about every group
			groups = append(groups, []*entry{e})
		case len(groups) > 0:
			groups[len(groups)-1] = append(groups[len(groups)-1], e)
		default:
			groups = legend{{e}}
		}
	}
	return groups
}

func columnWidth(column []*entry) (width vg.Length) {
	for _, e := range column {
		width = max(width, e.width())
	}
	return width
}

func (l legend) width() vg.Length {
	width := vg.Length(-columnGap)
	for _, column := range l {
		width += columnWidth(column) + columnGap
	}
	return width
}

func (l legend) height() (tallest vg.Length) {
	for _, column := range l {
		var height vg.Length
		for _, e := range column {
			height += heightOf(e.lines)
		}
		tallest = max(tallest, height)
	}
	return tallest
}

// draw draws the legend down from the middle of its top edge.
func (l legend) draw(c draw.Canvas, top vg.Point) {
	left := top.X - l.width()/2
	for _, column := range l {
		y := top.Y
		for _, e := range column {
			e.drawSample(c, vg.Point{X: left, Y: y - lineHeight/2})
			drawLines(c, e.lines, flushLeft(plainText), vg.Point{X: left + e.indent(), Y: y}, lineHeight)
			y -= heightOf(e.lines)
		}
		left += columnWidth(column) + columnGap
	}
}

func (e *entry) drawSample(c draw.Canvas, left vg.Point) {
	middle := left.Add(vg.Point{X: sampleLength / 2})
	if e.isArrow {
		drawArrow(c, middle.Sub(vg.Point{Y: arrowLength / 2.0}), color.Black)
	}
	if e.isJump {
		c.StrokeLine2(jumpLine(color.Black), middle.X, middle.Y-textSize/2, middle.X, middle.Y+textSize/2)
	}
	for _, s := range e.series {
		if s.Style.isLine() {
			c.StrokeLine2(s.lineStyle(), left.X, left.Y, left.X+sampleLength, left.Y)
		}
		if s.hasMarks() {
			s.drawMark(c, middle)
		}
	}
}
