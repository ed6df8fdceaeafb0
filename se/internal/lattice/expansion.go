package lattice

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/internal/normal"
)

// The coefficients of an [Expansion] are sums over the multiples of expansionStep, up to expansionReach.
const (
	maxTerms       = 320
	expansionStep  = 0.0625
	expansionReach = 8.5
	halfPoints     = int(expansionReach/expansionStep) + 1
)

// An Expansion holds a function of a standard normal variable as a sum of orthonormal
// Hermite polynomials. By Mehler's formula, E[f(U)·g(V)] = Σ ρᵏ·fₖ·gₖ if U and V have the
// correlation ρ. That pays where each function is in many such products.
type Expansion struct {
	terms [maxTerms]float64
	// Rest is the mean square that the terms leave out. A product errs by at most the geometric mean of the two rests,
	// times the last power of the correlation.
	Rest float64
}

// hermiteWeights[k][i] is the k-th polynomial at the i-th point from 0 up, times that point's weight.
var hermiteWeights = sync.OnceValue(func() *[maxTerms][halfPoints]float64 {
	table := new([maxTerms][halfPoints]float64)
	for i := range halfPoints {
		u := float64(i) * expansionStep
		before, now := 0.0, expansionStep*normal.Density(u)
		if i == 0 { // it is its own mirror image
			now /= 2
		}
		for k := range maxTerms {
			table[k][i] = now
			before, now = now, (u*now-math.Sqrt(float64(k))*before)/math.Sqrt(float64(k+1))
		}
	}
	return table
})

// Set makes e the expansion of a function. fill is as for a [Factor].
func (e *Expansion) Set(fill func(points []float64)) {
	const rounding = 2e-15 // of a mean square, and so of the rest
	var values [2 * halfPoints]float64
	above, below := values[:halfPoints], values[halfPoints:]
	for i := range above {
		above[i], below[i] = float64(i)*expansionStep, -float64(i)*expansionStep
	}
	fill(values[:])
	weights := hermiteWeights()
	power := 0.0
	for i, weight := range weights[0] {
		power += weight * (above[i]*above[i] + below[i]*below[i])
		above[i], below[i] = above[i]+below[i], above[i]-below[i]
	}
	byParity := [2][]float64{above, below}
	for k := range e.terms {
		e.terms[k] = floats.Dot(weights[k][:], byParity[k%2])
	}
	e.Rest = max(power-floats.Dot(e.terms[:], e.terms[:]), rounding*power)
}

// Powers holds those of a correlation.
type Powers [maxTerms]float64

// Set fills in the powers of the given correlation.
func (p *Powers) Set(correlation float64) {
	const negligible = 1e-200 // which keeps subnormal numbers out of the products
	clear(p[:])
	for k, power := 0, 1.0; k < maxTerms && math.Abs(power) > negligible; k++ {
		p[k] = power
		power *= correlation
	}
}

// Product returns E[f(U)·g(V)] at that correlation.
func (p *Powers) Product(f, g *Expansion) float64 {
	var even, odd float64
	for k := 0; k < maxTerms; k += 2 {
		even += p[k] * f.terms[k] * g.terms[k]
		odd += p[k+1] * f.terms[k+1] * g.terms[k+1]
	}
	return even + odd
}
