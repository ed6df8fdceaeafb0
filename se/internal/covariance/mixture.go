package covariance

import (
	"math"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/lattice"
	"example.com/dgamp/se/prior"
)

// This file is the fast path of errorCovariance, for the true posterior mean of
// a mixture. Given X's component, the error of an estimate is the sum of
//
//   - the error that it would have if it knew the component, which is normal, and
//   - a correction for the chance of the other components, a function of the input alone.
//
// So all that is left to integrate is the product of two corrections, each of which
// vanishes wherever the component is beyond doubt.

// matchTolerance is how far rounding may take a Bayes-optimal input's gain from
// 1, or its assumed noise from the true one.
const matchTolerance = 1e-14

// isMatched reports whether the denoiser is told the truth about the input.
func isMatched(in denoise.Input) bool {
	return math.Abs(in.Gain-1) <= matchTolerance && math.Abs(in.Claimed-in.Noise) <= matchTolerance*in.Noise
}

// mixtureCovariance returns cov_{τ,t} to the absolute tolerance tol, or false if
// it does not apply or cannot meet tol.
func (p *Integrator) mixtureCovariance(key errorKey, tol float64) (float64, bool) {
	if p.components == nil || !isMatched(key.early) || !isMatched(key.late) {
		return 0, false
	}
	noises := [2]float64{key.early.Noise, key.late.Noise}
	var smooth [2]float64
	for i, noise := range noises {
		if !(noise > 0 && noise <= math.MaxFloat64) {
			return 0, false
		}
		smooth[i] = p.smoothness(noise)
	}
	shared := min(key.noise, math.Sqrt(noises[0])*math.Sqrt(noises[1]))
	terms := make([]componentTerm, 0, len(p.components))
	for k, c := range p.components {
		if p.even && c.Mean < 0 {
			continue
		}
		term := newComponentTerm(c, noises, shared)
		term.index = k
		if p.even && c.Mean > 0 { // it stands for its mirror image too
			term.weight *= 2
		}
		for i, noise := range noises {
			term.corrections[i] = newCorrection(p.components, k, noise)
			term.factors[i].Smooth = smooth[i] / math.Sqrt(c.Variance+noise)
			term.factors[i].Odd = p.even && c.Mean == 0
		}
		term.narrow(tol / float64(len(p.components)))
		terms = append(terms, term)
	}
	if sum, met := p.sumSeries(terms, noises, tol); met {
		return sum, true
	}
	return lattice.Settle(tol, func(mesh *lattice.Mesh) float64 {
		sum := 0.0
		for k := range terms {
			sum += terms[k].sum(mesh)
		}
		return sum
	})
}

// A correctionKey identifies the correction of one component at one noise.
type correctionKey struct {
	index int
	noise float64
}

// sumSeries sums the terms from the corrections' Hermite expansions, which serve all the pairs that an input is in.
func (p *Integrator) sumSeries(terms []componentTerm, noises [2]float64, tol float64) (sum float64, met bool) {
	expand := func(key correctionKey) []lattice.Expansion {
		series := make([]lattice.Expansion, 1)
		series[0].Set(newCorrection(p.components, key.index, key.noise).fill)
		return series
	}
	truncation := 0.0
	for i := range terms {
		t := &terms[i]
		if t.joint.Reach > lattice.ExpansionReach || min(t.factors[0].Smooth, t.factors[1].Smooth) < lattice.ExpansionSmooth {
			return 0, false
		}
		early := &p.corrections.Get(correctionKey{t.index, noises[0]}, expand)[0]
		late := &p.corrections.Get(correctionKey{t.index, noises[1]}, expand)[0]
		powers := lattice.NewPowers(t.joint.Correlation)
		product, bound := powers.Product(early, late)
		sum += t.weight * (t.known + product + t.cross[0]*early.Moment() + t.cross[1]*late.Moment())
		truncation += t.weight * bound
	}
	return sum, truncation <= tol/2
}

// smoothness estimates the distance from the real axis to the nearest pole of the
// posterior mean. One lies where the log odds of two components reach iπ.
func (p *Integrator) smoothness(noise float64) float64 {
	// curvature allows for log odds that bend before they get there. At worst
	// they are u²/2, whose pole is √π = π/1.77 off the axis.
	const curvature = 1.77
	steepest := 0.0
	for _, f := range p.inner.Signal.Observe(noise).Features() {
		steepest = max(steepest, 1/f.Width)
	}
	narrowest := p.components[len(p.components)-1]
	return math.Pi / math.Hypot(steepest, curvature/math.Sqrt(narrowest.Variance+noise))
}

// A componentTerm is what one component adds to a covariance. Index 0 is the
// early estimate and 1 the late one, and u is an input in its standard units.
type componentTerm struct {
	index  int // of the component
	weight float64
	known  float64 // the covariance of the two errors if the component were known
	// cross[i]·u is the mean of the other estimate's such error, given input i.
	cross       [2]float64
	corrections [2]correction
	factors     [2]lattice.Factor
	joint       lattice.Joint
}

func newComponentTerm(c prior.Component, noises [2]float64, shared float64) componentTerm {
	v, a, b := c.Variance, noises[0], noises[1]
	totalA, totalB := v+a, v+b
	sdA, sdB := math.Sqrt(totalA), math.Sqrt(totalB)
	// 1 − correlation², from differences that stay accurate as the inputs merge.
	ownA, ownB := (a-shared)/totalA, (b-shared)/totalB
	unexplained := ownA + ownB - ownA*ownB
	return componentTerm{
		weight: c.Weight,
		known:  v / totalA * (a*(b/totalB) + shared*(v/totalB)),
		cross:  [2]float64{-v * ownB / sdA, -v * ownA / sdB},
		joint: lattice.Joint{
			Correlation: (v + shared) / sdA / sdB,
			Spread:      math.Sqrt(max(unexplained, 0)), // it is negative only by rounding
		},
	}
}

// narrow finds the ranges outside which the corrections add a negligible part of tol.
// A narrower range bounds a correction more tightly, which narrows the ranges again.
func (t *componentTerm) narrow(tol float64) {
	const rounds = 2
	for i := range t.factors {
		t.factors[i].Lo, t.factors[i].Hi = -lattice.Farthest, lattice.Farthest
	}
	for range rounds {
		var sizes [2]float64
		for i, f := range t.factors {
			sizes[i] = t.corrections[i].bound(f.Lo, f.Hi)
		}
		crossed := sizes[0]*math.Abs(t.cross[0]) + sizes[1]*math.Abs(t.cross[1])
		t.joint.Reach = lattice.Reach(t.weight*(sizes[0]*sizes[1]+lattice.Farthest*crossed), tol)
		for i := range t.factors {
			f := &t.factors[i]
			t.corrections[i], f.Lo, f.Hi = t.corrections[i].within(t.joint.Reach)
		}
	}
	for i := range t.factors {
		t.factors[i].Fill = t.corrections[i].fill
	}
}

func (t *componentTerm) sum(mesh *lattice.Mesh) float64 {
	sum := t.known + mesh.Product(&t.factors[0], &t.factors[1], t.joint)
	for i, cross := range t.cross {
		if cross != 0 {
			sum += cross * mesh.Moment(&t.factors[i])
		}
	}
	return t.weight * sum
}
