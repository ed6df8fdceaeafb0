package se

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

const (
	// momentTolerance is the relative error allowed in each moment.
	momentTolerance = 1e-12
	// meanRounding is the relative error of a computed posterior mean.
	meanRounding = 1e-14
	// negligible is a variance that is lost beside the least one that is reported.
	negligible = prior.Underflow * 1e-14
	// staircaseClaim is the claimed noise, relative to the true noise or to Var X,
	// below which a posterior mean is a staircase.
	staircaseClaim = 1e-6
)

// Denoise integrates each moment of the inner denoiser's output separately. It
// uses no identity of the posterior mean, so it serves any denoiser.
func (m *Model) Denoise(in Input) (Estimate, error) {
	reduced, err := m.reduce()
	if err != nil {
		return Estimate{}, err
	}
	return reduced.denoiseReal(reduced.input(in))
}

func (m *Model) denoiseReal(in Input) (Estimate, error) {
	e, ok := m.denoiseByPair(in)
	if ok {
		return e, nil
	}
	return m.integrateMoments(in)
}

// integrateMoments is denoiseReal by adaptive quadrature.
func (m *Model) integrateMoments(in Input) (Estimate, error) {
	const mse, power, bias, slope = 0, 1, 2, 3
	v := m.view(in)
	// A very confident posterior mean is a staircase, whose slope is a row of needles.
	// Stein's lemma gives their area without resolving them.
	staircase := v.posterior && in.Claimed < staircaseClaim*max(in.Noise, m.Prior.Variance())
	// A posterior mean's bias may be zero throughout, so it borrows the MSE for its scale.
	borrowed := 0.0
	if v.posterior {
		borrowed = 1
	}
	// In heavy noise a posterior mean is a small difference from the prior's.
	rounding := meanRounding * math.Sqrt(v.noise/m.Prior.Variance())
	result, err := v.signal.Expect(v.noise, func(s float64, x prior.Posterior, _ float64, out []float64) error {
		f, miss, err := v.miss(s, 0, x)
		out[mse] = miss*miss + x.Variance
		out[power] = f.Value * f.Value
		out[bias] = f.Value*miss + borrowed*out[mse]
		out[slope] = f.Slope
		if staircase {
			out[slope] = (x.Variance - x.Shift*miss) / (v.gain * v.noise)
		}
		return err
	}, 4, v.features, quadrature.Tolerance{Rel: momentTolerance + rounding, Abs: negligible})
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

// A view is an inner denoiser as a function of s = r/Gain = X + N(0, noise).
// X and s are measured from the prior's origin (see [prior.Prior.Centred]), and
// the rule's argument and value from its own.
type view struct {
	signal      *prior.Prior
	rule        Rule
	posterior   bool // the rule is a posterior mean
	gain, noise float64
	features    []quadrature.Feature // in s

	ruleOrigin float64
	apart      float64 // the prior's origin less the rule's
	drift      float64 // (gain − 1) times the prior's origin
}

// tunedClaim returns the claim that a rule is tuned to. Below its window that gives
// the rule's limit, which 0 itself may not.
func (in Input) tunedClaim() float64 { return max(in.Claimed, in.Noise/claimWindow) }

// scaledNoise returns that of s = r/Gain.
func (in Input) scaledNoise() float64 { return max(in.Noise/in.Gain/in.Gain, negligible) }

func (m *Model) view(in Input) view {
	v := view{
		rule:  m.InnerDenoiser().Tune(in.tunedClaim(), in.Noise),
		gain:  in.Gain,
		noise: in.scaledNoise(),
	}
	if rule, ok := v.rule.(posteriorRule); ok {
		v.posterior = true
		v.rule, v.ruleOrigin = rule.centred()
	}
	signal, origin := m.Prior.Centred()
	v.signal = signal
	v.apart = origin - v.ruleOrigin
	v.drift = (in.Gain - 1) * origin
	for _, f := range v.rule.Features() {
		at := (f.At - v.apart - v.drift) / in.Gain
		v.features = append(v.features, quadrature.Feature{At: at, Width: f.Width / math.Abs(in.Gain)})
	}
	return v
}

// miss applies the rule at s + offset, and gives its distance from the mean of
// X given s. Where the rule follows its input, both are close to s, and their
// shifts from s must be compared instead.
func (v *view) miss(s, offset float64, x prior.Posterior) (Denoised, float64, error) {
	f, err := v.rule.Apply(v.gain*(s+offset) + (v.apart + v.drift))
	miss := f.Value - v.apart - x.Mean + f.Remainder
	if f.Slope > 0.5 && math.Abs(x.Shift) < math.Abs(x.Mean+v.apart) {
		miss = f.Shift + v.drift + (v.gain-1)*s + v.gain*offset - x.Shift
	}
	f.Value += v.ruleOrigin
	return f, miss, err
}
