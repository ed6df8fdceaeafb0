package channel

import (
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
)

// Linear returns the channel y = z + w.
func Linear() Channel { return linear{} }

// IsLinear reports whether a channel is [Linear], or nil, which stands for it.
func IsLinear(ch Channel) bool { return ch == nil || ch == Linear() }

type linear struct{}

func (linear) Sample(z, noise float64, rng *rand.Rand) float64 { return noisy(z, noise, rng) }

func (linear) Likelihood(y float64, b Belief) (float64, error) {
	sd := math.Sqrt(b.spread())
	return normal.Density((y-b.Mean)/sd) / sd, nil
}

func (linear) Denoise(y float64, b Belief) (score, slope float64, err error) {
	slope = 1 / b.spread()
	return (b.Mean - y) * slope, slope, nil
}

func (linear) Outputs(b Belief) Outputs {
	return Outputs{Lo: -inf, Hi: inf, Features: []quadrature.Feature{{At: b.Mean, Width: math.Sqrt(b.spread())}}}
}

func (linear) Edges() []quadrature.Feature { return nil }

func (linear) isPlain() {}

func (linear) sees() {}

func (linear) information(_, unknown, noise float64) (float64, error) {
	return 1 / (unknown + noise), nil
}

func (linear) correlate(truth, a, b Belief) (products, error) {
	var p products
	p.addPassed(normal.Truncated{Mass: 1, Variance: 1}, truth, a, b)
	return p, nil
}

// addPassed adds the terms of an interval in which y = z + w, given the
// restriction of z + w to it.
func (p *products) addPassed(within normal.Truncated, truth, a, b Belief) {
	sd := math.Sqrt(truth.spread())
	scoreA := (a.Mean - sd*within.Shift) / a.spread()
	scoreB := (b.Mean - sd*within.Shift) / b.spread()
	p.add(within.Mass, scoreA, 1/a.spread(), scoreB)
	scatter := within.Mass * within.Variance * (truth.spread() / a.spread())
	p.ab += scatter / b.spread()
	p.aa += scatter / a.spread()
}

func (linear) meshCovariance(noise float64, a, b Estimate, errorCovariance, _ float64) (float64, bool) {
	covariance := (errorCovariance + noise) / (a.Variance + a.Noise) / (b.Variance + b.Noise)
	return covariance, math.Abs(covariance) < inf
}
