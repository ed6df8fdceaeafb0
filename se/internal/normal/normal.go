// Package normal gives the tails and truncated moments of a normal variable,
// accurately however far out or narrow the interval is.
package normal

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// LogRoot2Pi is log √(2π).
	LogRoot2Pi = 0.91893853320467274178
	root2Pi    = math.Sqrt2 * math.SqrtPi
	// farTail is where the continued fraction takes over from erfc.
	farTail = 4
)

// Density is the standard normal density φ(x).
func Density(x float64) float64 { return math.Exp(-x*x/2) / root2Pi }

// Tail is Q(x) = P(U > x).
func Tail(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// Hazard is φ(x)/Q(x), the mean of U given U > x.
func Hazard(x float64) float64 {
	if x < farTail {
		return Density(x) / Tail(x)
	}
	excess, _ := overshoot(x)
	return x + excess
}

// LogMills is log(Q(x)/φ(x)), which is finite wherever x² is.
func LogMills(x float64) float64 {
	if x < 0 {
		return math.Log(Tail(x)) + x*x/2 + LogRoot2Pi
	}
	return -math.Log(Hazard(x))
}

// overshoot gives the first two moments of U − x given U > x ≥ farTail. They
// are products of the tails of Laplace's continued fraction for the hazard,
// x + 1/(x + 2/(x + …)), so nothing cancels.
func overshoot(x float64) (first, second float64) {
	tail := 0.0
	for k := 10 + math.Floor(600/(x*x)); k >= 2; k-- {
		tail = k / (x + tail)
	}
	first = 1 / (x + tail)
	return first, first * tail
}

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
	a, b, width := (lo-mean)/sd, (hi-mean)/sd, (hi-lo)/sd
	if a+b < 0 {
		t := Truncate(-mean, sd, -hi, -lo)
		t.Mean, t.Shift = -t.Mean, -t.Shift
		return t
	}
	switch {
	case width*max(1, b) < 2:
		mid := a + width/2
		mass, offset, variance := narrow(mid, width/2)
		return Truncated{mass, (lo+hi)/2 + sd*offset, mid + offset, variance}
	case a >= farTail:
		mass, excess, variance := distant(a, width)
		return Truncated{mass, lo + sd*excess, a + excess, variance}
	}
	mass, shift, second := 1.0, 0.0, 0.0
	if a > -40 {
		density := Density(a)
		mass, shift, second = Tail(a), density, a*density
	}
	if b < 40 {
		density := Density(b)
		mass, shift, second = mass-Tail(b), shift-density, second-b*density
	}
	shift /= mass
	return Truncated{mass, mean + sd*shift, shift, 1 + second/mass - shift*shift}
}

// distant handles (a, a+width) in the far tail, as the difference of two
// overshoots. It gives the mean's distance from a.
func distant(a, width float64) (mass, excess, variance float64) {
	first, second := overshoot(a)
	mass = Density(a) / (a + first)
	if decay := width * (a + width/2); decay < 60 {
		b := a + width
		firstB, secondB := overshoot(b)
		beyond := math.Exp(-decay) * (a + first) / (b + firstB)
		first = (first - beyond*(firstB+width)) / (1 - beyond)
		second = (second - beyond*(secondB+width*(2*firstB+width))) / (1 - beyond)
		mass *= 1 - beyond
	}
	return mass, first, second - first*first
}

var legendreNodes, legendreWeights = func() (nodes, weights [12]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], -1, 1)
	return nodes, weights
}()

// narrow handles mid ± half where the log density varies by at most 2, so that
// a fixed Gauss–Legendre rule is exact to rounding. It gives the mean's
// distance from mid.
func narrow(mid, half float64) (mass, offset, variance float64) {
	var m0, m1, m2 float64
	for i, x := range legendreNodes[:len(legendreNodes)/2] {
		t := half * x
		w := legendreWeights[i] * math.Exp(-t*t/2)
		up := math.Expm1(-mid * t)
		odd := up + up/(1+up) // 2·sinh(−mid·t)
		even := 1 + up + 1/(1+up)
		m0, m1, m2 = m0+w*even, m1+w*odd*t, m2+w*even*t*t
	}
	offset = m1 / m0
	return Density(mid) * half * m0, offset, m2/m0 - offset*offset
}
