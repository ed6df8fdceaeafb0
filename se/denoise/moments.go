package denoise

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

const (
	// Tolerance is the relative error that [Expect] allows in each moment.
	Tolerance = 1e-12
	// meanRounding is the relative error of a computed posterior mean.
	meanRounding = 1e-14
	// negligible is a variance that is lost beside the least one that is reported.
	negligible = prior.Underflow * 1e-14
	// staircaseVariance is the assumed noise, relative to the true noise or to Var X,
	// below which a posterior mean is a staircase.
	staircaseVariance = 1e-6
)

// Expect returns the moments of a denoiser's estimate of a signal, in either field.
// It integrates each moment separately and uses no identity of the posterior mean,
// so it serves any denoiser.
func Expect(signal *prior.Prior, d Denoiser, in Input) (Estimate, error) {
	problem, err := Reduce(signal, d)
	if err != nil {
		return Estimate{}, err
	}
	in = problem.Input(in)
	if e, ok := problem.sumTwoGaussians(in); ok {
		return e, nil
	}
	return problem.integrateMoments(in)
}

// integrateMoments is [Expect] by adaptive quadrature.
func (p Problem) integrateMoments(in Input) (Estimate, error) {
	const mse, power, bias, slope = 0, 1, 2, 3
	v := p.View(in)
	// A very confident posterior mean is a staircase, whose slope is a row of needles.
	// Stein's lemma gives their area without resolving them.
	staircase := v.posterior && in.Claimed < staircaseVariance*max(in.Noise, p.Signal.Variance())
	if rule, ok := v.rule.(abruptRule); ok {
		staircase = rule.isAbrupt()
	}
	// A posterior mean's bias may be zero throughout, so it borrows the MSE for its scale.
	borrowed := 0.0
	if v.posterior || v.resemblesPosteriorMean() {
		borrowed = 1
	}
	// In heavy noise a posterior mean is a small difference from the prior's.
	rounding := meanRounding * math.Sqrt(v.Noise/p.Signal.Variance())
	result, err := v.Signal.Expect(v.Noise, func(s float64, x prior.Posterior, _ float64, out []float64) error {
		f, miss, err := v.Miss(s, 0, x)
		out[mse] = miss*miss + x.Variance
		out[power] = f.Value * f.Value
		out[bias] = f.Value*miss + borrowed*out[mse]
		out[slope] = f.Slope
		if staircase {
			out[slope] = (x.Variance - x.Shift*miss) / (v.gain * v.Noise)
		}
		return err
	}, 4, v.Features, quadrature.Tolerance{Rel: Tolerance + rounding, Abs: negligible})
	if err != nil {
		return Estimate{}, fmt.Errorf("moments of the inner denoiser: %w", err)
	}
	moment := result.Value
	e := Estimate{MSE: moment[mse], Power: moment[power], Bias: moment[bias] - borrowed*moment[mse]}
	if moment[slope] > 0 {
		e.Claimed = in.Claimed * moment[slope]
	}
	return e, nil
}
