package se

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

// A Denoiser is a family of inner denoisers f_in, which estimate X from
// r = x̃/a ≈ X + noise. It must be safe for concurrent use.
type Denoiser interface {
	// Tune returns the rule for one iteration. claimed is the noise variance
	// that the algorithm computes, σ²/a², and actual is the true one, Σ̄/a²,
	// which a run estimates from its residuals.
	Tune(claimed, actual float64) Rule
}

// A Rule is one inner denoiser.
type Rule interface {
	Apply(r float64) (Denoised, error)
	// Features lists the kinks and steep places of Apply.
	Features() []quadrature.Feature
}

// Denoised is a rule's output at r.
type Denoised struct {
	Value, Slope float64
	// Shift is Value − r, formed without subtracting the two. Remainder is what
	// rounding took from Value, or 0.
	Shift, Remainder float64
}

// Bayes returns the posterior mean under p, which need not be the true prior.
func Bayes(p *prior.Prior) Denoiser { return bayes{p} }

type bayes struct {
	prior *prior.Prior
}

func (b bayes) Tune(claimed, _ float64) Rule {
	return posteriorMean{b.prior.Observe(claimed), 1 / claimed}
}

type posteriorMean struct {
	prior.Observation
	precision float64
}

func (p posteriorMean) Apply(r float64) (Denoised, error) {
	x, err := p.Posterior(r)
	return Denoised{x.Mean, x.Variance * p.precision, x.Shift, x.Remainder}, err
}

// Soft returns soft thresholding at alpha times the noise's true standard deviation.
func Soft(alpha float64) (Denoiser, error) {
	if !(alpha >= 0 && alpha <= 1e3) {
		return nil, fmt.Errorf("alpha is %g; give 0 to 1000", alpha)
	}
	return soft{alpha}, nil
}

type soft struct {
	alpha float64
}

func (s soft) Tune(_, actual float64) Rule { return shrinkage(s.alpha * math.Sqrt(actual)) }

// Lasso returns soft thresholding at lambda times the claimed noise variance:
// the mode of the posterior under a Laplace prior of that rate.
func Lasso(lambda float64) (Denoiser, error) {
	if !(lambda >= 0 && lambda <= 1e12) {
		return nil, fmt.Errorf("lambda is %g; give 0 to 1e12", lambda)
	}
	return lasso{lambda}, nil
}

type lasso struct {
	lambda float64
}

func (l lasso) Tune(claimed, _ float64) Rule { return shrinkage(l.lambda * claimed) }

// A shrinkage is soft thresholding at its value.
type shrinkage float64

func (s shrinkage) Apply(r float64) (Denoised, error) {
	if math.Abs(r) <= float64(s) {
		return Denoised{Shift: -r}, nil
	}
	shift := -math.Copysign(float64(s), r)
	return Denoised{Value: r + shift, Slope: 1, Shift: shift}, nil
}

func (s shrinkage) Features() []quadrature.Feature {
	return []quadrature.Feature{{At: -float64(s)}, {At: float64(s)}}
}
