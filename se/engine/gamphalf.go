package engine

import (
	"math"

	"example.com/dgamp/quadrature/scalar"
	"example.com/dgamp/se/prior"
)

// A gampHalf is the outer half of GAMP's scalar map, which is [Checked.ConsensusSNR].
type gampHalf struct{ *ScalarMap }

func (h gampHalf) snr(split prior.Split) float64 {
	snr, err := h.model.ConsensusSNR(split)
	h.Fail(err)
	return snr
}

func (h gampHalf) image(_ float64, split prior.Split) float64 { return h.snr(split) }

func (gampHalf) imageIsG() bool { return true }

func (gampHalf) rises() bool { return true }

func (gampHalf) defined(prior.Split) bool { return true }

func (h gampHalf) leastSNR() float64 { return h.SNR(h.At(h.prior.Variance())) }

func (h gampHalf) excessArea(a, b Place, integrate func(g func(float64) float64, lo, hi float64) float64) float64 {
	leastMSE := max(b.MSE, negligiblePotential/b.SNR)
	return integrate(func(mse float64) float64 { return h.SNR(h.At(mse)) - a.SNR }, leastMSE, a.MSE)
}

func (h gampHalf) slope(snr float64) float64 {
	const resolved = 1e-5 // differences are good to 1e-12, and a slope should be to 1e-7 of itself
	slope := scalar.Derivative(func(x float64) float64 { return math.Log(h.Next(snr*math.Exp(x)) / snr) })
	if slope > resolved {
		return slope
	}
	return h.tinySlope(snr)
}

// tinySlope is slope where G barely feels so small a change of the MSE. It
// differentiates G over the distance that it does feel, and applies the chain rule.
func (h gampHalf) tinySlope(snr float64) float64 {
	const (
		firstStep   = 1.0 / 256 // times Var X
		linearRange = 1e-3      // the relative change of G over which it is nearly straight
	)
	if h.underflowsNear(snr) {
		return 0
	}
	split := h.MMSE(snr)
	change := func(d float64) float64 {
		return h.SNR(prior.Split{MMSE: split.MMSE + d, Explained: split.Explained - d})/h.SNR(split) - 1
	}
	step := math.Copysign(firstStep*h.prior.Variance(), split.Explained-split.MMSE)
	for math.Abs(change(step)) > linearRange && h.err == nil {
		step /= 4
	}
	return math.Abs(scalar.OneSidedDerivative(change, step) * h.mmseDerivative(snr))
}
