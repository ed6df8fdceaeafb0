// Package normal gives the tails and truncated moments of a normal variable,
// accurately however far out or narrow the interval is.
package normal

import (
	"math"

	"example.com/dgamp/se/internal/fast"
)

const (
	// LogRoot2Pi is log √(2π).
	LogRoot2Pi = 0.91893853320467274178
	root2Pi    = math.Sqrt2 * math.SqrtPi
	// underflow is where the density does, and the tail with it.
	underflow = 39
)

// Density is the standard normal density φ(x).
func Density(x float64) float64 { return fast.Exp(-x*x/2) * (1 / root2Pi) }

// Tail is Q(x) = P(U > x).
func Tail(x float64) float64 {
	tail, _ := TailAndDensity(x)
	return tail
}

// TailAndDensity returns Q(x) and φ(x), for the cost of one.
func TailAndDensity(x float64) (tail, density float64) {
	if math.Abs(x) > underflow {
		return 0.5 - math.Copysign(0.5, x), 0
	}
	density = Density(x)
	tail = density * mills(math.Abs(x))
	if x < 0 {
		tail = 1 - tail
	}
	return tail, density
}

// Hazard is φ(x)/Q(x), the mean of U given U > x.
func Hazard(x float64) float64 {
	if x >= 0 {
		return 1 / mills(x)
	}
	tail, density := TailAndDensity(x)
	return density / tail
}

// HazardAndSlope returns the hazard h and its derivative h·(h − x), which loses
// at most millsEnd² ulps to the difference.
func HazardAndSlope(x float64) (hazard, slope float64) {
	if x < millsEnd {
		hazard = Hazard(x)
		return hazard, hazard * (hazard - x)
	}
	excess, _ := overshoot(x)
	return x + excess, (x + excess) * excess
}

// Mills's ratio Q/φ solves R′ = x·R − 1, which gives its Taylor series about
// any point from its value there. With 16 points a unit, 9 terms are exact to rounding.
const (
	millsEnd    = 16 // beyond which the continued fraction is as quick
	millsPoints = 16
	millsTerms  = 9
	// fractionStart is where the continued fraction becomes practical.
	fractionStart = 2
)

var millsSeries = func() (series [millsEnd*millsPoints + 1][millsTerms]float64) {
	for i := range series {
		x := float64(i) / millsPoints
		c := &series[i]
		if x < fractionStart {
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
	c := &millsSeries[i]
	d := x - float64(i)/millsPoints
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

// overshoot gives the first two moments of U − x given U > x ≥ fractionStart. They
// are products of the tails of Laplace's continued fraction for the hazard,
// x + 1/(x + 2/(x + …)), so nothing cancels.
func overshoot(x float64) (first, second float64) {
	// The fraction is exact to rounding at a depth of leastDepth + depthScale/x².
	const leastDepth, depthScale = 10, 600
	unit := 1 / x
	above, below := 0.0, 1.0 // the tail is above/below, so only the end divides
	for k := leastDepth + math.Floor(depthScale*unit*unit); k >= 2; k-- {
		above, below = k*unit*below, below+unit*above
	}
	tail := above / below
	first = 1 / (x + tail)
	return first, first * tail
}
