// Package piecewise replaces a user's function by piecewise polynomials, and
// integrates the result against a normal density of any mean and width.
//
// [Fit] and [FitLog] find the function's jumps, kinks and peaks once. A density,
// a probability or a rate is fitted in its logarithm, so that its tails keep
// their relative accuracy. [Curve.Observe] then gives the posterior of a normal
// variable whose likelihood depends on the curve.
package piecewise

import (
	"math"
	"sort"

	"example.com/dgamp/se/internal/chebyshev"
)

var inf = math.Inf(1)

// A Curve is a fitted function. It never changes, so it is safe for concurrent use.
type Curve struct {
	variable string
	// pieces covers the real line in order. The first and the last lie outside
	// the range that was fitted.
	pieces []piece
	log    bool
	// confined is set if the function is known to be negligible outside that range.
	confined bool
	// steps is set if the curve is the logarithm of a few constants.
	steps []stair
}

// A piece is an interval on which the curve is one polynomial, and monotone.
type piece struct {
	*polynomial
	lo, hi      float64
	first, last float64 // the values at lo and hi
	joint       joint   // how it meets the piece before
	// The values of this piece and all before it, and of this piece and all after it.
	behind, ahead span
}

// A joint says how two pieces meet.
type joint uint8

const (
	smooth joint = iota
	kink
	jump
)

// A span is a range of values.
type span struct {
	least, most float64
}

func spanOf(a, b float64) span { return span{min(a, b), max(a, b)} }

func (s span) with(other span) span { return span{min(s.least, other.least), max(s.most, other.most)} }

// A polynomial is a function of ξ = (x − mid)/half. Its derivatives are in x.
type polynomial struct {
	mid, half          float64
	degree             int
	level              float64 // the value, if the degree is 0
	value, slope, bend chebyshev.Polynomial
	// Bounds on the absolute values of those three.
	size, steepest, sharpest float64
	err                      float64 // the largest error that was seen
	// sliver marks a constant that stands for a singularity, over a few hundred
	// floating-point numbers.
	sliver bool
}

func constant(level, lo, hi float64) *polynomial {
	return &polynomial{mid: lo/2 + hi/2, half: hi/2 - lo/2, level: level}
}

// coordinate returns the ξ of origin + offset.
func (p *polynomial) coordinate(origin, offset float64) float64 {
	return ((origin - p.mid) + offset) / p.half
}

func (p *polynomial) at(xi float64) float64 {
	if p.degree == 0 {
		return p.level
	}
	return p.value.At(xi)
}

func (p *polynomial) atPoint(x float64) float64 { return p.at(p.coordinate(x, 0)) }

func (p *polynomial) slopeAtPoint(x float64) float64 { return p.slope.At(p.coordinate(x, 0)) }

// scale returns the distance over which the polynomial's derivatives are known.
func (p *polynomial) scale() float64 {
	if p.degree == 0 && !p.sliver && p.err == 0 {
		return inf
	}
	return p.half
}

// locate returns the index of the piece that holds origin + offset.
func (c *Curve) locate(origin, offset float64) int {
	return sort.Search(len(c.pieces)-1, func(i int) bool { return offset < c.pieces[i].hi-origin })
}

// isOutside reports whether a piece lies where the function is not known.
func (c *Curve) isOutside(index int) bool {
	return !c.confined && (index == 0 || index == len(c.pieces)-1)
}

// At returns the value at x, which for a curve from [FitLog] is a logarithm.
func (c *Curve) At(x float64) float64 { return c.valueAt(x, 0) }

func (c *Curve) valueAt(origin, offset float64) float64 {
	p := &c.pieces[c.locate(origin, offset)]
	return p.at(p.coordinate(origin, offset))
}

// Extremes returns the least and the greatest value of the whole curve.
func (c *Curve) Extremes() (least, most float64) {
	return c.pieces[0].ahead.least, c.pieces[0].ahead.most
}

// Mirrors reports whether c(x) = sign·other(−x), to the accuracy of the fit.
func (c *Curve) Mirrors(other *Curve, sign float64) bool {
	return c.reflects(other, sign) && other.reflects(c, sign)
}

func (c *Curve) reflects(other *Curve, sign float64) bool {
	const (
		rounding = 1e-13
		nearEnd  = 1e-12 // a relative distance
		faint    = 600   // so far below its top, a logarithm may have underflowed on one side only
	)
	_, top := c.Extremes()
	for _, p := range c.pieces[1 : len(c.pieces)-1] {
		// A piece may be very long, so its ends are probed too.
		width := p.hi - p.lo
		inset := func(end float64) float64 { return min(nearEnd*max(math.Abs(end), sliverAtZero), width/8) }
		for _, x := range [...]float64{p.lo + inset(p.lo), p.lo + 0.13*width, p.lo + 0.71*width, p.hi - inset(p.hi)} {
			image := &other.pieces[other.locate(-x, 0)]
			own, mirrored := p.atPoint(x), sign*image.atPoint(-x)
			if p.sliver || image.sliver || own == mirrored || c.log && max(own, mirrored) < min(top, 0)-faint {
				continue
			}
			shift := markSlack * math.Abs(x) * (p.steepest + image.steepest)
			if !(math.Abs(own-mirrored) <= rounding*max(p.size, image.size)+2*(p.err+image.err)+shift) {
				return false
			}
		}
	}
	return true
}
