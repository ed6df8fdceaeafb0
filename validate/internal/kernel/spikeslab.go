package kernel

import "math"

// SpikeSlab is the posterior of a Bernoulli–Gaussian prior. For r = scale·in[i],
//
//	on   = 1/(1 + exp(logOdds − curvature·r²))
//	mean = shrink·r
//
// it sets dst[i] to on·mean, and returns the sum of the posterior variances
// on·(slabVariance + (1−on)·mean²). It allows dst to be in.
//
// Both on and 1−on are formed without cancellation. Their relative error is
// below 1e-15 plus what rounding the exponent costs, at most
// 5e-16·(|logOdds| + curvature·r²), and they may be 0 where they are below
// 1e-307. NaN in gives NaN out.
func SpikeSlab(dst, in []float64, scale, logOdds, curvature, shrink, slabVariance float64) float64 {
	mustMatch(len(in), len(dst))
	n := whole(len(dst))
	return active.spikeSlab(dst[:n], in[:n], scale, logOdds, curvature, shrink, slabVariance) +
		spikeSlabPortable(dst[n:], in[n:], scale, logOdds, curvature, shrink, slabVariance)
}

func spikeSlabPortable(dst, in []float64, scale, logOdds, curvature, shrink, slabVariance float64) (sum float64) {
	for i := range dst {
		r := scale * in[i]
		t := logOdds - curvature*r*r
		odds := math.Exp(-math.Abs(t))
		on := 1 / (1 + odds)
		off := odds * on
		if t > 0 {
			on, off = off, on
		}
		mean := shrink * r
		dst[i] = on * mean
		sum += on * (slabVariance + off*mean*mean)
	}
	return sum
}
