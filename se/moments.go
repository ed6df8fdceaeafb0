package se

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

// Denoise integrates each moment of the inner denoiser's output separately. It
// uses no identity of the posterior mean, so it serves any denoiser.
func (m *Model) Denoise(in Input) (Estimate, error) {
	v := m.view(in)
	// A very confident posterior mean is a staircase, whose slope is a row of needles.
	// Stein's lemma gives their area without resolving them.
	_, posterior := v.rule.(posteriorMean)
	staircase := posterior && in.Claimed < 1e-6*max(in.Noise, m.Prior.Variance())
	// A posterior mean's bias may be zero throughout, so it borrows the MSE for its scale.
	borrowed := 0.0
	if posterior {
		borrowed = 1
	}
	// In heavy noise a posterior mean is a small difference from the prior's.
	rounding := 1e-14 * math.Sqrt(v.noise/m.Prior.Variance())
	result, err := m.Prior.Expect(v.noise, func(s float64, x prior.Posterior, _ float64, out []float64) error {
		f, miss, err := v.miss(s, 0, x)
		if staircase {
			f.Slope = (x.Variance - x.Shift*miss) / (v.gain * v.noise)
		}
		squared := miss*miss + x.Variance
		out[0], out[1], out[2], out[3] = squared, f.Value*f.Value, f.Value*miss+borrowed*squared, f.Slope
		return err
	}, 4, v.features, quadrature.Tolerance{Rel: 1e-12 + rounding, Abs: prior.Underflow * 1e-14})
	if err != nil {
		return Estimate{}, fmt.Errorf("moments of the inner denoiser: %w", err)
	}
	e := Estimate{MSE: result.Value[0], Power: result.Value[1], Bias: result.Value[2] - borrowed*result.Value[0]}
	if slope := result.Value[3]; slope > 0 {
		e.Claimed = in.Claimed * slope
	}
	return e, nil
}

// A view is an inner denoiser as a function of r/Gain = X + N(0, noise).
type view struct {
	rule        Rule
	gain, noise float64
	features    []quadrature.Feature
}

func (m *Model) view(in Input) view {
	v := view{rule: m.InnerDenoiser().Tune(in.Claimed, in.Noise), gain: in.Gain}
	v.noise = max(in.Noise/in.Gain/in.Gain, prior.Underflow*1e-14)
	for _, f := range v.rule.Features() {
		v.features = append(v.features, quadrature.Feature{At: f.At / in.Gain, Width: f.Width / math.Abs(in.Gain)})
	}
	return v
}

// miss applies the rule at s + offset, and gives its distance from the mean of
// X given s. Where the rule follows its input, both are close to s, and their
// shifts from s must be compared instead.
func (v *view) miss(s, offset float64, x prior.Posterior) (Denoised, float64, error) {
	f, err := v.rule.Apply(v.gain * (s + offset))
	if f.Slope > 0.5 && math.Abs(x.Shift) < math.Abs(x.Mean) {
		return f, f.Shift + (v.gain-1)*s + v.gain*offset - x.Shift, err
	}
	return f, f.Value - x.Mean + f.Remainder, err
}
