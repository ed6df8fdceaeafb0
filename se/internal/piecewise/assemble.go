package piecewise

import (
	"math"

	"example.com/dgamp/se/internal/chebyshev"
)

// outermost is the far end of the pieces outside the fitted range.
const outermost = 1e300

// assemble makes a curve of fitted intervals, which are in order.
func assemble(fitted []piece, s *source) *Curve {
	c := &Curve{variable: s.Variable, log: s.log}
	first, last := fitted[0], fitted[len(fitted)-1]
	c.add(constant(first.atPoint(first.lo), -outermost, first.lo), -outermost, first.lo)
	for i := 0; i < len(fitted); i++ {
		p := fitted[i]
		for ; i+1 < len(fitted) && p.continuesAs(fitted[i+1].polynomial); i++ {
			merged := constant(p.level, p.lo, fitted[i+1].hi)
			merged.size, merged.err = p.size, max(p.err, fitted[i+1].err)
			p.polynomial, p.hi = merged, fitted[i+1].hi
		}
		lo := p.lo
		for _, turn := range p.turningPoints() {
			c.add(p.polynomial, lo, turn)
			lo = turn
		}
		c.add(p.polynomial, lo, p.hi)
	}
	c.add(constant(last.atPoint(last.hi), last.hi, outermost), last.hi, outermost)
	for i := 2; i < len(c.pieces)-1; i++ {
		c.pieces[i].joint = jointOf(&c.pieces[i-1], &c.pieces[i])
	}
	c.setSpans()
	c.steps = c.stairs()
	return c
}

func (c *Curve) add(p *polynomial, lo, hi float64) {
	c.pieces = append(c.pieces, piece{polynomial: p, lo: lo, hi: hi, first: p.atPoint(lo), last: p.atPoint(hi)})
}

// continuesAs reports whether two polynomials are the same constant.
func (p *polynomial) continuesAs(next *polynomial) bool {
	return p.degree == 0 && next.degree == 0 && p.level == next.level && !p.sliver && !next.sliver
}

// turningPoints returns the places inside a piece at which its slope changes sign, beyond its error.
func (p *piece) turningPoints() (turns []float64) {
	const samples = 2 * chebyshev.Order
	if p.degree < 2 {
		return nil
	}
	noise := p.slopeError()
	var from, direction float64
	for i := range samples + 1 {
		x := p.mid - p.half*math.Cos(math.Pi*float64(i)/samples)
		slope := p.slopeAtPoint(x)
		if math.Abs(slope) <= noise {
			continue
		}
		if slope*direction < 0 {
			turn := bisect(from, x, func(x float64) bool { return p.slopeAtPoint(x)*direction > 0 })
			if turn > p.lo && turn < p.hi {
				turns = append(turns, turn)
			}
		}
		from, direction = x, math.Copysign(1, slope)
	}
	return turns
}

// bisect returns the last point from a towards b at which a condition holds. It must hold at a.
func bisect(a, b float64, holds func(x float64) bool) float64 {
	const steps = 80
	for range steps {
		if x := a/2 + b/2; holds(x) {
			a = x
		} else {
			b = x
		}
	}
	return a
}

// valueError bounds the error of a value. The samples may have missed the worst of it.
func (p *polynomial) valueError() float64 { return 16 * (p.err + fitTolerance*p.size) }

// slopeError bounds the error of a slope, by Markov's inequality.
func (p *polynomial) slopeError() float64 {
	return chebyshev.Order * chebyshev.Order * p.valueError() / p.half
}

func jointOf(before, after *piece) joint {
	shift := markSlack * math.Abs(after.lo) * (before.steepest + after.steepest)
	switch {
	case before.polynomial == after.polynomial:
		return smooth
	case before.sliver || after.sliver:
		return jump
	case before.last != after.first && !(math.Abs(after.first-before.last) <= before.valueError()+after.valueError()+shift):
		return jump
	case math.Abs(after.slopeAtPoint(after.lo)-before.slopeAtPoint(after.lo)) > before.slopeError()+after.slopeError():
		return kink
	}
	return smooth
}

func (c *Curve) setSpans() {
	behind, ahead := span{inf, -inf}, span{inf, -inf}
	for i := range c.pieces {
		p, q := &c.pieces[i], &c.pieces[len(c.pieces)-1-i]
		behind, ahead = behind.with(spanOf(p.first, p.last)), ahead.with(spanOf(q.first, q.last))
		p.behind, q.ahead = behind, ahead
	}
}
