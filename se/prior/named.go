package prior

import (
	"fmt"
	"math"
)

// BernoulliGaussian returns the prior that is N(0, 1/ρ) with probability ρ and
// 0 otherwise. It has unit power.
func BernoulliGaussian(rho float64) (*Prior, error) {
	if !(rho >= minDensity && rho <= 1) {
		return nil, fmt.Errorf("rho is %g; give a density from %g to 1", rho, minDensity)
	}
	return Mixture(Component{Weight: rho, Variance: 1 / rho}, Component{Weight: 1 - rho})
}

// Bernoulli returns the prior that is 1/√ρ with probability ρ and 0 otherwise.
// It has unit power.
func Bernoulli(rho float64) (*Prior, error) {
	if !(rho >= minDensity && rho < 1) {
		return nil, fmt.Errorf("rho is %g; give a density from %g to below 1", rho, minDensity)
	}
	return Mixture(Component{Weight: rho, Mean: 1 / math.Sqrt(rho)}, Component{Weight: 1 - rho})
}

// minDensity is one entry in a billion: no signal that fits in memory is sparser.
const minDensity = 1e-9

// Gaussian returns the standard normal prior.
func Gaussian() *Prior { return build(mixture{{Weight: 1, Variance: 1}}) }

// Rademacher returns the prior that is ±1 with equal probability.
func Rademacher() *Prior { return build(mixture{{Weight: 0.5, Mean: -1}, {Weight: 0.5, Mean: 1}}) }

// PAM returns the prior on evenly spaced, equally likely levels about 0: one
// real dimension of square QAM. It has unit power.
func PAM(levels int) (*Prior, error) {
	if levels < 2 || levels > MaxComponents {
		return nil, fmt.Errorf("levels is %d; give 2 to %d", levels, MaxComponents)
	}
	k := float64(levels)
	m := make(mixture, levels)
	for i := range m {
		m[i] = Component{Weight: 1 / k, Mean: (2*float64(i) + 1 - k) * math.Sqrt(3/(k*k-1))}
	}
	return build(m), nil
}
