package chebyshev

import (
	"math"
	"slices"
	"sync/atomic"
)

// finestShare is the width, relative to the first, at which a piece is no longer halved.
const finestShare = 1.0 / 64

// A Curve tabulates a function of one variable.
type Curve struct {
	f         func(x float64) (float64, error)
	tolerance func(x, y float64) float64
	lo, width float64
	roots     []atomic.Pointer[piece]
	sampler   sampler[piece]
}

// A piece is a series, two halves, or neither where f is called directly.
type piece struct {
	series *series
	halves *[2]atomic.Pointer[piece]
}

// NewCurve tabulates f on [lo, hi), starting from pieces of the given width.
// tolerance gives the absolute error allowed where f(x) = y. f may be +Inf.
func NewCurve(f func(x float64) (float64, error), lo, hi, width float64, tolerance func(x, y float64) float64) *Curve {
	roots := make([]atomic.Pointer[piece], int((hi-lo)/width))
	return &Curve{f: f, tolerance: tolerance, lo: lo, width: width, roots: roots}
}

// At returns f(x), from the table wherever it covers x.
func (c *Curve) At(x float64) (float64, error) {
	index := math.Floor((x - c.lo) / c.width)
	if !(index >= 0 && index < float64(len(c.roots))) {
		return c.f(x)
	}
	slot := &c.roots[int(index)]
	half := c.width / 2
	mid := c.lo + index*c.width + half
	for {
		p := slot.Load()
		if p == nil {
			var err error
			p, err = c.fill(slot, mid, half)
			if err != nil {
				return 0, err
			}
		}
		switch {
		case p.series != nil:
			return p.series.at((x - mid) / half), nil
		case p.halves == nil:
			return c.f(x)
		}
		half /= 2
		if x < mid {
			slot = &p.halves[0]
			mid -= half
		} else {
			slot = &p.halves[1]
			mid += half
		}
	}
}

func (c *Curve) fill(slot *atomic.Pointer[piece], mid, half float64) (*piece, error) {
	sample := func(i int) (float64, error) { return c.f(mid + half*point(i)) }
	fit := func(values []float64) *piece { return c.fit(values, mid, half) }
	return c.sampler.fill(slot, order+len(probes), sample, fit)
}

// fit makes a piece of the values at the nodes and the probes.
func (c *Curve) fit(values []float64, mid, half float64) *piece {
	if math.IsInf(slices.Min(values), 1) {
		return &piece{}
	}
	s := interpolate((*series)(values))
	switch {
	case c.matches(&s, values[order:], mid, half):
		return &piece{series: &s}
	case 2*half <= finestShare*c.width:
		return &piece{}
	}
	return &piece{halves: new([2]atomic.Pointer[piece])}
}

// matches reports whether s has the given values at the probes.
func (c *Curve) matches(s *series, values []float64, mid, half float64) bool {
	for i, probe := range probes {
		if !(math.Abs(s.at(probe)-values[i]) <= c.tolerance(mid+half*probe, s[0])) {
			return false
		}
	}
	return !math.IsInf(s[0], 0)
}
