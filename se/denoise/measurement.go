package denoise

import (
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/channel"
)

// A Measurement is the joint law of one real measurement y, its noise-free value z, and
// a zero-mean Gaussian estimate θ of z.
type Measurement struct {
	Channel channel.Channel
	// Noise is σ², and Signal is Var z.
	Noise, Signal float64
	// Estimate holds the moments of θ as an estimate of z. Its Claimed is the step v of the loss's proximal map.
	Estimate Estimate
}

// A conditional is a Measurement in terms of a standard normal u: θ = sd·u, and z given u
// is normal, with the mean gain·u and the variance rest.
type conditional struct {
	Measurement
	sd, gain, rest float64
}

// conditional keeps the variance of z + w given θ at least the given share of Var z,
// since a channel has no likelihood at a variance of 0.
func (m Measurement) conditional(leastRest float64) conditional {
	e := m.Estimate
	c := conditional{Measurement: m, sd: math.Sqrt(e.Power), rest: m.Signal}
	if c.sd > 0 {
		c.gain = (e.Power - e.Bias) / c.sd
		c.rest = m.Signal - c.gain*c.gain
	}
	if c.sd > 0 && e.MSE < m.Signal { // this form cancels less
		c.rest = e.MSE - e.Bias/c.sd*(e.Bias/c.sd)
	}
	c.rest = max(c.rest, leastRest*m.Signal-m.Noise, 0)
	return c
}

// given returns the law of the channel's input at u.
func (c *conditional) given(u float64) channel.Belief {
	return channel.Belief{Mean: c.gain * u, Variance: c.rest, Noise: c.Noise}
}

// reach is the number of standard deviations beyond which a feature is too unlikely, at 1e-19, to count.
const reach = 9

// edges returns the channel's edges as features in u.
func (c *conditional) edges() (features []quadrature.Feature) {
	for _, edge := range c.Channel.Edges() {
		if at := edge.At / c.gain; math.Abs(at) < reach {
			width := math.Sqrt(channel.Blur(c.Channel, c.given(0)) + edge.Width*edge.Width)
			features = append(features, quadrature.Feature{At: at, Width: width / math.Abs(c.gain)})
		}
	}
	return features
}

// HasLabels reports whether a real channel's outputs are the two labels ±1.
func HasLabels(ch channel.Channel) bool {
	if channel.IsLinear(ch) {
		return false
	}
	outputs := ch.Outputs(channel.Belief{Variance: 1})
	atoms := outputs.Atoms
	return outputs.Lo == outputs.Hi && len(atoms) == 2 && slices.Contains(atoms, 1) && slices.Contains(atoms, -1)
}

// TestError returns the probability that the label of a fresh row is predicted wrongly.
// The channel must have labels. The prediction is the sign of θ, or a coin's toss if θ is 0.
// If likelier is set it is the more probable label given θ, as a Bayes-optimal estimate predicts.
func (m Measurement) TestError(likelier bool) (float64, error) {
	// An exact estimate is taken to have so small an error that its trace in the result is below vanished.
	const leastRest, vanished = 1e-280, 1e-130
	c := m.conditional(leastRest)
	if c.sd == 0 && !likelier {
		return 0.5, nil
	}
	result, err := quadrature.Normal(func(u float64, out []float64) error {
		wrong, err := c.Channel.Likelihood(-math.Copysign(1, u), c.given(u))
		if likelier && wrong > 0.5 && err == nil {
			wrong, err = c.Channel.Likelihood(math.Copysign(1, u), c.given(u))
		}
		out[0] = wrong
		return err
	}, 1, append(c.edges(), quadrature.Feature{}), quadrature.Tolerance{Rel: 1e-11, Abs: vanished})
	if err != nil {
		return 0, fmt.Errorf("test error: %w", err)
	}
	if result.Value[0] < vanished {
		return 0, nil
	}
	return result.Value[0], nil
}
