// Package normal gives the tails and truncated moments of a normal variable,
// accurately however far out or narrow the interval is.
package normal

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"example.com/dgamp/se/internal/fast"
)

const (
	// LogRoot2Pi is log √(2π).
	LogRoot2Pi = 0.91893853320467274178
	root2Pi    = math.Sqrt2 * math.SqrtPi
	// farTail is where moments found from the hazard would lose over three digits.
	farTail = 5
	// negligibleDecay is the fall in log density, to 1e-26, beyond which an interval's far end has no effect.
	negligibleDecay = 60
)

// Density is the standard normal density φ(x).
func Density(x float64) float64 { return fast.Exp(-x*x/2) * (1 / root2Pi) }

// Tail is Q(x) = P(U > x).
func Tail(x float64) float64 {
	tail, _ := tailAndDensity(x)
	return tail
}

func tailAndDensity(x float64) (tail, density float64) {
	if math.Abs(x) > 39 {
		return 0.5 - math.Copysign(0.5, x), 0
	}
	density = Density(x)
	if tail = density * mills(math.Abs(x)); x < 0 {
		tail = 1 - tail
	}
	return tail, density
}

// Hazard is φ(x)/Q(x), the mean of U given U > x.
func Hazard(x float64) float64 {
	if x >= 0 {
		return 1 / mills(x)
	}
	tail, density := tailAndDensity(x)
	return density / tail
}

// Mills's ratio Q/φ solves R′ = x·R − 1, which gives its Taylor series about
// any point from its value there. With 16 points a unit, 9 terms are exact to rounding.
const millsEnd, millsPoints = 16, 16

var millsSeries = func() (series [millsEnd*millsPoints + 1][9]float64) {
	for i := range series {
		x, c := float64(i)/millsPoints, &series[i]
		if x < 2 {
			c[0] = math.Erfc(x/math.Sqrt2) / 2 / Density(x)
		} else {
			excess, _ := overshoot(x)
			c[0] = 1 / (x + excess)
		}
		c[1] = x*c[0] - 1
		for k := 2; k < len(c); k++ {
			c[k] = (x*c[k-1] + c[k-2]) / float64(k)
		}
	}
	return series
}()

// mills is Q(x)/φ(x) for x ≥ 0.
func mills(x float64) float64 {
	if !(x < millsEnd) {
		excess, _ := overshoot(x)
		return 1 / (x + excess)
	}
	i := int(x*millsPoints + 0.5)
	c, d := &millsSeries[i], x-float64(i)/millsPoints
	d2 := d * d
	return c[0] + (d*(c[1]+d*c[2]) + d2*d*((c[3]+d*c[4])+d2*((c[5]+d*c[6])+d2*(c[7]+d*c[8]))))
}

// LogMills is log(Q(x)/φ(x)), which is finite wherever x² is.
func LogMills(x float64) float64 {
	if x < 0 {
		return math.Log(Tail(x)) + x*x/2 + LogRoot2Pi
	}
	return math.Log(mills(x))
}

// overshoot gives the first two moments of U − x given U > x ≥ 2. They
// are products of the tails of Laplace's continued fraction for the hazard,
// x + 1/(x + 2/(x + …)), so nothing cancels.
func overshoot(x float64) (first, second float64) {
	above, below, unit := 0.0, 1.0, 1/x // the tail is above/below, so only the end divides
	for k := 10 + math.Floor(600*unit*unit); k >= 2; k-- {
		above, below = k*unit*below, below+unit*above
	}
	tail := above / below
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
	unit := 1 / sd
	a, b, width := (lo-mean)*unit, (hi-mean)*unit, (hi-lo)*unit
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
		mass, shift = tailAndDensity(a)
		second = a * shift
	}
	if b < 40 {
		tail, density := tailAndDensity(b)
		mass, shift, second = mass-tail, shift-density, second-b*density
	}
	scale := 1 / mass
	shift *= scale
	return Truncated{mass, mean + sd*shift, shift, 1 + second*scale - shift*shift}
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
		tailLo, densityLo := tailAndDensity(lo)
		tailHi, densityHi := tailAndDensity(hi)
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
	if decay := width * (a + width/2); decay < 60 {
		b := a + width
		firstB, secondB := overshoot(b)
		beyond := fast.Exp(-decay) * (a + first) / (b + firstB)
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
		w := legendreWeights[i] * fast.Exp(-t*t/2)
		up := fast.Exp(-mid * t)
		odd, even := up-1/up, up+1/up
		m0, m1, m2 = m0+w*even, m1+w*odd*t, m2+w*even*t*t
	}
	offset = m1 / m0
	return Density(mid) * half * m0, offset, m2/m0 - offset*offset
}
