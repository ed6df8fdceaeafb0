// Package denoise has the inner denoisers, which estimate an entry X of the signal
// from r ≈ X + noise, and the moments of their estimates.
//
// [Bayes], [Soft] and [Lasso] are built in. [FromFunction] makes one from a function,
// and any other implements [Denoiser].
// [Expect] gives the MSE and the other moments that state evolution follows.
//
// A [Loss] and a [Penalty] define a convex estimator, such as the LASSO or logistic regression,
// whose denoisers are their proximal maps. Any [Convex] function can serve as either.
package denoise

import (
	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

// A Denoiser is a family of inner denoisers f_in, which estimate X from
// r = x̃/a ≈ X + noise. It must be safe for concurrent use.
type Denoiser interface {
	// Tune returns the rule for one iteration. assumed is the noise variance
	// that the algorithm computes, σ²/a², and actual is the true one, Σ̄/a²,
	// which a run estimates from its residuals.
	Tune(assumed, actual float64) Rule
}

// A Bayesian denoiser is the posterior mean under some prior, at the assumed
// noise variance. The algorithm starts from that prior, and if it is the true
// one the recursion takes its Bayes-optimal form.
type Bayesian interface {
	Denoiser
	AssumedPrior() *prior.Prior
}

// A SelfTuning denoiser can report that Tune reads the actual variance alone. The
// assumed variance may then go to 0 or ∞ without any effect on the estimate.
type SelfTuning interface {
	Denoiser
	IgnoresClaim() bool
}

// A Symmetric denoiser can report that every rule is odd, f(−r) = −f(r), which
// halves the integrals of a covariance.
type Symmetric interface {
	Denoiser
	Odd() bool
}

// IsSelfTuning reports whether a denoiser's rules do not depend on the assumed variance.
func IsSelfTuning(d Denoiser) bool {
	tuning, ok := d.(SelfTuning)
	return ok && tuning.IgnoresClaim()
}

// IsOdd reports whether every rule of a denoiser is known to have f(−r) = −f(r).
func IsOdd(d Denoiser) bool {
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
