package piecewise

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/quadrature"
)

// Jumps reports whether the function has a jump, other than one between values
// that are both next to nothing.
func (c *Curve) Jumps() bool {
	const visible = 1e-9
	_, top := c.Extremes()
	for i := 1; i < len(c.pieces); i++ {
		before, after := c.pieces[i-1].last, c.pieces[i].first
		size := math.Abs(after - before)
		if c.log {
			size = min(size, 1) * math.Exp(max(before, after)-min(top, 0))
		} else {
			size /= max(c.pieces[i-1].size, c.pieces[i].size, 1)
		}
		if c.pieces[i].joint == jump && size > visible {
			return true
		}
	}
	return false
}

// Features lists what an integral along the curve must be told: its jumps and
// kinks, with a width of 0, and the places where it turns or peaks. matters says
// whether a feature counts, given the highest value there. For a jump or a kink
// it is asked about a width of 0.
func (c *Curve) Features(matters func(f quadrature.Feature, value float64) bool) []quadrature.Feature {
	var breaks, turns []quadrature.Feature
	for i := 1; i < len(c.pieces)-1; i++ {
		p, before := &c.pieces[i], &c.pieces[i-1]
		if at := (quadrature.Feature{At: p.lo}); p.joint != smooth && !before.sliver && matters(at, max(before.last, p.first)) {
			if p.sliver && math.Abs(p.lo) <= sliverAtZero {
				at.At = 0
			}
			breaks = append(breaks, at)
		}
		if p.degree == 0 {
			continue
		}
		candidates := []quadrature.Feature{{At: p.mid, Width: 2 * p.half}}
		if p.degree == 1 && !c.log {
			candidates = nil
		}
		if extremum, ok := c.extremum(i); ok {
			candidates = append(candidates, extremum)
		}
		for _, f := range candidates {
			if matters(f, max(p.first, p.last)) {
				turns = append(turns, f)
			}
		}
	}
	return append(breaks, thin(turns)...)
}

// extremum returns the peak from which a piece of a logarithm falls, with the
// distance over which it falls by 1. For another curve it returns the turning
// point at which the piece starts.
func (c *Curve) extremum(index int) (quadrature.Feature, bool) {
	p := &c.pieces[index]
	if !c.log {
		before := &c.pieces[index-1]
		return quadrature.Feature{At: p.lo, Width: p.half}, (before.last-before.first)*(p.last-p.first) < 0
	}
	step, top, height := 1, p.lo, p.first
	neighbour, joint := &c.pieces[index-1], p.joint
	if p.last > p.first {
		step, top, height = -1, p.hi, p.last
		neighbour, joint = &c.pieces[index+1], c.pieces[index+1].joint
	}
	if joint == smooth && (neighbour.last-neighbour.first)*(p.last-p.first) > 0 {
		return quadrature.Feature{}, false
	}
	const mostPieces = 64 // a slower fall shows in the widths of the pieces
	for i, n := index, 0; i > 0 && i < len(c.pieces)-1 && n < mostPieces; i, n = i+step, n+1 {
		q := &c.pieces[i]
		if min(q.first, q.last) < height-1 {
			far := q.hi
			if step < 0 {
				far = q.lo
			}
			width := math.Abs(bisect(top, far, func(x float64) bool { return c.At(x) >= height-1 }) - top)
			return quadrature.Feature{At: top, Width: width}, width > 0
		}
	}
	return quadrature.Feature{}, false
}

// thin drops each feature that the panels around a narrower one will resolve.
func thin(features []quadrature.Feature) (kept []quadrature.Feature) {
	const (
		near   = 6   // widths
		graded = 128 // the ratio of widths over which one feature's panels extend
	)
	slices.SortStableFunc(features, func(a, b quadrature.Feature) int { return cmp.Compare(a.Width, b.Width) })
	for _, f := range features {
		covers := func(k quadrature.Feature) bool {
			return math.Abs(f.At-k.At) <= near*f.Width && f.Width <= graded*k.Width
		}
		if !slices.ContainsFunc(kept, covers) {
			kept = append(kept, f)
		}
	}
	return kept
}
