package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes on the page, in points.
const (
	margin   = 3
	blockGap = 4  // between the title, the rows of panels, the legend and the caption
	panelGap = 10 // between panels in a row
	// A panel with its text is at least leastPanelWidth wide if the height is free,
	// and then from leastPanelHeight to mostPanelHeight high.
	leastPanelWidth  = 155
	leastPanelHeight = 135
	mostPanelHeight  = 260
	// leastData is the shortest side of a frame in which something can be read.
	leastData = 45
)

// A panel's height as a share of its width. Stacked ones are flatter, to fit a page.
const (
	panelShape   = 0.75
	stackedShape = 0.58
)

// A page is a figure with everything in its place.
type page struct {
	width, height  vg.Length
	title, caption []string
	legend         legend
	frames         []*frame
}

// ErrTooSmall means that the text leaves the panels no room on a page of the given size.
var ErrTooSmall = errors.New("the text leaves no room for the data")

// Check reports why the figure cannot be drawn, if it cannot.
func (f *Figure) Check() error {
	_, err := layOut(f)
	return err
}

func layOut(f *Figure) (*page, error) {
	if err := loadFont(); err != nil {
		return nil, err
	}
	if len(f.Panels) == 0 {
		return nil, errors.New("a figure needs a panel")
	}
	f = f.legible()
	usualWidth := PageWidth
	if len(f.Panels) == 1 {
		usualWidth = singleWidth
	}
	p := &page{width: vg.Inch * vg.Length(cmp.Or(f.Size.Width, usualWidth)), height: vg.Inch * vg.Length(f.Size.Height)}
	for i := range f.Panels {
		p.frames = append(p.frames, newFrame(&f.Panels[i]))
	}
	room := p.width - 2*margin
	p.title = wrapEvenly(f.Title, titleText, room)
	p.caption = wrap(f.Caption, plainText, room)
	p.legend = newLegend(p.frames, room)
	columns := p.chooseColumns()
	if p.height == 0 {
		p.height = p.naturalHeight(columns)
	}
	if !p.placeFrames(columns) {
		return nil, fmt.Errorf("at %.3g × %.3g inches %w", p.width/vg.Inch, p.height/vg.Inch, ErrTooSmall)
	}
	return p, nil
}

// withGap returns the height of a block with the gap that sets it off, unless it is empty.
func withGap(height vg.Length) vg.Length {
	if height == 0 {
		return 0
	}
	return height + blockGap
}

// above and below are the heights of what is over and under the panels.
func (p *page) above() vg.Length { return margin + titleHeight*vg.Length(len(p.title)) }
func (p *page) below() vg.Length {
	return margin + withGap(p.legend.height()) + withGap(heightOf(p.caption))
}

func (p *page) rows(columns int) vg.Length { return vg.Length((len(p.frames) + columns - 1) / columns) }

// cellSize returns that of a panel with its text.
func (p *page) cellSize(columns int) vg.Point {
	return vg.Point{
		X: (p.width-2*margin+panelGap)/vg.Length(columns) - panelGap,
		Y: (p.height-p.above()-p.below()+blockGap)/p.rows(columns) - blockGap,
	}
}

// chooseColumns returns the most that fit, or on a page of a given height those that give the largest panels.
func (p *page) chooseColumns() int {
	size := func(columns int) vg.Length { return min(panelShape*p.cellSize(columns).X, p.cellSize(columns).Y) }
	best := 1
	for columns := 2; columns <= len(p.frames); columns++ {
		if p.height == 0 && p.cellSize(columns).X >= leastPanelWidth || p.height > 0 && size(columns) > size(best) {
			best = columns
		}
	}
	for best > 1 && p.rows(best-1) == p.rows(best) { // four panels go two by two, and not three and one
		best--
	}
	return best
}

func (p *page) naturalHeight(columns int) vg.Length {
	shape := vg.Length(panelShape)
	if p.rows(columns) > 1 {
		shape = stackedShape
	}
	panel := min(max(shape*p.cellSize(columns).X, leastPanelHeight), mostPanelHeight)
	return vg.Length(math.Ceil(float64(p.above() + p.rows(columns)*(panel+blockGap) - blockGap + p.below())))
}

// placeFrames gives all the frames the same insets, so that their axes line up.
// The ticks depend on the size of a frame, so the insets grow until they suffice.
func (p *page) placeFrames(columns int) (fit bool) {
	size := p.cellSize(columns)
	var shared insets
	for {
		needed := shared
		for i, f := range p.frames {
			left := margin + (size.X+panelGap)*vg.Length(i%columns)
			top := p.height - p.above() - (size.Y+blockGap)*vg.Length(i/columns)
			f.data = shared.within(vg.Rectangle{Min: vg.Point{X: left, Y: top - size.Y}, Max: vg.Point{X: left + size.X, Y: top}})
			if min(f.data.Size().X, f.data.Size().Y) < leastData {
				return false
			}
			needed = needed.union(f.insets())
		}
		if needed == shared {
			return true
		}
		needed.right = vg.Length(math.Ceil(float64(needed.right))) // or it would creep up for ever
		shared = needed
	}
}

func (p *page) draw(c draw.Canvas) {
	c.FillPolygon(white, corners(c.Rectangle))
	drawLines(c, p.title, titleText, vg.Point{X: p.width / 2, Y: p.height - margin}, titleHeight)
	for _, f := range p.frames {
		f.draw(c)
	}
	p.legend.draw(c, vg.Point{X: p.width / 2, Y: p.below() - blockGap})
	drawLines(c, p.caption, flushLeft(plainText), vg.Point{X: margin, Y: margin + heightOf(p.caption)}, lineHeight)
}
