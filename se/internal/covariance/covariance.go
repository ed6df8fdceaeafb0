// Package covariance integrates the two expectations that join one iteration of a
// node to another: cov_{τ,t}, of the estimates' errors, and E[M_τ·M_t], of the outer
// denoiser's outputs. It knows nothing of the protocol.
//
// A recursion asks an [Integrator] for the entries that it needs and then calls
// [Integrator.Run], which takes each distinct integral once, in parallel.
package covariance

import (
	"context"
	"math"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/lattice"
	"example.com/dgamp/se/internal/memo"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// Tolerance returns the absolute error allowed in integrating an
// entry whose two diagonal entries are a and b.
func Tolerance(a, b float64) float64 {
	const (
		ofSmaller = 1e-10
		ofMean    = 1e-13 // the integrand's rounding error, where a and b are far apart
	)
	return ofSmaller*min(a, b) + ofMean*math.Sqrt(a)*math.Sqrt(b)
}

// An Integrator takes the integrals of one model.
type Integrator struct {
	inner denoise.Problem
	// overlap is that of the start, and startOffset the error of the mean that it starts from.
	overlap, startOffset float64
	// even is set if negating X negates every estimate, which halves the integrals.
	even bool
	// components is set if the inner denoiser is the true posterior mean of a mixture.
	components []prior.Component

	corrections    lattice.Store[correctionKey]
	memory         channel.Memory
	errorIntegrals queue[errorKey]
	outerIntegrals queue[productKey]
}

// New returns the integrator of a valid model, whose start has the given overlap.
func New(m *model.Model, overlap float64) (*Integrator, error) {
	if err := m.CheckPairs(); err != nil {
		return nil, err
	}
	inner, err := denoise.Reduce(m.Prior, m.InnerDenoiser())
	if err != nil {
		return nil, err
	}
	p := &Integrator{inner: inner, overlap: overlap, even: inner.Signal.Symmetric() && denoise.IsOdd(inner.Denoiser)}
	if bayesian, ok := inner.Denoiser.(denoise.Bayesian); ok {
		p.startOffset = bayesian.AssumedPrior().Mean() - inner.Signal.Mean()
	}
	if m.BayesOptimal() {
		p.components = inner.Signal.Components()
	}
	return p, nil
}

// An InnerPass is one run of an inner module: its input, and the MSE that came of it.
type InnerPass struct {
	Input denoise.Input
	MSE   float64
}

// An OuterPass is one run of an outer module: its estimate, and E[M²] of its output.
type OuterPass struct {
	Estimate denoise.Estimate
	Power    float64
}

// A productKey identifies E[M_τ·M_t].
type productKey struct {
	kind        *model.NodeKind
	early, late denoise.Estimate
	covariance  float64
}

// NeedError asks for the covariance of the errors of two estimates. noise is
// the covariance of the noise in their inputs, each divided by its Gain.
func (p *Integrator) NeedError(dst Entry, early, late InnerPass, noise float64) {
	p.needError(dst, errorKey{early: early.Input, late: late.Input, noise: noise}, early.MSE, late.MSE)
}

// NeedStartError is [Integrator.NeedError] where the early estimate is the uninformed start.
func (p *Integrator) NeedStartError(dst Entry, startMSE float64, late InnerPass) {
	p.needError(dst, errorKey{late: late.Input, fromStart: true}, startMSE, late.MSE)
}

func (p *Integrator) needError(dst Entry, key errorKey, earlyMSE, lateMSE float64) {
	if earlyMSE == 0 || lateMSE == 0 {
		dst.Set(0)
		return
	}
	if math.IsInf(max(key.early.Noise, key.late.Noise), 1) { // one estimate is the prior mean
		dst.Set(min(earlyMSE, lateMSE))
		return
	}
	key.early, key.late = p.inner.Input(key.early), p.inner.Input(key.late)
	key.noise *= p.inner.Form.NoiseShare()
	p.errorIntegrals.need(dst, key.rounded(), func() (float64, error) {
		return p.errorCovariance(key, Tolerance(earlyMSE, lateMSE))
	})
}

// NeedOuter asks for E[M_τ·M_t] at a kind of node, given the covariance of the
// errors of the two estimates.
func (p *Integrator) NeedOuter(dst Entry, k *model.NodeKind, early, late OuterPass, covariance float64) {
	if early.Power == 0 || late.Power == 0 {
		dst.Set(0)
		return
	}
	key := productKey{kind: k, early: memo.Estimate(early.Estimate), late: memo.Estimate(late.Estimate), covariance: memo.Number(covariance)}
	p.outerIntegrals.need(dst, key, func() (float64, error) {
		a, b := k.Project(early.Estimate), k.Project(late.Estimate)
		return p.memory.Covariance(k.Channel, k.NoiseVariance, a, b, k.Row*covariance, Tolerance(early.Power, late.Power))
	})
}

// Forget drops the integrals that were kept to be shared. None may be waiting for [Integrator.Run].
func (p *Integrator) Forget() {
	clear(p.errorIntegrals.known)
	clear(p.outerIntegrals.known)
}

// Run fills in every entry that has been asked for.
func (p *Integrator) Run(ctx context.Context) error {
	if err := p.errorIntegrals.run(ctx); err != nil {
		return err
	}
	defer p.memory.Review()
	return p.outerIntegrals.run(ctx)
}
