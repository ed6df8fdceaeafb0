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
	if !(x > 1e-300 && x < 1e300) {
		return math.Log(x)
	}
	const fraction = 1<<52 - 1
	bits := math.Float64bits(x)
	centre := &centres[bits>>(52-tableBits)%tableSize]
	r := math.Float64frombits(bits&fraction|1023<<52)*centre.reciprocal - 1 // below 0.004
	square := r * r
	series := r + square*(-0.5+r*(1.0/3)) + square*square*(-0.25+r*0.2-square*(1.0/6))
	return float64(int64(bits>>52)-1023)*math.Ln2 + (centre.log + series)
}
