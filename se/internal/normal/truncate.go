package normal

import (
	"gonum.org/v1/gonum/integrate/quad"

	"example.com/dgamp/se/internal/fast"
)

const (
	// farTail is where moments found from the hazard would lose over three digits.
	farTail = 5
	// narrowDecay is the change in log density over an interval below which a
	// difference of two tails would lose digits, and legendreOrder suffices.
	narrowDecay   = 2
	legendreOrder = 12
	// negligibleDecay is the fall in log density, to 1e-26, beyond which an
	// interval's far end has no effect.
	negligibleDecay = 60
)

// Truncated describes X ~ N(mean, sd²) restricted to an interval.
type Truncated struct {
	Mass float64 // probability of the interval
	Mean float64 // of X
	// Shift and Variance are the mean and variance of (X − mean)/sd.
	Shift, Variance float64
}

// Truncate restricts N(mean, sd²) to (lo, hi), either of which may be
// infinite. The moments are right to about 1e-12 even where Mass underflows.
func Truncate(mean, sd, lo, hi float64) Truncated {
	unit := 1 / sd
	a, b := (lo-mean)*unit, (hi-mean)*unit
	width := (hi - lo) * unit
	if a+b < 0 {
		t := Truncate(-mean, sd, -hi, -lo)
		t.Mean, t.Shift = -t.Mean, -t.Shift
		return t
	}
	switch {
	case width*max(1, b) < narrowDecay:
		mid := a + width/2
		mass, offset, variance := narrow(mid, width/2)
		return Truncated{Mass: mass, Mean: (lo+hi)/2 + sd*offset, Shift: mid + offset, Variance: variance}
	case a >= farTail:
		mass, excess, variance := distant(a, width)
		return Truncated{Mass: mass, Mean: lo + sd*excess, Shift: a + excess, Variance: variance}
	}
	// first and second are the integrals of u·φ and (u² − 1)·φ over the interval.
	mass := 1.0
	var first, second float64
	if a >= -underflow {
		mass, first = TailAndDensity(a)
		second = a * first
	}
	if b <= underflow {
		tail, density := TailAndDensity(b)
		mass -= tail
		first -= density
		second -= b * density
	}
	scale := 1 / mass
	shift := first * scale
	return Truncated{Mass: mass, Mean: mean + sd*shift, Shift: shift, Variance: 1 + second*scale - shift*shift}
}

// Shift is the mean of a standard normal variable restricted to the finite interval
// (lo, hi). It is [Truncate]'s Shift to 1e-13, at a part of the cost.
func Shift(lo, hi float64) float64 {
	// leastWidth is that below which the difference of two tails loses over two digits.
	const leastWidth = 0.01
	width := hi - lo
	switch {
	case lo+hi < 0:
		return -Shift(-hi, -lo)
	case width < leastWidth:
		return Truncate(0, 1, lo, hi).Shift
	case lo < 0:
		tailLo, densityLo := TailAndDensity(lo)
		tailHi, densityHi := TailAndDensity(hi)
		return (densityLo - densityHi) / (tailLo - tailHi)
	}
	decay := width * (lo + hi) / 2
	if decay > negligibleDecay {
		return 1 / mills(lo)
	}
	ratio := fast.Exp(-decay) // φ(hi)/φ(lo)
	return (1 - ratio) / (mills(lo) - ratio*mills(hi))
}

// distant handles (a, a+width) in the far tail, as the difference of two
// overshoots. It gives the mean's distance from a.
func distant(a, width float64) (mass, excess, variance float64) {
	first, second := overshoot(a)
	mass = Density(a) / (a + first)
	decay := width * (a + width/2)
	if decay < negligibleDecay {
		b := a + width
		firstB, secondB := overshoot(b)
		beyond := fast.Exp(-decay) * (a + first) / (b + firstB)
		first = (first - beyond*(firstB+width)) / (1 - beyond)
		second = (second - beyond*(secondB+width*(2*firstB+width))) / (1 - beyond)
		mass *= 1 - beyond
	}
	return mass, first, second - first*first
}

var legendreNodes, legendreWeights = func() (nodes, weights [legendreOrder]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], -1, 1)
	return nodes, weights
}()

// narrow handles mid ± half where the log density varies by at most narrowDecay, so
// that a fixed Gauss–Legendre rule is exact to rounding. It gives the mean's
// distance from mid.
func narrow(mid, half float64) (mass, offset, variance float64) {
	var m0, m1, m2 float64
	for i, x := range legendreNodes[:len(legendreNodes)/2] {
		t := half * x
		w := legendreWeights[i] * fast.Exp(-t*t/2)
		up := fast.Exp(-mid * t)
		odd, even := up-1/up, up+1/up
		m0 += w * even
		m1 += w * odd * t
		m2 += w * even * t * t
	}
	offset = m1 / m0
	return Density(mid) * half * m0, offset, m2/m0 - offset*offset
}
