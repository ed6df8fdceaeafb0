package channel

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// An Estimate is a zero-mean Gaussian estimate θ of z (the paper's Z_t), with
// what the outer denoiser is told about it.
type Estimate struct {
	Power float64 // E[θ²]
	Error float64 // E[(θ − z)²]
	Bias  float64 // E[θ·(θ − z)], which is zero for a posterior mean
	// Variance and Noise are what the denoiser takes for Error and for σ².
	Variance, Noise float64
}

// inputVariance returns the variance of s = z + w.
func (e Estimate) inputVariance(noise float64) float64 { return e.Power - 2*e.Bias + e.Error + noise }

// missCovariance returns the covariance of θ − s and s.
func (e Estimate) missCovariance(noise float64) float64 { return e.Bias - e.Error - noise }

// Moments are expectations of the outer denoiser's output M = f_out(θ, y).
type Moments struct {
	Slope float64 // ξ̄_out = E[∂M/∂θ]
	// Response is ζ̄ = −E[∂M/∂z] in Stein's form, which counts the jumps of M
	// that a pointwise derivative misses.
	Response float64
	Power    float64 // E[M²]
}

// Expect integrates each of the moments separately, so it serves denoisers
// whose beliefs are wrong. noise is the true σ².
func Expect(ch Channel, noise float64, e Estimate) (Moments, error) {
	m, err := steinMoments(ch, noise, e)
	if err != nil {
		return Moments{}, fmt.Errorf("moments of the outer denoiser: %w", err)
	}
	return m, nil
}

// A setting is an [Estimate] in terms of a standard normal u: θ = sd·u, and θ − z is
// offset·u plus an error that follows rest. assumed is what the denoiser takes for rest.
type setting struct {
	sd, offset    float64
	rest, assumed Belief
}

func newSetting(noise float64, e Estimate) setting {
	s := setting{sd: math.Sqrt(e.Power), assumed: Belief{Variance: e.Variance, Noise: e.Noise}}
	if s.sd > 0 {
		s.offset = e.Bias / s.sd
	}
	s.rest = Belief{Variance: max(e.Error-s.offset*s.offset, 0), Noise: noise}
	return s
}

// gain returns that of E[z | u] = gain·u.
func (s setting) gain() float64 { return s.sd - s.offset }

// steinLimit is the least variance of z + w given θ, relative to the assumed one,
// at which Stein's form keeps its digits.
const steinLimit = 1e-8

// steinMoments is [Expect]. Below steinLimit it extrapolates, since the moments are
// smooth in the standard deviation of z + w.
func steinMoments(ch Channel, noise float64, e Estimate) (Moments, error) {
	s := newSetting(noise, e)
	least := steinLimit * s.assumed.spread()
	if s.rest.spread() >= least {
		return expect(ch, s)
	}
	var m Moments
	for k, weight := range extrapolation(math.Sqrt(s.rest.spread() / least)) {
		s.rest.Variance = float64((k+1)*(k+1))*least - noise
		wider, err := expect(ch, s)
		if err != nil {
			return m, err
		}
		m.Slope += weight * wider.Slope
		m.Response += weight * wider.Response
		m.Power += weight * wider.Power
	}
	return m, nil
}

// extrapolation returns the weights of the values at 1, 2 and 3 that give a parabola's at x.
func extrapolation(x float64) [3]float64 {
	return [3]float64{(x - 2) * (x - 3) / 2, -(x - 1) * (x - 3), (x - 1) * (x - 2) / 2}
}

// A rounder has moments whose rounding error is not relative to their size.
type rounder interface {
	// allowForRounding widens tol, given the true and the assumed variance of z + w.
	allowForRounding(tol quadrature.Tolerance, actual, assumed float64) quadrature.Tolerance
}

var _ = []rounder{abs{}, quantizer{}}

// expect takes the expectation over u.
func expect(ch Channel, s setting) (Moments, error) {
	fast, ok := ch.(meshExpecter)
	if ok {
		m, met := fast.meshMoments(s)
		if met {
			return m, nil
		}
	}
	return adaptiveMoments(ch, s)
}

// adaptiveMoments is expect by adaptive quadrature.
func adaptiveMoments(ch Channel, s setting) (Moments, error) {
	at := func(u float64) (Moments, error) {
		truth := Belief{Mean: s.gain() * u, Variance: s.rest.Variance, Noise: s.rest.Noise}
		assumed := Belief{Mean: s.offset * u, Variance: s.assumed.Variance, Noise: s.assumed.Noise}
		p, err := correlate(ch, truth, assumed, s.rest)
		return Moments{Slope: p.slope, Response: p.ab, Power: p.aa}, err
	}
	if s.sd == 0 { // θ is 0, so there is nothing to integrate
		m, err := at(0)
		if err == nil && !m.finite() {
			err = fmt.Errorf("%w at 0", quadrature.ErrNotFinite)
		}
		return m, err
	}
	edges := ch.Edges()
	features := edgeFeatures(nil, edges, 0, s.sd, Blur(ch, s.assumed))
	features = edgeFeatures(features, edges, 0, s.gain(), Blur(ch, s.rest))
	tol := quadrature.Tolerance{Rel: nestedTolerance, Abs: leastTolerance, Budget: budget(features)}
	rough, ok := ch.(rounder)
	if ok {
		tol = rough.allowForRounding(tol, Blur(ch, s.rest), Blur(ch, s.assumed))
	}
	result, err := overEstimate(ch, func(u float64, out []float64) error {
		m, err := at(u)
		out[0], out[1], out[2] = m.Slope, m.Response, m.Power
		return err
	}, 3, features, tol)
	return Moments{Slope: result.Value[0], Response: result.Value[1], Power: result.Value[2]}, err
}

func (m Moments) finite() bool {
	return math.Abs(m.Slope) < inf && math.Abs(m.Response) < inf && math.Abs(m.Power) < inf
}
