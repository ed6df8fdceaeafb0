package chart

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes on the page, in points.
const (
	margin      = 10
	panelWidth  = 340
	panelHeight = 290
	// extraWidth widens the page, so that a lone panel has room for its title and its legend.
	extraWidth = 120
	lineHeight = 13
	panelGap   = 6 // above and below the panels
	smallGap   = 4 // after a panel, a legend's sample, and the legend

	sampleWidth = 24 // of a legend's sample, with the gap after it
	sampleDrop  = 5  // from the top of its text
	entryGap    = 16
	// legendShift centres a row of the legend by eye, since its last entry ends in a gap.
	legendShift = 6
)

// A page is a figure with its text broken into lines.
type page struct {
	*Figure
	width          vg.Length
	title, caption []string
	legend         [][]legendEntry
}

// A legendEntry shows all the series of one name.
type legendEntry struct {
	name   string
	series []Series
}

var (
	titleStyle = textStyle(titleSize, text.XCenter, text.YTop)
	smallStyle = textStyle(smallSize, text.XLeft, text.YTop)
)

func (e legendEntry) width() vg.Length { return sampleWidth + smallStyle.Width(e.name) + entryGap }

func layOut(f *Figure) *page {
	p := &page{Figure: f, width: extraWidth + panelWidth*vg.Length(len(f.Panels))}
	room := p.width - 2*margin
	p.title = wrap(f.Title, titleStyle, room)
	p.caption = wrap(f.Caption, smallStyle, room)
	p.legend = wrapLegend(legendEntries(f.Panels), room)
	return p
}

func legendEntries(panels []Panel) (entries []legendEntry) {
	for _, panel := range panels {
		for _, s := range panel.Series {
			i := slices.IndexFunc(entries, func(e legendEntry) bool { return e.name == s.Name })
			if i >= 0 {
				entries[i].series = append(entries[i].series, s)
			} else if s.Name != "" {
				entries = append(entries, legendEntry{name: s.Name, series: []Series{s}})
			}
		}
	}
	return entries
}

func wrapLegend(entries []legendEntry, width vg.Length) (rows [][]legendEntry) {
	var used vg.Length
	for _, e := range entries {
		if len(rows) == 0 || used+e.width() > width {
			rows = append(rows, nil)
			used = 0
		}
		last := len(rows) - 1
		rows[last] = append(rows[last], e)
		used += e.width()
	}
	return rows
}

func wrap(paragraph string, style text.Style, width vg.Length) (lines []string) {
	for _, word := range strings.Fields(paragraph) {
		last := len(lines) - 1
		if last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (p *page) height() vg.Length {
	return 3*margin + panelHeight + lineHeight*vg.Length(len(p.title)+len(p.legend)+len(p.caption)) + panelGap
}

func (p *page) draw(c draw.Canvas) {
	y := c.Max.Y - margin
	for _, line := range p.title {
		c.FillText(titleStyle, vg.Point{X: p.width / 2, Y: y}, line)
		y -= lineHeight
	}
	y -= panelGap
	p.drawPanels(c, y)
	y -= panelHeight + panelGap
	for _, row := range p.legend {
		p.drawLegendRow(c, row, y)
		y -= lineHeight
	}
	y -= smallGap
	for _, line := range p.caption {
		c.FillText(smallStyle, vg.Point{X: margin, Y: y}, line)
		y -= lineHeight
	}
}

func (p *page) drawPanels(c draw.Canvas, top vg.Length) {
	width := (p.width - margin) / vg.Length(len(p.Panels))
	for i := range p.Panels {
		left := margin + width*vg.Length(i)
		area := vg.Rectangle{
			Min: vg.Point{X: left, Y: top - panelHeight},
			Max: vg.Point{X: left + width - margin - smallGap, Y: top},
		}
		p.Panels[i].draw(draw.Canvas{Canvas: c.Canvas, Rectangle: area})
	}
}

func (p *page) drawLegendRow(c draw.Canvas, row []legendEntry, top vg.Length) {
	x := p.width/2 + legendShift
	for _, e := range row {
		x -= e.width() / 2
	}
	y := top - sampleDrop
	for _, e := range row {
		for _, s := range e.series {
			if s.Style.isLine() {
				s.stroke(c, []vg.Point{{X: x, Y: y}, {X: x + sampleWidth - smallGap, Y: y}})
			} else {
				s.mark(c, vg.Point{X: x + sampleWidth/2 - smallGap/2, Y: y})
			}
		}
		c.FillText(smallStyle, vg.Point{X: x + sampleWidth, Y: top}, e.name)
		x += e.width()
	}
}
