package channel

import (
	"fmt"

	"example.com/dgamp/quadrature"
)

// A covariancer has a faster way to its [Covariance] than [overPair].
type covariancer interface {
	covariance(noise float64, a, b Estimate, errorCovariance, tol float64) (quadrature.Result, error)
}

var _ = []covariancer{abs{}, outlier{}, &additive{}, &counts{}, &output{}}

// A meshCovariancer has a faster way still, on fixed meshes or in closed form. It
// reports false where that does not meet tol.
type meshCovariancer interface {
	meshCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool)
}

var _ = []meshCovariancer{linear{}, clip{}, quantizer{}, abs{}, logistic{}, outlier{}}

// Covariance returns E[M_a·M_b] for two estimates whose errors θ − z have the
// given covariance, to the absolute tolerance tol. It integrates over both
// estimates; their joint law may be singular.
func Covariance(ch Channel, noise float64, a, b Estimate, errorCovariance, tol float64) (float64, error) {
	a, b = ordered(a, b)
	fast, ok := ch.(meshCovariancer)
	if ok {
		covariance, met := fast.meshCovariance(noise, a, b, errorCovariance, tol)
		if met {
			return covariance, nil
		}
	}
	return adaptiveCovariance(ch, noise, a, b, errorCovariance, tol)
}

// ordered puts the better estimate second, unless that is too near zero to measure the other by.
func ordered(a, b Estimate) (Estimate, Estimate) {
	const faint = 1e-3 // a power, relative to the error
	if a.Error < b.Error {
		a, b = b, a
	}
	if b.Power < min(a.Power, faint*b.Error) {
		return b, a
	}
	return a, b
}

// adaptiveCovariance is [Covariance] by nested adaptive integrals, for ordered estimates.
func adaptiveCovariance(ch Channel, noise float64, a, b Estimate, errorCovariance, tol float64) (float64, error) {
	result, err := integrateCovariance(ch, noise, a, b, errorCovariance, tol)
	if err != nil {
		return 0, fmt.Errorf("covariance of the outer denoiser: %w", err)
	}
	return result.Value[0], nil
}

func integrateCovariance(ch Channel, noise float64, a, b Estimate, errorCovariance, tol float64) (quadrature.Result, error) {
	fast, ok := ch.(covariancer)
	if ok {
		return fast.covariance(noise, a, b, errorCovariance, tol)
	}
	return overPair(ch, noise, a, b, factor(a, b, errorCovariance), tol)
}

// overPair integrates over θ_b and θ_a, given which the channel supplies the mean over y.
func overPair(ch Channel, noise float64, a, b Estimate, law pairLaw, tol float64) (quadrature.Result, error) {
	edges := ch.Edges()
	blurA := Blur(ch, Belief{Variance: a.Variance, Noise: a.Noise})
	blurB := Blur(ch, Belief{Variance: b.Variance, Noise: b.Noise})
	blurRest := Blur(ch, Belief{Variance: law.rest, Noise: noise})
	outer := edgeFeatures(nil, edges, 0, law.estimate, blurB)
	outer = edgeFeatures(outer, edges, 0, law.estimate+law.apart[0], blurA+law.apart[1]*law.apart[1])
	var inner []quadrature.Feature
	return overEstimate(ch, func(u float64, out []float64) error {
		at := func(v float64, out []float64) error {
			offset := law.miss[0]*u + law.miss[1]*v
			truth := Belief{Mean: law.estimate*u - offset, Variance: law.rest, Noise: noise}
			claimA := Belief{Mean: offset + law.apart[0]*u + law.apart[1]*v, Variance: a.Variance, Noise: a.Noise}
			claimB := Belief{Mean: offset, Variance: b.Variance, Noise: b.Noise}
			p, err := correlate(ch, truth, claimA, claimB)
			out[0] = p.ab
			return err
		}
		if law.apart[1] == 0 {
			return at(0, out)
		}
		inner = edgeFeatures(inner[:0], edges, (law.estimate+law.apart[0])*u, law.apart[1], blurA)
		inner = edgeFeatures(inner, edges, (law.estimate-law.miss[0])*u, -law.miss[1], blurRest)
		result, err := quadrature.Normal(at, 1, inner, innerTolerance(u, tol))
		out[0] = result.Value[0]
		return err
	}, 1, outer, quadrature.Tolerance{Abs: tol, Budget: budget(outer)})
}
