package prior

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
)

// MaxComponents is the most components that a mixture may have.
const MaxComponents = 64

const (
	// massTolerance is how far from 1 a total probability may be: nine typed digits.
	massTolerance = 1e-9
	// sumRounding is the relative error of a sum of a few terms.
	sumRounding = 1e-15
	// leastTolerance is an absolute tolerance that is safely above underflow.
	leastTolerance = 1e-290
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
	slices.SortStableFunc(m, func(a, b Component) int { return cmp.Compare(b.Variance, a.Variance) })
	return New(m)
}

// Components returns a mixture's components, widest first, or nil for any other prior.
func (p *Prior) Components() []Component {
	m, _ := p.Law.(mixture)
	return slices.Clone(m)
}

// Symmetric reports whether X and −X are known to have the same law.
func (p *Prior) Symmetric() bool {
	law, ok := p.Law.(mirrored)
	return ok && law.symmetric()
}

// A mirrored law can tell whether it is symmetric about 0.
type mirrored interface {
	symmetric() bool
}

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

// A mixture lists its components, widest first.
type mixture []Component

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

func (m mixture) Sample(rng *rand.Rand) float64 {
	k := 0
	for u := rng.Float64() - m[0].Weight; u >= 0 && k < len(m)-1; u -= m[k].Weight {
		k++
	}
	if m[k].Variance == 0 {
		return m[k].Mean
	}
	return m[k].Mean + math.Sqrt(m[k].Variance)*rng.NormFloat64()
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

// expect integrates each component in its own standard coordinate. The widest
// come first, so that their size can excuse a negligible narrow one.
func (m mixture) expect(noise float64, f func(r float64, x Posterior, weight float64, out []float64) error, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	var total quadrature.Result
	local := make([]quadrature.Feature, len(features))
	for _, c := range m {
		o := c.observe(noise)
		sd := math.Sqrt(c.Variance + noise)
		for i, feature := range features {
			local[i] = quadrature.Feature{At: (feature.At - c.Mean) / sd, Width: feature.Width / sd}
		}
		// Each integrand has its own allowance by now. Scaling makes them one.
		var scale [quadrature.MaxIntegrands]float64
		for i := range n {
			scale[i] = max(tol.Abs+tol.Rel*math.Abs(total.Value[i]), leastTolerance)
		}
		least := slices.Min(scale[:n])
		for i := range n {
			scale[i] = least / scale[i]
		}
		own := tol
		own.Abs = least / (c.Weight * float64(len(m)))
		part, err := quadrature.Normal(func(u float64, out []float64) error {
			err := f(c.Mean+sd*u, o.given(sd*u), c.Weight*normal.Density(u), out)
			for i := range out {
				out[i] *= scale[i]
			}
			return err
		}, n, local, own)
		if err != nil {
			return total, err
		}
		for i := range n {
			total.Value[i] += c.Weight * (part.Value[i] / scale[i])
			total.Error[i] += c.Weight * (part.Error[i] / scale[i])
		}
		total.Evaluations += part.Evaluations
	}
	return total, nil
}
