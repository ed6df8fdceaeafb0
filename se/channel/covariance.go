package channel

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// A covariancer has a faster way to its [Covariance] than [overPair].
type covariancer interface {
	covariance(noise float64, a, b Estimate, errorCovariance, tol float64) (quadrature.Result, error)
}

var _ = []covariancer{abs{}, outlier{}}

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
	var result quadrature.Result
	var err error
	if fast, ok := ch.(covariancer); ok {
		result, err = fast.covariance(noise, a, b, errorCovariance, tol)
	} else {
		result, err = overPair(ch, noise, a, b, factor(a, b, errorCovariance), tol)
	}
	if err != nil {
		return 0, fmt.Errorf("covariance of the outer denoiser: %w", err)
	}
	return result.Value[0], nil
}

// overPair integrates over θ_b and θ_a, given which the channel supplies the mean over y.
func overPair(ch Channel, noise float64, a, b Estimate, law pairLaw, tol float64) (quadrature.Result, error) {
	edges := ch.Edges()
	outer := edgeFeatures(nil, edges, 0, law.estimate, b.Variance+b.Noise)
	outer = edgeFeatures(outer, edges, 0, law.estimate+law.apart[0], a.Variance+a.Noise+law.apart[1]*law.apart[1])
	var inner []quadrature.Feature
	return overEstimate(ch, func(u float64, out []float64) error {
		at := func(v float64, out []float64) error {
			offset := law.miss[0]*u + law.miss[1]*v
			p, err := correlate(ch, Belief{law.estimate*u - offset, law.rest, noise},
				Belief{offset + law.apart[0]*u + law.apart[1]*v, a.Variance, a.Noise}, Belief{offset, b.Variance, b.Noise})
			out[0] = p.ab
			return err
		}
		if law.apart[1] == 0 {
			return at(0, out)
		}
		inner = edgeFeatures(inner[:0], edges, (law.estimate+law.apart[0])*u, law.apart[1], a.Variance+a.Noise)
		inner = edgeFeatures(inner, edges, (law.estimate-law.miss[0])*u, -law.miss[1], law.rest+noise)
		// The unlikelier u is, the less its error counts.
		result, err := quadrature.Normal(at, 1, inner, quadrature.Tolerance{Rel: 1e-12, Abs: tol / 8 * math.Exp(u*u/2)})
		out[0] = result.Value[0]
		return err
	}, 1, outer, quadrature.Tolerance{Abs: tol, Budget: budget(outer)})
}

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

func factor(a, b Estimate, errorCovariance float64) pairLaw {
	law := pairLaw{estimate: math.Sqrt(b.Power)}
	if law.estimate > 0 {
		law.apart[0] = (a.Bias - b.Bias - (a.Error - errorCovariance)) / law.estimate
		law.miss[0] = b.Bias / law.estimate
		// θ_a cannot exceed its own power, though rounding says so if θ_b is tiny.
		law.apart[0] = min(max(law.apart[0], -law.estimate-math.Sqrt(a.Power)*(1+1e-9)), math.Sqrt(a.Power)*(1+1e-9)-law.estimate)
	}
	// A pivot at the level of rounding means that the law is singular.
	if pivot := (a.Error - errorCovariance) + (b.Error - errorCovariance) - law.apart[0]*law.apart[0]; pivot > 1e-14*max(a.Error, b.Error) {
		law.apart[1] = math.Sqrt(pivot)
		law.miss[1] = (errorCovariance - b.Error - law.miss[0]*law.apart[0]) / law.apart[1]
	}
	law.rest = max(b.Error-law.miss[0]*law.miss[0]-law.miss[1]*law.miss[1], 1e-16*b.Error)
	return law
}
