package prior

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// MaxComponents is the most components that a mixture may have.
const MaxComponents = 64

const (
	// massTolerance is how far from 1 a total probability may be: nine typed digits.
	massTolerance = 1e-9
	// sumRounding is the relative error of a sum of a few terms.
	sumRounding = 1e-15
)

// A Component is one Gaussian of a mixture. A Variance of zero makes it an atom.
type Component struct {
	Weight, Mean, Variance float64
}

// Mixture returns a mixture of Gaussians and atoms, whose weights sum to 1.
func Mixture(components ...Component) (*Prior, error) {
	if len(components) < 1 || len(components) > MaxComponents {
		return nil, fmt.Errorf("a mixture of %d components; give 1 to %d", len(components), MaxComponents)
	}
	var m mixture
	total := 0.0
	for _, c := range components {
		if !(c.Weight >= 0 && c.Variance >= 0) {
			return nil, fmt.Errorf("a component has weight %g and variance %g; neither may be negative", c.Weight, c.Variance)
		}
		total += c.Weight
		if c.Weight > 0 {
			m = append(m, c)
		}
	}
	if math.Abs(total-1) > massTolerance {
		return nil, fmt.Errorf("the weights sum to %.12g; make them sum to 1", total)
	}
	for k := range m {
		m[k].Weight /= total
	}
	return New(m.widestFirst())
}

// Components returns a mixture's components, widest first, or nil for any other prior.
func (p *Prior) Components() []Component { return slices.Clone(p.mixture()) }

// A composed law is a mixture.
type composed interface {
	components() mixture
}

// mixture returns the prior's components, which must not be changed, or nil if it has none.
func (p *Prior) mixture() mixture {
	law, ok := p.Law.(composed)
	if !ok {
		return nil
	}
	return law.components()
}

// A mixture lists its components, widest first.
type mixture []Component

func (m mixture) components() mixture { return m }

func (m mixture) symmetric() bool {
	return !slices.ContainsFunc(m, func(c Component) bool {
		return m.weightAt(c.Mean, c.Variance) != m.weightAt(-c.Mean, c.Variance)
	})
}

func (m mixture) weightAt(mean, variance float64) (weight float64) {
	for _, c := range m {
		if c.Mean == mean && c.Variance == variance {
			weight += c.Weight
		}
	}
	return weight
}

func (m mixture) Moments() (mean, variance float64) {
	size := 0.0
	for _, c := range m {
		mean += c.Weight * c.Mean
		size += c.Weight * math.Abs(c.Mean)
	}
	if math.Abs(mean) < sumRounding*size { // a symmetric law, but for rounding
		mean = 0
	}
	for _, c := range m {
		variance += c.Weight * (c.Variance + (c.Mean-mean)*(c.Mean-mean))
	}
	return mean, variance
}

// pick draws a component.
func (m mixture) pick(rng *rand.Rand) Component {
	k := 0
	u := rng.Float64() - m[0].Weight
	for u >= 0 && k < len(m)-1 {
		k++
		u -= m[k].Weight
	}
	return m[k]
}

func (m mixture) Sample(rng *rand.Rand) float64 {
	c := m.pick(rng)
	if c.Variance == 0 {
		return c.Mean
	}
	return c.Mean + math.Sqrt(c.Variance)*rng.NormFloat64()
}

func (m mixture) Observe(noise float64) Observation {
	o := make(noisyMixture, len(m))
	for k, c := range m {
		o[k] = c.observe(noise)
	}
	spacing := m.spacing()
	if spacing > 0 {
		return noisyLevels{noisyMixture: o, spacing: spacing, noise: noise}
	}
	return o
}
