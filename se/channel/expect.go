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

// steinLimit is the least variance of z + w given θ, relative to the claimed one,
// at which Stein's form keeps its digits.
const steinLimit = 1e-8

// steinMoments is [Expect]. Below steinLimit it extrapolates, since the moments are
// smooth in the standard deviation of z + w.
func steinMoments(ch Channel, noise float64, e Estimate) (Moments, error) {
	sd := math.Sqrt(e.Power) // θ = sd·u
	offset := 0.0            // E[θ − z | θ] = offset·u
	if sd > 0 {
		offset = e.Bias / sd
	}
	rest := Belief{Variance: max(e.Error-offset*offset, 0), Noise: noise}
	least := steinLimit * (e.Variance + e.Noise)
	if rest.spread() >= least {
		return expect(ch, sd, offset, rest, e)
	}
	var m Moments
	for k, weight := range extrapolation(math.Sqrt(rest.spread() / least)) {
		rest.Variance = float64((k+1)*(k+1))*least - noise
		wider, err := expect(ch, sd, offset, rest, e)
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
	// allowForRounding widens tol, given the true and the claimed variance of z + w.
	allowForRounding(tol quadrature.Tolerance, actual, claimed float64) quadrature.Tolerance
}

var _ = []rounder{abs{}, quantizer{}}

// expect integrates over θ = sd·u, where θ − z is offset·u plus an error that follows rest.
func expect(ch Channel, sd, offset float64, rest Belief, e Estimate) (Moments, error) {
	at := func(u float64) (Moments, error) {
		truth := Belief{Mean: (sd - offset) * u, Variance: rest.Variance, Noise: rest.Noise}
		claim := Belief{Mean: offset * u, Variance: e.Variance, Noise: e.Noise}
		p, err := correlate(ch, truth, claim, rest)
		return Moments{Slope: p.slope, Response: p.ab, Power: p.aa}, err
	}
	if sd == 0 { // θ is 0, so there is nothing to integrate
		m, err := at(0)
		if err == nil && !m.finite() {
			err = fmt.Errorf("%w at 0", quadrature.ErrNotFinite)
		}
		return m, err
	}
	edges := ch.Edges()
	features := edgeFeatures(nil, edges, 0, sd, e.Variance+e.Noise)
	features = edgeFeatures(features, edges, 0, sd-offset, rest.spread())
	tol := quadrature.Tolerance{Rel: nestedTolerance, Abs: leastTolerance, Budget: budget(features)}
	rough, ok := ch.(rounder)
	if ok {
		tol = rough.allowForRounding(tol, rest.spread(), e.Variance+e.Noise)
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
