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

// A Bayesian denoiser is the posterior mean under some prior, at the claimed
// noise variance. The algorithm starts from that prior, and if it is the true
// one the recursion takes its Bayes-optimal form.
type Bayesian interface {
	Denoiser
	AssumedPrior() *prior.Prior
}

// A SelfTuning denoiser can say that Tune reads the actual variance alone. The
// claim may then run to 0 or ∞ without harm to the inner module.
type SelfTuning interface {
	Denoiser
	IgnoresClaim() bool
}

// A Symmetric denoiser can say that every rule is odd, f(−r) = −f(r), which
// halves the integrals of a covariance.
type Symmetric interface {
	Denoiser
	Odd() bool
}

func ignoresClaim(d Denoiser) bool {
	tuning, ok := d.(SelfTuning)
	return ok && tuning.IgnoresClaim()
}

func isOdd(d Denoiser) bool {
	symmetric, ok := d.(Symmetric)
	return ok && symmetric.Odd()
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
func Bayes(p *prior.Prior) Denoiser { return bayes{prior: p} }

type bayes struct {
	prior *prior.Prior
}

func (b bayes) AssumedPrior() *prior.Prior { return b.prior }

func (b bayes) Odd() bool { return b.prior.Symmetric() }

func (b bayes) Tune(claimed, _ float64) Rule {
	return &posteriorMean{Observation: b.prior.Observe(claimed), prior: b.prior, noise: claimed, precision: 1 / claimed}
}

// A posteriorRule is a rule that is a posterior mean.
type posteriorRule interface {
	// centred returns the rule for r − origin, whose value is less origin too.
	centred() (rule Rule, origin float64)
}

type posteriorMean struct {
	prior.Observation
	prior            *prior.Prior
	noise, precision float64
}

func (p *posteriorMean) Apply(r float64) (Denoised, error) {
	x, err := p.Posterior(r)
	return Denoised{Value: x.Mean, Slope: x.Variance * p.precision, Shift: x.Shift, Remainder: x.Remainder}, err
}

func (p *posteriorMean) centred() (Rule, float64) {
	centred, origin := p.prior.Centred()
	if origin == 0 {
		return p, 0
	}
	return Bayes(centred).Tune(p.noise, p.noise), origin
}

// The largest parameters of soft thresholding. Beyond them it passes next to nothing.
const (
	maxAlpha  = 1e3
	maxLambda = 1e12
)

// Soft returns soft thresholding at alpha times the noise's true standard deviation.
func Soft(alpha float64) (Denoiser, error) {
	if !(alpha >= 0 && alpha <= maxAlpha) {
		return nil, fmt.Errorf("alpha is %g; give 0 to 1000", alpha)
	}
	return soft{alpha: alpha}, nil
}

type soft struct {
	alpha float64
}

func (soft) IgnoresClaim() bool { return true }

func (soft) Odd() bool { return true }

func (s soft) Tune(_, actual float64) Rule { return shrinkage(s.alpha * math.Sqrt(actual)) }

// Lasso returns soft thresholding at lambda times the claimed noise variance:
// the mode of the posterior under a Laplace prior of that rate.
func Lasso(lambda float64) (Denoiser, error) {
	if !(lambda >= 0 && lambda <= maxLambda) {
		return nil, fmt.Errorf("lambda is %g; give 0 to 1e12", lambda)
	}
	return lasso{lambda: lambda}, nil
}

type lasso struct {
	lambda float64
}

func (lasso) Odd() bool { return true }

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
