package channel

import (
	"math"
	"sync"

	"example.com/dgamp/se/internal/fast"
)

// This file is the fast path of [Expect] for abs. With s = z + w and v the assumed variance,
//
//	v·M = θ − s·tanh(θ·s/v)
//
// so each moment is a mean of h(θ·s) or of s²·h(θ·s). For standard normal a and b with correlation ρ,
// and c = 1 − ρ², the product a·b = ±c·x has the density (√c/π)·exp(±ρ·x)·K₀(x) in x. Weighting it by b²
// puts c·x·K₁(x) in place of K₀(x). One sum over ln x is then left.

// The lattice in ln x. Its even points alone, and its odd ones, leave an error of about exp(−π²/0.25).
const (
	productStep               = 0.125
	leastProduct, mostProduct = -90, 50
	// productDepth is the range of ln x below the smallest scale that still counts, and
	// productTail the multiple of the largest scale.
	productDepth, productTail = 38, 50
)

// A productPoint has exp(x)·K₀(x) and exp(x)·x·K₁(x).
type productPoint struct{ x, k0, xk1 float64 }

var productLattice = sync.OnceValue(func() (points []productPoint) {
	for logX := float64(leastProduct); logX <= mostProduct; logX += productStep {
		points = append(points, newProductPoint(math.Exp(logX)))
	}
	return points
})

// newProductPoint sums exp(x)·Kₙ(x) = ∫ exp(−x·(cosh t − 1))·cosh(n·t) dt over t > 0.
func newProductPoint(x float64) productPoint {
	const tiny, eulerGamma, negligible = 1e-18, 0.5772156649015329, 45
	if x < tiny {
		return productPoint{x: x, k0: -math.Log(x/2) - eulerGamma, xk1: 1}
	}
	step := min(0.2, 0.5/math.Sqrt(x))
	k0, k1 := 0.5, 0.5
	for i := 1.0; ; i++ {
		half := math.Sinh(i * step / 2)
		excess := 2 * half * half // cosh t − 1
		if x*excess > negligible {
			return productPoint{x: x, k0: step * k0, xk1: step * x * k1}
		}
		weight := math.Exp(-x * excess)
		k0 += weight
		k1 += weight * (1 + excess)
	}
}

// A productLaw is that of θ·s.
type productLaw struct {
	setting
	// total is the variance of s, and unit the θ·s at x = 1.
	total, unit      float64
	rho, unexplained float64
	// aligned is set if θ is near s. The moments are then those of a linear channel plus a term
	// in 1 − tanh, which keeps their digits as the error vanishes.
	aligned bool
}

func (abs) meshMoments(s setting) (Moments, bool) {
	const mostCaution = 100 // the assumed over the true variance, beyond which K₁ − K₀ loses too many digits
	const alignedRho = 0.7
	v, rest := s.assumed.spread(), s.rest.spread()
	if !(s.sd > 0 && v > 0 && rest > 0 && v < mostCaution*rest) {
		return Moments{}, false
	}
	law := productLaw{setting: s, total: s.gain()*s.gain() + rest}
	law.rho, law.unexplained = s.gain()/math.Sqrt(law.total), rest/law.total
	law.unit = s.sd * math.Sqrt(law.total) * law.unexplained
	law.aligned = law.rho > alignedRho
	slowest := law.unexplained / (1 + math.Abs(law.rho)) // the density's rate of decay, 1 − |ρ|
	if law.aligned {
		slowest = min(1, slowest+2*law.unit/v)
	}
	first := (min(0, math.Log(v/law.unit)) - productDepth - leastProduct) / productStep
	last := (math.Log(productTail/slowest) - leastProduct) / productStep
	points := productLattice()
	if !(first >= 0 && last < float64(len(points))) {
		return Moments{}, false
	}
	var halves [2]Moments
	for i, point := range points[int(first):int(last)] {
		law.add(&halves[i%2], point)
	}
	return law.finish(halves)
}

// add adds the terms of θ·s = ±unit·x to the parts of v·Slope, v·Response and v²·Power that need a sum.
func (l *productLaw) add(sum *Moments, at productPoint) {
	v, product := l.assumed.spread(), l.unit*at.x
	weight := 2 * productStep * at.x * math.Sqrt(l.unexplained) / math.Pi
	plain, squared := weight*at.k0*product, weight*at.xk1*l.total*l.unexplained // the weights of |θ·s| and of s²
	likelier := fast.Exp(-at.x * l.unexplained / (1 + math.Abs(l.rho)))
	gap := -math.Expm1(-2 * math.Abs(l.rho) * at.x) // 1 less the ratio of the two signs' densities
	rarer := likelier * fast.Exp(-2*math.Abs(l.rho)*at.x)
	both, difference := likelier+rarer, math.Copysign(likelier*gap, l.rho)
	tanh, rest := math.Tanh(product/v), 2/(1+fast.Exp(min(2*product/v, logHuge)))
	slope := l.gain() / l.sd // of E[s | θ]

	sum.Slope -= both * squared * rest * (2 - rest) / v
	if l.aligned {
		same, opposite := likelier*rest, rarer*(2-rest)
		sum.Response += (same*(slope*plain-squared) - opposite*(slope*plain+squared)) / l.rest.spread()
		sum.Power += same*(2*plain-squared*(2-rest)) - opposite*(2*plain+squared*rest)
		return
	}
	sum.Response += tanh * (difference*squared - both*slope*plain) / l.rest.spread()
	sum.Power += both * tanh * (squared*tanh - 2*plain)
}

// logHuge is an exponent beyond which 1 − tanh is nothing, and below which exp is finite.
const logHuge = 700

// finish adds the closed-form parts, and checks the two halves of the lattice against each other.
func (l *productLaw) finish(halves [2]Moments) (Moments, bool) {
	const mostCancellation = 1e3
	v := l.assumed.spread()
	known := Moments{Slope: 1, Power: l.sd * l.sd}
	if l.aligned {
		known.Response, known.Power = 1, l.offset*l.offset+l.rest.spread()
	}
	settled := true
	total := func(known, even, odd float64) float64 {
		sum := known + (even+odd)/2
		settled = settled && math.Abs(even-odd) <= nestedTolerance*math.Abs(sum) && known <= mostCancellation*math.Abs(sum)
		return sum
	}
	m := Moments{
		Slope:    total(known.Slope, halves[0].Slope, halves[1].Slope) / v,
		Response: total(known.Response, halves[0].Response, halves[1].Response) / v,
		Power:    total(known.Power, halves[0].Power, halves[1].Power) / v / v,
	}
	return m, settled && m.finite()
}
