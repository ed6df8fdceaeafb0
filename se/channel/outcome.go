package channel

import (
	"math"

	"example.com/dgamp/se/internal/lattice"
)

// This file is the fast path of [Covariance] for outputs that have a probability
// of their own. Each is integrated by itself, and only near its ends: well
// outside them it does not occur, and well inside them it is no news.

// An outcome is one output that arises when z + w is in some interval, whose ends may be blurred.
type outcome interface {
	ends() cell
	// blur returns the scale of a logistic variable that is added to z + w, or 0.
	blur() float64
	// probabilityOf and scoreOf return functions of the mean, for z + w ~ N(origin + mean, sd²).
	probabilityOf(origin, sd float64) func(mean float64) float64
	scoreOf(origin, sd float64) func(mean float64) float64
}

const (
	// erfcZero is the distance, in standard deviations, from the real axis to
	// the nearest zero of the normal tail. A score has a pole there.
	erfcZero = 2.8
	// stepInWidths is the step, in units of the joint width of an integrand's
	// factors. A normal density of that width is left an error of 4e-14.
	stepInWidths = 0.8
)

// An outcomePair is the joint law of two estimates and z + w, in the u and v of a [pairLaw].
type outcomePair struct {
	pairLaw
	sdA, sdB float64 // of z + w, as each denoiser believes
	sdRest   float64 // of z + w, given u and v
	sdGivenU float64
	gain     float64 // E[z | u] = gain·u
	size     float64 // a bound on the product of the scores
}

func newOutcomePair(noise float64, a, b Estimate, law pairLaw) outcomePair {
	return outcomePair{
		pairLaw:  law,
		sdA:      math.Sqrt(a.Variance + a.Noise),
		sdB:      math.Sqrt(b.Variance + b.Noise),
		sdRest:   math.Sqrt(law.rest + noise),
		sdGivenU: math.Sqrt(law.miss[1]*law.miss[1] + law.rest + noise),
		gain:     law.estimate - law.miss[0],
		size:     a.largestScore(noise) * b.largestScore(noise),
	}
}

// largestScore bounds the score wherever z + w is within cellReach standard deviations of θ.
func (e Estimate) largestScore(noise float64) float64 {
	assumed := e.Variance + e.Noise
	return (cellReach*math.Sqrt(e.Error+noise) + math.Sqrt(assumed)) / assumed
}

// regular reports whether z grows with θ_b, and nothing is known exactly.
func (p *outcomePair) regular() bool {
	return p.gain > 0 && p.estimate > 0 && p.sdA > 0 && p.sdB > 0 && p.sdRest > 0
}

// sum returns the part of E[M_a·M_b] that arises from o, leaving out a negligible part of tol.
func (p *outcomePair) sum(mesh *lattice.Mesh, o outcome, tol float64) float64 {
	reach := lattice.Reach(p.size, tol)
	ends := o.ends()
	news := reach * (p.sdB + o.blur()*reach/2) // the distance from an end at which b's score dies
	switch {
	case ends.hi == inf:
		return p.sumNear(mesh, o, ends.lo, cell{lo: -inf, hi: news}, reach)
	case ends.lo == -inf:
		return p.sumNear(mesh, o, ends.hi, cell{lo: -news, hi: inf}, reach)
	case ends.hi-ends.lo < 2*news:
		return p.sumNear(mesh, o, ends.lo, cell{lo: -inf, hi: inf}, reach)
	}
	return p.sumNear(mesh, o, ends.lo, cell{lo: -inf, hi: news}, reach) +
		p.sumNear(mesh, o, ends.hi, cell{lo: -news, hi: inf}, reach)
}

// sumNear is the part of sum in which θ_b − edge is in span. Everything is measured
// from the edge, which keeps the digits of a variance far below its rounding error.
func (p *outcomePair) sumNear(mesh *lattice.Mesh, o outcome, edge float64, span cell, reach float64) float64 {
	ends := o.ends()
	origin := edge / p.estimate
	margin := reach * (p.sdGivenU + o.blur()*reach/2)
	bias := p.miss[0] * origin
	axis := lattice.Axis{
		Origin: origin,
		Lo:     max(-reach-origin, span.lo/p.estimate, (ends.lo-edge-margin+bias)/p.gain),
		Hi:     min(reach-origin, span.hi/p.estimate, (ends.hi-edge+margin+bias)/p.gain),
		Step: stepInWidths / norm(1,
			(p.estimate+p.apart[0])/endWidth(o, p.sdA),
			p.estimate/endWidth(o, p.sdB),
			p.gain/endWidth(o, p.sdGivenU)),
	}
	if axis.Lo >= axis.Hi {
		return 0
	}
	rule := mesh.Rule(p.steepness(o))
	probability := o.probabilityOf(edge, p.sdRest)
	scoreA, scoreB := o.scoreOf(edge, p.sdA), o.scoreOf(edge, p.sdB)
	return mesh.Expect(axis, func(offset float64) float64 {
		u := origin + offset
		thetaB := p.estimate * offset
		thetaA := thetaB + p.apart[0]*u
		mean := thetaB - p.miss[0]*u
		sum := 0.0
		for k, v := range rule.Nodes {
			sum += rule.Weights[k] * probability(mean-p.miss[1]*v) * scoreA(thetaA+p.apart[1]*v)
		}
		return sum * scoreB(thetaB)
	})
}

// steepness is the reciprocal of the distance, in v, to the integrand's nearest singularity.
func (p *outcomePair) steepness(o outcome) float64 {
	return norm(p.apart[1]/endWidth(o, p.sdA), p.miss[1]/endWidth(o, p.sdRest)) / erfcZero
}

// endWidth returns the width of an outcome's ends, as a belief of the given standard
// deviation sees them. The sigmoid's pole is at iπ.
func endWidth(o outcome, sd float64) float64 { return math.Hypot(sd, o.blur()*math.Pi/erfcZero) }

// norm returns the Euclidean norm of the terms.
func norm(terms ...float64) float64 {
	sum := 0.0
	for _, term := range terms {
		sum += term * term
	}
	return math.Sqrt(sum)
}
