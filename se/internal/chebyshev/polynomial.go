package chebyshev

import "math"

// Order is the number of terms in a [Polynomial].
const Order = order

// Node returns the i-th of the points in (−1, 1) at which a [Polynomial] interpolates.
func Node(i int) float64 { return point(i) }

// A Polynomial is one Chebyshev series on [−1, 1], for callers that choose their own pieces.
type Polynomial struct {
	terms series
}

// Interpolate returns the polynomial that has the given values at the nodes.
func Interpolate(values *[Order]float64) Polynomial {
	return Polynomial{terms: interpolate((*series)(values))}
}

// At returns the value at x.
func (p *Polynomial) At(x float64) float64 { return p.terms.at(x) }

// Trim drops the highest terms while they are at most negligible, and returns the degree that is left.
func (p *Polynomial) Trim(negligible float64) (degree int) {
	for degree = order - 1; degree > 0 && math.Abs(p.terms[degree]) <= negligible; degree-- {
		p.terms[degree] = 0
	}
	return degree
}

// Derivative returns the derivative times a factor.
func (p *Polynomial) Derivative(factor float64) Polynomial {
	var derivative Polynomial
	var above, twoAbove float64
	for k := order - 1; k > 0; k-- {
		above, twoAbove = twoAbove+2*float64(k)*factor*p.terms[k], above
		derivative.terms[k-1] = above
	}
	derivative.terms[0] /= 2
	return derivative
}

// Bound returns an upper bound on the absolute value.
func (p *Polynomial) Bound() (bound float64) {
	for _, term := range p.terms {
		bound += math.Abs(term)
	}
	return bound
}
