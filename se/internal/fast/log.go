package fast

import "math"

// centres holds the reciprocal and the logarithm of the middle of each of
// tableSize equal parts of [1, 2).
var centres = func() (centres [tableSize]struct{ reciprocal, log float64 }) {
	for j := range centres {
		centres[j].reciprocal = 1 / (1 + (float64(j)+0.5)/tableSize)
		centres[j].log = -math.Log(centres[j].reciprocal)
	}
	return centres
}()

// Log returns the logarithm of x to an absolute error of 3e-16 plus an ulp, which
// suits the argument of a table. Special cases are those of math.Log.
func Log(x float64) float64 {
	const least, most = 1e-300, 1e300 // within these x is a normal number
	if !(x > least && x < most) {
		return math.Log(x)
	}
	const fraction = 1<<fractionBits - 1
	bits := math.Float64bits(x)
	exponent := int64(bits>>fractionBits) - exponentBias
	mantissa := math.Float64frombits(bits&fraction | exponentBias<<fractionBits)
	centre := &centres[bits>>(fractionBits-tableBits)%tableSize]
	r := mantissa*centre.reciprocal - 1 // below 0.004
	square := r * r
	series := r + square*(-0.5+r*(1.0/3)) + square*square*(-0.25+r*0.2-square*(1.0/6))
	return float64(exponent)*math.Ln2 + (centre.log + series)
}
