package channel

import "math"

// A pairLaw writes two estimates through independent standard normals u and v:
//
//	θ_b       = estimate·u
//	θ_a − θ_b = apart[0]·u + apart[1]·v
//	θ_b − z   = miss[0]·u + miss[1]·v + N(0, rest)
//
// It is a Cholesky factor of differences, which stay accurate as θ_a nears θ_b.
type pairLaw struct {
	estimate    float64
	apart, miss [2]float64
	rest        float64
}

// These keep rounding from making a singular law an impossible one.
const (
	// powerSlack is how far θ_a may exceed its own standard deviation.
	powerSlack = 1e-9
	// pivotRounding is the pivot, relative to the larger error, that counts as 0.
	pivotRounding = 1e-14
	// restRounding is the least part of b's error that is left unexplained.
	restRounding = 1e-16
)

func factor(a, b Estimate, errorCovariance float64) pairLaw {
	law := pairLaw{estimate: math.Sqrt(b.Power)}
	if law.estimate > 0 {
		law.apart[0] = (a.Bias - b.Bias - (a.Error - errorCovariance)) / law.estimate
		law.miss[0] = b.Bias / law.estimate
		// θ_a cannot exceed its own power, though rounding says so if θ_b is tiny.
		most := math.Sqrt(a.Power) * (1 + powerSlack)
		law.apart[0] = min(max(law.apart[0], -law.estimate-most), most-law.estimate)
	}
	pivot := (a.Error - errorCovariance) + (b.Error - errorCovariance) - law.apart[0]*law.apart[0]
	if pivot > pivotRounding*max(a.Error, b.Error) {
		law.apart[1] = math.Sqrt(pivot)
		law.miss[1] = (errorCovariance - b.Error - law.miss[0]*law.apart[0]) / law.apart[1]
	}
	law.rest = max(b.Error-law.miss[0]*law.miss[0]-law.miss[1]*law.miss[1], restRounding*b.Error)
	return law
}
