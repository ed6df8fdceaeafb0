// Package twogauss integrates the posterior of a mixture of two Gaussians with
// zero means, such as the Bernoulli–Gaussian prior, in well under a microsecond.
//
// Given an input u, the wider component has the probability p = σ(Offset + Curvature·u²),
// for the sigmoid σ, and the narrower one q = 1 − p. The posterior mean is u times a
// blend of two gains, so every moment of it is made of E[U²p²], E[U²pq] and E[U²q²].
// Each of those is a sum of positive terms, and keeps its digits however small it is.
package twogauss

import (
	"math"
	"math/cmplx"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// Odds are the log odds of the wider component, Offset + Curvature·|u|².
type Odds struct {
	Offset, Curvature float64
}

// largestOffset keeps the square of a probability far from underflow.
const largestOffset = 300

func (o Odds) inRange() bool {
	return math.Abs(o.Offset) < largestOffset && o.Curvature > 0 && !math.IsInf(o.Curvature, 1)
}

// Shares divide E[U²] = 1 into three.
type Shares struct {
	Wide   float64 // E[U²p²]
	Mixed  float64 // E[U²pq], which counts twice
	Narrow float64 // E[U²q²]
}

const (
	// logAccuracy is minus the log of the error that a step is chosen for. That is
	// 8e-20, which leaves room for the factor of some thousands that a double pole brings.
	logAccuracy = 44
	// longestStep leaves every other point an error of 3e-9 on the normal density alone.
	longestStep = 0.45
	// halfAgreement is how far the sum over every other point may be from the whole.
	// Halving the step squares the error.
	halfAgreement = 1e-6
	// negligibleTerm is the share of a sum at which its falling terms end.
	negligibleTerm = 1e-17
	// leastRemainder is the least that is found by subtraction from 1, at the cost of one digit.
	leastRemainder = 0.125
	// maxPoints is where adaptive panels become cheaper.
	maxPoints = 3000
)

// Real returns the shares for a standard normal U, to about 1e-15 of each. It uses the
// trapezoidal rule, and reports false if that takes too many points or fails its check.
func (o Odds) Real() (Shares, bool) {
	if !o.inRange() {
		return Shares{}, false
	}
	step := o.step()
	var latest, other Shares // the sums over the points of the latest one's parity, and over the others
	for i := 1; i <= maxPoints; i++ {
		u := float64(i) * step
		weight := 2 * step * u * u * normal.Density(u)
		against := fast.Exp(-o.Offset - o.Curvature*u*u)
		p := 1 / (1 + against)
		q := against * p
		term := Shares{Wide: weight * p * p, Mixed: weight * p * q, Narrow: weight * q * q}
		latest, other = other.plus(term), latest
		// Each integrand has one peak, and that of Narrow has fallen further than that of Mixed.
		if !(term.Mixed < negligibleTerm*other.Mixed) {
			continue
		}
		sum := latest.plus(other)
		wide := 1 - 2*sum.Mixed - sum.Narrow
		switch {
		case wide >= leastRemainder:
			sum.Wide = wide
		case !(term.Wide < negligibleTerm*sum.Wide):
			continue
		case !agree(latest.Wide, other.Wide):
			return Shares{}, false
		}
		return sum, agree(latest.Mixed, other.Mixed) && agree(latest.Narrow, other.Narrow)
	}
	return Shares{}, false
}

func (s Shares) plus(t Shares) Shares {
	return Shares{Wide: s.Wide + t.Wide, Mixed: s.Mixed + t.Mixed, Narrow: s.Narrow + t.Narrow}
}

func agree(a, b float64) bool { return math.Abs(a-b) <= halfAgreement*(a+b) }

// step returns one that meets logAccuracy. At a distance d from the real axis, short of
// the sigmoid's nearest pole, the error is exp(−2π·d/step) times what the integrand has grown by.
func (o Odds) step() float64 {
	pole := imag(cmplx.Sqrt(complex(-o.Offset/o.Curvature, math.Pi/o.Curvature)))
	precision := 1.0 // of the narrowest Gaussian among the integrands
	if o.Offset > 0 {
		precision += 4 * o.Curvature // since q² is then one
	}
	d := min(pole, math.Sqrt(2*logAccuracy/precision))
	return min(2*math.Pi*d/(logAccuracy+precision*d*d/2), longestStep/math.Sqrt(precision))
}
