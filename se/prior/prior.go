// Package prior describes the law of a signal entry X, and what an observation
// R = X + N(0, noise) reveals about it.
//
// The built-in priors are [BernoulliGaussian], [Gaussian], [Rademacher],
// [Bernoulli], [PAM], [Laplace] and [Mixture]. [FromFunction] makes one from a
// density alone, and [FromDensity] from a density with atoms and a sampler. [New]
// makes one from closed forms, which is faster.
//
// The complex ones are [Circular], [QAM] and [PSK]. [Joint] is the prior of several
// signals that share a support. A [Detector] gives error rates, and a [Labelling] soft bits.
package prior

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/chebyshev"
)

// A Law gives a prior in closed form. It must be safe for concurrent use.
type Law interface {
	// Moments returns the mean and variance of X.
	Moments() (mean, variance float64)
	// Sample draws X.
	Sample(rng *rand.Rand) float64
	// Observe returns the law of X and R = X + N(0, noise), for noise > 0.
	Observe(noise float64) Observation
}

// An Observation is the joint law of X and R at one noise variance.
type Observation interface {
	// Posterior describes X given R = r.
	Posterior(r float64) (Posterior, error)
	// Density is the density of R.
	Density(r float64) (float64, error)
	// Features lists the values of r at which the posterior changes quickly.
	Features() []quadrature.Feature
}

// Posterior holds the moments of X given R = r.
type Posterior struct {
	Mean, Variance float64
	// Shift is Mean − r, formed without subtracting the two: at high SNR they
	// agree in every digit.
	Shift float64
	// Remainder is what rounding took from Mean, or 0. Beside an atom it is all
	// that is left of the error.
	Remainder float64
}

// A Prior is a [Law] with the table of its MMSE. It is safe for concurrent
// use, and sharing one shares the table.
type Prior struct {
	Law
	mean, variance float64
	table          *chebyshev.Curve
	// quickTable is a copy of that table at the usual SNRs, in a form that is faster to read.
	quickTable *chebyshev.Octaves

	canonical *mixture // what Equal compares, if the law is a mixture
	centred   *Prior   // what Centred returns, if that is another prior
	origin    float64
	plane     *plane // nil if it is real
	alarm     alarm  // what its detector is set to
}

// The range of a prior's variance and power. Within it, neither the SNRs of the
// table nor an MMSE of Underflow·Var X leave float64.
const (
	minVariance = 1e-30
	maxPower    = 1e30
)

// New returns the prior with the given law.
func New(law Law) (*Prior, error) {
	mean, variance := law.Moments()
	if !(variance >= minVariance && variance+mean*mean <= maxPower) {
		return nil, fmt.Errorf("the prior has mean %g and variance %g; the signal must be random, with a variance and a power between 1e-30 and 1e30", mean, variance)
	}
	return build(law), nil
}

// build is New for a law whose moments are known to be in range.
func build(law Law) *Prior {
	p := tabulate(law)
	m := p.mixture()
	if m == nil {
		return p
	}
	p.canonical = new(m.canonical())
	if math.Abs(p.mean) > remoteMean*math.Sqrt(p.variance) {
		centred, origin := m.centre(p.mean)
		p.centred = tabulate(centred)
		p.origin = origin
		p.variance = p.centred.variance
		p.table, p.quickTable = p.centred.table, p.centred.quickTable // the MMSE is the same from any origin
	}
	return p
}

// An approximate law's posterior has more error than rounding, by a factor that its table must allow.
type approximate interface {
	tableSlack() float64
}

func tabulate(law Law) *Prior {
	p := &Prior{Law: law}
	p.mean, p.variance = law.Moments()
	tolerance := tableTolerance
	if rough, ok := law.(approximate); ok {
		tolerance = func(x, advantage float64) float64 { return rough.tableSlack() * tableTolerance(x, advantage) }
	}
	p.table = chebyshev.NewCurve(p.advantage, minLogSNR, maxLogSNR, pieceWidth, tolerance)
	p.quickTable = chebyshev.NewOctaves(p.oddsFactor, quickRounding)
	return p
}

// Mean returns E[X].
func (p *Prior) Mean() float64 { return p.mean }

// Variance returns Var X.
func (p *Prior) Variance() float64 { return p.variance }

// Power returns E[X²].
func (p *Prior) Power() float64 { return p.variance + p.mean*p.mean }

// A mirrored law can tell whether it is symmetric about 0.
type mirrored interface {
	symmetric() bool
}

// Symmetric reports whether X and −X are known to have the same law.
func (p *Prior) Symmetric() bool {
	law, ok := p.Law.(mirrored)
	return ok && law.symmetric()
}
