package denoise

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

// AssumedWindow is the factor by which an assumed variance may be off before a denoiser is
// evaluated as its limit. A denoiser nears that limit as the square root of the factor, so this costs 1e-12.
const AssumedWindow = 1e24

// A View is an inner denoiser as a function of s = r/Gain = X + N(0, noise).
// X and s are measured from the prior's origin (see [prior.Prior.Centred]), and
// the rule's argument and value from its own.
type View struct {
	// Signal is the prior of X, and Noise the variance of s − X.
	Signal *prior.Prior
	Noise  float64
	// Features are the rule's kinks and steep places, in s.
	Features []quadrature.Feature

	rule      Rule
	posterior bool // the rule is a posterior mean
	gain      float64

	ruleOrigin float64
	apart      float64 // the prior's origin less the rule's
	drift      float64 // (gain − 1) times the prior's origin
}

// tunedVariance returns the assumed variance that a rule is tuned to. It is kept within
// [AssumedWindow], where the rule is at its limit, since a rule may have no value at 0.
func (in Input) tunedVariance() float64 { return max(in.Claimed, in.Noise/AssumedWindow) }

// scaledNoise returns the noise variance of s = r/Gain.
func (in Input) scaledNoise() float64 { return max(in.Noise/in.Gain/in.Gain, negligible) }

// View returns the denoiser as it acts on an input of the real problem.
func (p Problem) View(in Input) View {
	v := View{
		rule:  p.Denoiser.Tune(in.tunedVariance(), in.Noise),
		gain:  in.Gain,
		Noise: in.scaledNoise(),
	}
	if rule, ok := v.rule.(posteriorRule); ok {
		v.posterior = true
		v.rule, v.ruleOrigin = rule.centred()
	}
	signal, origin := p.Signal.Centred()
	v.Signal = signal
	v.apart = origin - v.ruleOrigin
	v.drift = (in.Gain - 1) * origin
	for _, f := range v.rule.Features() {
		at := (f.At - v.apart - v.drift) / in.Gain
		v.Features = append(v.Features, quadrature.Feature{At: at, Width: f.Width / math.Abs(in.Gain)})
	}
	return v
}

// Miss applies the rule at s + offset, and gives its distance from the mean of
// X given s. Where the rule follows its input, both are close to s, and their
// shifts from s must be compared instead.
func (v *View) Miss(s, offset float64, x prior.Posterior) (Denoised, float64, error) {
	f, err := v.rule.Apply(v.gain*(s+offset) + (v.apart + v.drift))
	miss := f.Value - v.apart - x.Mean + f.Remainder
	if f.Slope > 0.5 && math.Abs(x.Shift) < math.Abs(x.Mean+v.apart) {
		miss = f.Shift + v.drift + (v.gain-1)*s + v.gain*offset - x.Shift
	}
	f.Value += v.ruleOrigin
	return f, miss, err
}

// resemblesPosteriorMean reports whether the rule gives nearly the posterior mean across the range
// of its input, as ridge regression does for a Gaussian signal at the best λ. An input that cannot be
// evaluated counts as no resemblance, and is left for the caller's integral to report.
func (v *View) resemblesPosteriorMean() bool {
	const share = 1e-2 // of the estimate, and of the posterior's standard deviation
	observation := v.Signal.Observe(v.Noise)
	spread := math.Sqrt(v.Signal.Variance() + v.Noise)
	for _, deviations := range [...]float64{-1, 1, -3, 3} {
		s := v.Signal.Mean() + deviations*spread
		x, err := observation.Posterior(s)
		if err != nil {
			return false
		}
		f, miss, err := v.Miss(s, 0, x)
		if err != nil || math.Abs(miss) >= share*min(math.Abs(f.Value), math.Sqrt(x.Variance)) {
			return false
		}
	}
	return true
}
