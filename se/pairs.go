package se

import (
	"context"
	"fmt"
	"math"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// deadOverlap is the power of an estimate, relative to Var X, below which its
// covariances would be differences of rounding errors.
const deadOverlap = 1e-10

// CovarianceTolerance returns the absolute error allowed in integrating an
// entry whose two diagonal entries are a and b.
func CovarianceTolerance(a, b float64) float64 {
	const (
		ofSmaller = 1e-10
		ofMean    = 1e-13 // the integrand's rounding error, where a and b are far apart
	)
	return ofSmaller*min(a, b) + ofMean*math.Sqrt(a)*math.Sqrt(b)
}

// pairs computes the two expectations that join one iteration of a node to
// another: cov_{τ,t} and E[M_τ·M_t]. It knows nothing of the protocol. A driver
// asks for the entries that it needs and then calls run, which takes each
// distinct integral once, in parallel.
type pairs struct {
	*Checked
	inner   reduction
	overlap float64
	// even is set if negating X negates every estimate, which halves the integrals.
	even bool
	// components is set if the inner denoiser is the true posterior mean of a mixture.
	components []prior.Component

	errorIntegrals integrals[errorKey]
	outerIntegrals integrals[productKey]
}

func (c *Checked) newPairs() (*pairs, error) {
	overlap, err := c.StartOverlap()
	if err != nil {
		return nil, err
	}
	if err := c.model.CheckPairs(); err != nil {
		return nil, err
	}
	inner, err := c.model.reduce()
	if err != nil {
		return nil, err
	}
	even := inner.Prior.Symmetric() && isOdd(inner.InnerDenoiser())
	p := &pairs{Checked: c, inner: inner, overlap: overlap, even: even}
	if c.optimal {
		p.components = inner.Prior.Components()
	}
	return p, nil
}

// An innerPass is one run of an inner module: its input, and the MSE that came of it.
type innerPass struct {
	input Input
	mse   float64
}

// An outerPass is one run of an outer module: its estimate, and the output that came of it.
type outerPass struct {
	estimate Estimate
	output   output
}

// A productKey identifies E[M_τ·M_t].
type productKey struct {
	kind        int
	early, late Estimate
	covariance  float64
}

// needError asks for the covariance of the errors of two estimates. noise is
// the covariance of the noise in their inputs, each divided by its Gain.
func (p *pairs) needError(dst entry, early, late innerPass, noise float64) {
	p.needErrorAt(dst, errorKey{early: early.input, late: late.input, noise: noise}, early.mse, late.mse)
}

// needStartError is needError where the early estimate is the uninformed start.
func (p *pairs) needStartError(dst entry, startMSE float64, late innerPass) {
	p.needErrorAt(dst, errorKey{late: late.input, fromStart: true}, startMSE, late.mse)
}

func (p *pairs) needErrorAt(dst entry, key errorKey, earlyMSE, lateMSE float64) {
	if earlyMSE == 0 || lateMSE == 0 {
		dst.set(0)
		return
	}
	key.early, key.late = p.inner.input(key.early), p.inner.input(key.late)
	key.noise *= p.inner.form.NoiseShare()
	p.errorIntegrals.need(dst, key.coarse(), func() (float64, error) {
		return p.errorCovariance(key, CovarianceTolerance(earlyMSE, lateMSE))
	})
}

// needOuter asks for E[M_τ·M_t] at node l, given the covariance of the errors of
// the two estimates.
func (p *pairs) needOuter(dst entry, l int, early, late outerPass, covariance float64) {
	earlyPower, latePower := early.output.power(), late.output.power()
	if earlyPower == 0 || latePower == 0 {
		dst.set(0)
		return
	}
	key := productKey{
		kind:       p.kind(l),
		early:      early.estimate.coarse(),
		late:       late.estimate.coarse(),
		covariance: coarse(covariance),
	}
	k := &p.kinds[key.kind]
	p.outerIntegrals.need(dst, key, func() (float64, error) {
		a := project(k.row, k.Node, early.estimate)
		b := project(k.row, k.Node, late.estimate)
		return channel.Covariance(k.Channel, k.NoiseVariance, a, b, k.row*covariance, CovarianceTolerance(earlyPower, latePower))
	})
}

// run fills in every entry that has been asked for.
func (p *pairs) run(ctx context.Context) error {
	if err := p.errorIntegrals.run(ctx); err != nil {
		return err
	}
	return p.outerIntegrals.run(ctx)
}

// checkResolved reports why the covariances of a node's iteration t cannot be
// integrated, if they cannot.
func (p *pairs) checkResolved(t int, state State, out output) error {
	variance := p.model.Prior.Variance()
	var cause string
	switch {
	case state.Input.Noise < resolution*variance || math.IsInf(out.xi, 1):
		cause = "recovery is too nearly exact"
	case t > 0 && p.overlap > 0 && state.Power < deadOverlap*variance:
		cause = "the overlap has decayed too far"
	case out.overshoot != 1:
		cause = "the claimed variance is too far from the true one"
	default:
		return nil
	}
	return unresolvedAt(t, cause)
}

func unresolvedAt(t int, cause string) error {
	return fmt.Errorf("by iteration %d %s for the covariance to be resolved; ask for at most %d iterations", t, cause, t-1)
}
