package channel

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/dgamp/quadrature"
)

// A Likelihood defines a channel by the law of y given s = z + w, and a
// sampler. Its functions must be safe for concurrent use.
type Likelihood struct {
	// Func is the probability of y given s if Outputs is set, and its density otherwise.
	Func func(y, s float64) float64
	// Sample draws y.
	Sample func(s float64, rng *rand.Rand) float64
	// Width is about the least distance in s over which Func changes, jumps aside.
	Width float64
	// Outputs lists the values of a discrete y.
	Outputs []float64
	// Edges lists where in s Func jumps (Width zero) or turns. The default is a
	// turn at 0.
	Edges []quadrature.Feature
	// Mode gives the likeliest continuous y for s, and Peaks the values of s
	// whose Mode is y. By default y lies near s.
	Mode  func(s float64) float64
	Peaks func(y float64) []float64
}

// FromLikelihood returns a channel that gets everything from l by quadrature.
// A continuous output costs one more level of integration than a discrete one.
func FromLikelihood(l Likelihood) (Channel, error) {
	if l.Func == nil || l.Sample == nil || !positive(l.Width) {
		return nil, errors.New("channel: a Likelihood needs Func, Sample and a positive Width")
	}
	if (l.Mode == nil) != (l.Peaks == nil) {
		return nil, errors.New("channel: a Likelihood needs both Mode and Peaks, or neither")
	}
	if l.Mode == nil {
		l.Mode = func(s float64) float64 { return s }
		l.Peaks = func(y float64) []float64 { return []float64{y} }
	}
	if len(l.Edges) == 0 {
		l.Edges = []quadrature.Feature{{Width: l.Width}}
	}
	c := &custom{law: l}
	return c, c.checkMass()
}

const (
	// massTolerance is how far from 1 a total probability may be: nine typed digits.
	massTolerance = 1e-9
	// leastLikelihood is the least that keeps its digits beside leastTolerance.
	leastLikelihood = 1e-280
	// leastVariance is that, in squared Widths, below which the derivatives of a
	// smoothed likelihood lose over four digits.
	leastVariance = 1e-4
)

// massProbes are two values of s that are unlikely to be special to any likelihood.
var massProbes = [...]float64{-0.83, 1.27}

type custom struct {
	law Likelihood
}

// checkMass catches a likelihood that is not normalized, or whose Mode is wrong.
func (c *custom) checkMass() error {
	for _, s := range massProbes {
		outputs := c.Outputs(Belief{Mean: s})
		result, err := quadrature.Adaptive(func(y float64, out []float64) error {
			out[0] = c.law.Func(y, s)
			return nil
		}, 1, outputs.Lo, outputs.Hi, outputs.Features, outputTolerance)
		if err != nil {
			return fmt.Errorf("channel: mass of the likelihood: %w", err)
		}
		mass := result.Value[0]
		for _, y := range outputs.Atoms {
			mass += c.law.Func(y, s)
		}
		if !(math.Abs(mass-1) <= massTolerance) {
			return fmt.Errorf("channel: the likelihood has mass %.12g at s = %g; it must sum or integrate to 1 over y", mass, s)
		}
	}
	return nil
}

func (c *custom) Sample(z, noise float64, rng *rand.Rand) float64 {
	return c.law.Sample(noisy(z, noise, rng), rng)
}

func (c *custom) Likelihood(y float64, b Belief) (float64, error) {
	p, err := c.smooth(y, b.Mean, b.spread(), 1)
	return p[0], err
}

func (c *custom) Denoise(y float64, b Belief) (score, slope float64, err error) {
	p, err := c.smooth(y, b.Mean, b.spread(), 3)
	if err == nil && !(p[0] > leastLikelihood) {
		err = fmt.Errorf("%g is too unlikely an output, for z near %g, to denoise by quadrature", y, b.Mean)
	}
	score = -p[1] / p[0]
	return score, score*score - p[2]/p[0], err
}

// smooth returns the first n of p(y) and its two derivatives in θ.
func (c *custom) smooth(y, theta, variance float64, n int) (p [3]float64, err error) {
	// The derivatives come from moments of a normal variable, which cancel once
	// it is far narrower than the likelihood. Away from jumps p is then nearly
	// quadratic in the variance, and is extrapolated from wider ones.
	least := leastVariance * c.law.Width * c.law.Width
	nearJump := func(e quadrature.Feature) bool { return isJump(e) && math.Abs(e.At-theta) < c.law.Width/4 }
	if variance >= least || slices.ContainsFunc(c.law.Edges, nearJump) {
		return c.integrate(y, theta, variance, n)
	}
	for k, weight := range extrapolation(variance / least) {
		wider, err := c.integrate(y, theta, float64(k+1)*least, n)
		if err != nil {
			return p, err
		}
		for i := range p {
			p[i] += weight * wider[i]
		}
	}
	return p, nil
}

func isJump(edge quadrature.Feature) bool { return edge.Width == 0 }

func (c *custom) integrate(y, theta, variance float64, n int) ([3]float64, error) {
	sd := math.Sqrt(variance)
	var features []quadrature.Feature
	for _, edge := range c.law.Edges {
		features = append(features, quadrature.Feature{At: (edge.At - theta) / sd, Width: edge.Width / sd})
	}
	if c.law.Outputs == nil {
		for _, peak := range c.law.Peaks(y) {
			features = append(features, quadrature.Feature{At: (peak - theta) / sd, Width: c.law.Width / sd})
		}
	}
	result, err := quadrature.Normal(func(u float64, out []float64) error {
		p := c.law.Func(y, theta+sd*u)
		terms := [3]float64{p, p * u, p * (u*u - 1)}
		copy(out, terms[:])
		return nil
	}, n, features, informationTolerance)
	return [3]float64{result.Value[0], result.Value[1] / sd, result.Value[2] / variance}, err
}

func (c *custom) Outputs(b Belief) Outputs {
	if c.law.Outputs != nil {
		return Outputs{Atoms: c.law.Outputs}
	}
	sd := math.Sqrt(b.spread() + c.law.Width*c.law.Width)
	mode := c.law.Mode(b.Mean)
	width := max(math.Abs(c.law.Mode(b.Mean+sd)-mode), math.Abs(c.law.Mode(b.Mean-sd)-mode), c.law.Width)
	return Outputs{Lo: -inf, Hi: inf, Features: []quadrature.Feature{{At: mode, Width: width}}}
}

func (c *custom) Edges() []quadrature.Feature { return c.law.Edges }

func (*custom) blurs() {}

func (c *custom) information(known, unknown, noise float64) (float64, error) {
	if unknown+noise == 0 && slices.ContainsFunc(c.law.Edges, isJump) {
		return inf, nil
	}
	return meanInformation(c, known, unknown, noise)
}
