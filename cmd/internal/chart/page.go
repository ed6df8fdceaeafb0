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
	panelHeight = 290
	lineHeight  = 13
	sampleWidth = 24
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
	titleStyle = textStyle(11, text.XCenter, text.YTop)
	smallStyle = textStyle(9, text.XLeft, text.YTop)
)

func (e legendEntry) width() vg.Length { return sampleWidth + smallStyle.Width(e.name) + 16 }

func layOut(f *Figure) *page {
	p := &page{Figure: f, width: 120 + 340*vg.Length(len(f.Panels))}
	room := p.width - 2*margin
	p.title, p.caption = wrap(f.Title, titleStyle, room), wrap(f.Caption, smallStyle, room)
	var entries []legendEntry
	for _, panel := range f.Panels {
		for _, s := range panel.Series {
			if i := slices.IndexFunc(entries, func(e legendEntry) bool { return e.name == s.Name }); i >= 0 {
				entries[i].series = append(entries[i].series, s)
			} else if s.Name != "" {
				entries = append(entries, legendEntry{s.Name, []Series{s}})
			}
		}
	}
	used := room
	for _, e := range entries {
		if used += e.width(); used > room {
			p.legend, used = append(p.legend, nil), e.width()
		}
		p.legend[len(p.legend)-1] = append(p.legend[len(p.legend)-1], e)
	}
	return p
}

func wrap(paragraph string, style text.Style, width vg.Length) (lines []string) {
	for _, word := range strings.Fields(paragraph) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (p *page) height() vg.Length {
	return 3*margin + panelHeight + lineHeight*vg.Length(len(p.title)+len(p.legend)+len(p.caption)) + 6
}

func (p *page) draw(c draw.Canvas) {
	y := c.Max.Y - margin
	for _, line := range p.title {
		c.FillText(titleStyle, vg.Point{X: p.width / 2, Y: y}, line)
		y -= lineHeight
	}
	y -= 6
	width := (p.width - margin) / vg.Length(len(p.Panels))
	for i := range p.Panels {
		left := margin + width*vg.Length(i)
		p.Panels[i].draw(draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
			Min: vg.Point{X: left, Y: y - panelHeight}, Max: vg.Point{X: left + width - margin - 4, Y: y},
		}})
	}
	y -= panelHeight + 6
	for _, row := range p.legend {
		x := p.width/2 + 6
		for _, e := range row {
			x -= e.width() / 2
		}
		for _, e := range row {
			for _, s := range e.series {
				if s.Style < Dots {
					s.stroke(c, []vg.Point{{X: x, Y: y - 5}, {X: x + sampleWidth - 4, Y: y - 5}}, false)
				} else {
					s.mark(c, vg.Point{X: x + sampleWidth/2 - 2, Y: y - 5})
				}
			}
			c.FillText(smallStyle, vg.Point{X: x + sampleWidth, Y: y}, e.name)
			x += e.width()
		}
		y -= lineHeight
	}
	y -= 4
	for _, line := range p.caption {
		c.FillText(smallStyle, vg.Point{X: margin, Y: y}, line)
		y -= lineHeight
	}
}
