package channel

import (
	"fmt"
	"math"
	"slices"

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
	sd, offset := math.Sqrt(e.Power), 0.0 // θ = sd·u and E[θ − z | θ] = offset·u
	if sd > 0 {
		offset = e.Bias / sd
	}
	rest := Belief{Variance: max(e.Error-offset*offset, 0), Noise: noise}
	least := 1e-8 * (e.Variance + e.Noise)
	if rest.spread() >= least {
		return expect(ch, sd, offset, rest, e)
	}
	// Stein's form loses its digits once z + w is far better known than the
	// denoiser believes. The moments are smooth in its standard deviation.
	var m Moments
	for k, weight := range extrapolation(math.Sqrt(rest.spread() / least)) {
		rest.Variance = float64((k+1)*(k+1))*least - noise
		wider, err := expect(ch, sd, offset, rest, e)
		if err != nil {
			return m, err
		}
		m = Moments{m.Slope + weight*wider.Slope, m.Response + weight*wider.Response, m.Power + weight*wider.Power}
	}
	return m, nil
}

// overEstimate is quadrature.Normal for products of denoisers. Where the channel
// treats z and −z alike they are even in u, and half the range will do.
func overEstimate(ch Channel, f quadrature.Integrand, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	even := false
	switch ch := ch.(type) {
	case quantizer, abs, logistic:
		even = true
	case clip:
		even = ch.lo == -ch.hi
	}
	// A smooth integrand is cheaper whole, by Gauss–Hermite rules.
	if !even || !slices.ContainsFunc(features, func(f quadrature.Feature) bool { return f.Width < 1 }) {
		return quadrature.Normal(f, n, features, tol)
	}
	return quadrature.Normal(func(u float64, out []float64) (err error) {
		if clear(out); u > 0 {
			err = f(u, out)
		}
		for i := range out {
			out[i] *= 2
		}
		return err
	}, n, append(features, quadrature.Feature{}), tol)
}

// budget allows for a fine quantizer, each of whose edges needs panels of its own.
func budget(features []quadrature.Feature) int { return 20_000 + 400*len(features) }

// extrapolation returns the weights of the values at 1, 2 and 3 that give a parabola's at x.
func extrapolation(x float64) [3]float64 {
	return [3]float64{(x - 2) * (x - 3) / 2, -(x - 1) * (x - 3), (x - 1) * (x - 2) / 2}
}

// expect integrates over θ = sd·u, where θ − z is offset·u plus an error that follows rest.
func expect(ch Channel, sd, offset float64, rest Belief, e Estimate) (Moments, error) {
	features := edgeFeatures(nil, ch.Edges(), 0, sd, e.Variance+e.Noise)
	features = edgeFeatures(features, ch.Edges(), 0, sd-offset, rest.spread())
	tol := quadrature.Tolerance{Rel: 1e-11, Abs: 1e-300, Budget: budget(features)}
	switch ch := ch.(type) { // where rounding is not relative to the result
	case abs: // near θ = 0 the slope's parts cancel
		tol.Abs = 1e-14 / (e.Variance + e.Noise)
	case quantizer: // all the information is at the edges, where θ is rounded
		tol.Rel += 1e-16 * float64(ch.half-1) * ch.step / math.Sqrt(rest.spread())
	}
	result, err := overEstimate(ch, func(u float64, out []float64) error {
		truth := Belief{(sd - offset) * u, rest.Variance, rest.Noise}
		p, err := correlate(ch, truth, Belief{offset * u, e.Variance, e.Noise}, rest)
		out[0], out[1], out[2] = p.slope, p.ab, p.aa
		return err
	}, 3, features, tol)
	if err != nil {
		return Moments{}, fmt.Errorf("moments of the outer denoiser: %w", err)
	}
	return Moments{result.Value[0], result.Value[1], result.Value[2]}, nil
}
