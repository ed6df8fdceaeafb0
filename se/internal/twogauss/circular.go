package twogauss

import (
	"math"

	"example.com/dgamp/se/internal/fast"
)

// seriesTerms leave an alternating series a relative error of 2/5.83^22 = 3e-17.
const seriesTerms = 22

// seriesWeights sum an alternating series Σ (−1)ⁿ·aₙ whose aₙ are the moments of a positive
// measure on [0, 1], by the method of Cohen, Rodriguez Villegas and Zagier. They are
// the tails of the coefficients of the Chebyshev polynomial T(1 + 2x), over their sum.
var seriesWeights = func() (weights [seriesTerms]float64) {
	var coefficients [seriesTerms + 1]float64
	coefficients[0] = 1
	for k := range seriesTerms {
		coefficients[k+1] = coefficients[k] * float64(2*(seriesTerms*seriesTerms-k*k)) / float64((2*k+1)*(k+1))
	}
	tail := 0.0
	for n := seriesTerms - 1; n >= 0; n-- {
		tail += coefficients[n+1]
		weights[n] = tail
	}
	for n := range weights {
		weights[n] /= tail + coefficients[0]
		if n%2 == 1 {
			weights[n] = -weights[n]
		}
	}
	return weights
}()

// Circular returns E[|U|²p] for a standard complex normal U, to about 1e-15 of itself. It
// reports false if the odds are out of range.
//
// T = |U|² is exponential. On either side of even odds the sigmoid is a geometric
// series, each of whose terms has an elementary integral.
func (o Odds) Circular() (float64, bool) {
	if !o.inRange() {
		return 0, false
	}
	if o.Offset >= 0 {
		return o.beyond(0, math.Exp(-o.Offset)), true
	}
	even := -o.Offset / o.Curvature
	return o.beyond(even, 1) + o.before(even), true
}

// beyond is the part in which T > start, where the odds against are at most 1.
func (o Odds) beyond(start, against float64) float64 {
	sum, power := 0.0, 1.0
	for n, weight := range seriesWeights {
		length := 1 / (1 + float64(n)*o.Curvature)
		sum += weight * power * length * (start + length)
		power *= against
	}
	return sum * fast.Exp(-start)
}

// before is the part in which T < even, where the odds reach 1. Its term n is
// e^(n·Offset) times the integral of t·e^(rate·t), with rate = n·Curvature − 1.
func (o Odds) before(even float64) float64 {
	first := math.Exp(o.Offset)
	atEven := fast.Exp(-even)
	sum, atZero := 0.0, 1.0
	for n, weight := range seriesWeights {
		atZero *= first
		rate := float64(n+1)*o.Curvature - 1
		growth := rate * even
		if math.Abs(growth) < 1 {
			sum += weight * atZero * even * even * rampIntegral(growth)
		} else {
			sum += weight * (atEven*(growth-1) + atZero) / (rate * rate)
		}
	}
	return sum
}

// rampSeries holds the Taylor coefficients 1/(k!·(k + 2)), down to 1e-17.
var rampSeries = func() (series [18]float64) {
	factorial := 1.0
	for k := range series {
		series[k] = 1 / (factorial * float64(k+2))
		factorial *= float64(k + 1)
	}
	return series
}()

// rampIntegral is that of t·e^(x·t) over [0, 1], for |x| < 1, where its closed form cancels.
func rampIntegral(x float64) float64 {
	sum := 0.0
	for k := len(rampSeries) - 1; k >= 0; k-- {
		sum = sum*x + rampSeries[k]
	}
	return sum
}
