package denoise

import (
	"math"
	"slices"

	"example.com/dgamp/se/internal/twogauss"
	"example.com/dgamp/se/prior"
)

// This file is the fast path of [Expect] for the posterior mean under two Gaussians
// with zero means, when the signal's components have zero means too. Within one of
// those, the estimate and its miss are both s times a blend of two numbers.

// mostCancellation is how many times an MSE its terms may be. It then keeps 13 digits.
const mostCancellation = 100

// sumTwoGaussians is integrateMoments for such a model. It reports false for any
// other, and where the sums cannot vouch for their digits.
func (p Problem) sumTwoGaussians(in Input) (Estimate, bool) {
	denoiser, ok := p.Denoiser.(bayes)
	if !ok {
		return Estimate{}, false
	}
	assumed, signal := denoiser.prior.Components(), p.Signal.Components()
	if len(assumed) != 2 || !hasZeroMeans(assumed) || !hasZeroMeans(signal) {
		return Estimate{}, false
	}
	rule := twogauss.Observe(gaussianOf(assumed[0]), gaussianOf(assumed[1]), in.tunedVariance(), 1)
	noise := in.scaledNoise()
	var e Estimate
	var slope, size float64
	for _, c := range signal {
		truth := gaussianOf(c).Observe(noise)
		shares, ok := rule.Odds.Standardized(in.Gain * in.Gain * truth.Spread).Real()
		if !ok {
			return Estimate{}, false
		}
		value := blend{wide: in.Gain * rule.Wide.Gain, narrow: in.Gain * rule.Narrow.Gain}
		miss := blend{wide: gainMiss(in.Gain, rule.Wide, truth), narrow: gainMiss(in.Gain, rule.Narrow, truth)}
		energy := truth.Weight * truth.Spread
		e.MSE += energy*miss.times(miss, shares) + truth.Weight*truth.Gain*noise
		e.Power += energy * value.times(value, shares)
		e.Bias += energy * value.times(miss, shares)
		size += energy * miss.abs().times(miss.abs(), shares)
		// By Stein's lemma, E[f′(R)] = E[R·f(R)]/E[R²].
		slope += truth.Weight * (rule.Wide.Gain*(shares.Wide+shares.Mixed) + rule.Narrow.Gain*(shares.Narrow+shares.Mixed))
	}
	e.Claimed = in.Claimed * slope
	return e, size < mostCancellation*e.MSE
}

func hasZeroMeans(components []prior.Component) bool {
	return components != nil && !slices.ContainsFunc(components, func(c prior.Component) bool { return c.Mean != 0 })
}

func gaussianOf(c prior.Component) twogauss.Gaussian {
	return twogauss.Gaussian{Weight: c.Weight, Variance: c.Variance}
}

// gainMiss returns gain·assumed.Gain − truth.Gain, from the losses where both are near 1.
func gainMiss(gain float64, assumed, truth twogauss.Part) float64 {
	if assumed.Gain > assumed.Loss && truth.Gain > truth.Loss {
		return (gain - 1) + (truth.Loss - gain*assumed.Loss)
	}
	return gain*assumed.Gain - truth.Gain
}

// A blend is wide·p + narrow·q, for the probabilities p and q of the two components.
type blend struct {
	wide, narrow float64
}

func (b blend) abs() blend { return blend{wide: math.Abs(b.wide), narrow: math.Abs(b.narrow)} }

// times returns E[U²·b·c].
func (b blend) times(c blend, shares twogauss.Shares) float64 {
	return b.wide*c.wide*shares.Wide + (b.wide*c.narrow+b.narrow*c.wide)*shares.Mixed + b.narrow*c.narrow*shares.Narrow
}
