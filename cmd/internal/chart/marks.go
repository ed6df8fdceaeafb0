package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A mark is a point of a series that may get its marker.
type mark struct {
	series *Series
	index  int
	at     vg.Point
	// below is set if it is under the scale. It is then an arrow at the bottom.
	below bool
}

const (
	// fewMarks is the most points of a series that are each worth a mark.
	fewMarks = 15
	// markDistance keeps two marks from touching, and lineMarkDistance spaces those
	// along a line of many points. Both are in points.
	markDistance     = 5.5
	lineMarkDistance = 30
)

// takesTurns reports whether a mark may be left out to let another be seen.
func (s *Series) takesTurns() bool {
	return s.Marker != 0 && (s.Style.isLine() || len(s.X) > fewMarks)
}

// candidateMarks returns all that are over or under the frame, from left to right.
func (f *frame) candidateMarks() (marks []mark) {
	for k := range f.Series {
		s := &f.Series[k]
		isSeen := slices.ContainsFunc(s.Y, f.y.holds)
		for i := 0; s.hasMarks() && i < len(s.X); i++ {
			at, exists := f.place(s.X[i], s.Y[i])
			if !exists || !f.x.holds(s.X[i]) || f.y.share(s.Y[i]) > 1 {
				continue
			}
			below := f.y.share(s.Y[i]) < 0
			isExact := math.IsInf(s.Y[i], -1)
			if below && s.Style.isLine() && isSeen && !isExact { // its line shows where it went
				continue
			}
			if s.OnlyBelow && !below {
				continue
			}
			at.Y = max(at.Y, f.data.Min.Y)
			marks = append(marks, mark{series: s, index: i, at: at, below: below})
		}
	}
	slices.SortStableFunc(marks, func(a, b mark) int { return cmp.Compare(a.at.X, b.at.X) })
	return marks
}

// marks chooses those to draw. Where series run together they take turns, so that none hides the rest.
func (f *frame) marks() (chosen []mark) {
	latest := map[*Series]int{} // one more than the index in chosen
	candidates := f.candidateMarks()
	for len(candidates) > 0 {
		count := 1
		for count < len(candidates) && candidates[count].at.X == candidates[0].at.X {
			count++
		}
		column := candidates[:count]
		candidates = candidates[count:]
		slices.SortStableFunc(column, func(a, b mark) int { return latest[a.series] - latest[b.series] })
		for _, m := range column {
			own := latest[m.series]
			if m.series.takesTurns() && (m.touches(chosen) || own > 0 && m.crowds(chosen[own-1])) {
				continue
			}
			chosen = append(chosen, m)
			latest[m.series] = len(chosen)
		}
	}
	return chosen
}

// touches reports whether the mark would touch one of some that are in order and to its left.
func (m mark) touches(others []mark) bool {
	for i := len(others) - 1; i >= 0 && m.at.X-others[i].at.X < markDistance; i-- {
		if distance(m.at, others[i].at) < markDistance {
			return true
		}
	}
	return false
}

// crowds reports whether the mark is too soon after the previous one of its line.
func (m mark) crowds(previous mark) bool {
	isSpaced := m.series.Style.isLine() && len(m.series.X) > fewMarks && m.below == previous.below
	return isSpaced && distance(m.at, previous.at) < lineMarkDistance
}

func (m mark) draw(c draw.Canvas, f *frame) {
	m.series.drawErrorBar(c, f, m.index)
	if !m.below {
		m.series.drawMark(c, m.at)
		return
	}
	drawArrow(c, m.at, m.series.colour())
	if m.series.Marker != 0 { // which says whose arrow it is, as for an upper limit
		m.series.drawMark(c, m.at.Add(vg.Point{Y: arrowLength + markRadius}))
	}
}

func distance(a, b vg.Point) vg.Length {
	return vg.Length(math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)))
}
