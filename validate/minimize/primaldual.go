package minimize

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/kernel"
)

// This file is the primal–dual iteration of Chambolle and Pock (2011). Its two steps are those of
// GAMP, but their sizes τ and v keep τ·‖A‖² below v, which makes it converge. It has Halpern's
// anchor, with reflection and restarts (Lu and Yang 2024), which makes piecewise linear
// problems converge at a linear rate too.

// A point is a primal and a dual vector, with their products with the matrix.
type point struct {
	x, f         []float64
	fitted, back []float64 // A·x and Aᵀ·f
}

func (p point) vectors() [4][]float64 { return [4][]float64{p.x, p.f, p.fitted, p.back} }

func (p point) clone() point {
	return point{x: slices.Clone(p.x), f: slices.Clone(p.f), fitted: slices.Clone(p.fitted), back: slices.Clone(p.back)}
}

type primalDual struct {
	referee
	// now is the iterate, next its image, and anchor the point of the last restart.
	now, anchor point
	next        candidate
	ahead       []float64 // 2·next.x − now.x
	// The primal step is reach/balance, and the dual one reach·balance.
	reach, balance float64
}

// A restart comes when the step has shrunk by sufficientDecay, or by necessaryDecay and then grows,
// or when the stretch since the last one is longestShare of all the iterations.
const sufficientDecay, necessaryDecay, longestShare = 0.3, 0.8, 0.25

// iterate runs the primal–dual iteration from 0.
func (p Problem) iterate(ctx context.Context, o objective) (s Solution, err error) {
	const slow = 400 // iterations, after which the rough tolerance will do
	d, tolerance := p.Data, p.Tolerance
	run := &primalDual{referee: newReferee(d, &o), next: newCandidate(d), ahead: make([]float64, d.cols), reach: 1 / d.largestSingularValue()}
	run.now, run.anchor = run.image().clone(), run.image().clone()
	z, force := o.scales()
	run.balance = force / z * rms(d.columns)
	var first, last float64
	since := 0
	for t := 1; t <= p.Iterations && ctx.Err() == nil; t++ {
		if t == slow {
			tolerance = max(tolerance, p.RoughTolerance)
		}
		run.step()
		var done bool
		if s, done, err = run.judge(&run.next, t, tolerance); done {
			return s, err
		}
		size := run.stepSize()
		if since == 0 {
			first, last = size, size
		}
		since++
		if size < sufficientDecay*first || size < necessaryDecay*first && size > last || float64(since) > longestShare*float64(t)+1 {
			run.restart()
			since = 0
		} else {
			run.pullTowardsAnchor(since)
		}
		last = size
	}
	if ctx.Err() != nil {
		return s, ctx.Err()
	}
	return s, ErrUnsettled
}

func (p *primalDual) image() point {
	return point{x: p.next.x, f: p.next.f, fitted: p.next.fitted, back: p.next.back}
}

// step sets next to the image of now, in one pass over the matrix.
func (p *primalDual) step() {
	tau, v := p.reach/p.balance, 1/(p.reach*p.balance)
	now, next := &p.now, &p.next
	next.free = 0
	for j, x := range now.x {
		prox := p.penaltyProx(j, x-tau*now.back[j], tau)
		next.x[j], next.g[j] = prox.Value, prox.Gradient
		p.ahead[j] = 2*prox.Value - x
		if prox.Slope > 0 {
			next.free++
		}
	}
	p.data.pass(next.back, p.ahead, func(first int, block []float64) {
		for k, z := range block {
			i := first + k
			prox := p.lossProx(i, z+v*now.f[i], v)
			next.z[i], next.f[i] = prox.Value, prox.Gradient
			next.fitted[i] = (z + now.fitted[i]) / 2
			block[k] = prox.Gradient
		}
	})
}

// stepSize returns the length of the last step, in the norm in which the iteration never lengthens it.
func (p *primalDual) stepSize() float64 {
	coupling := 0.0
	for i, f := range p.now.f {
		coupling += (p.next.f[i] - f) * (p.next.fitted[i] - p.now.fitted[i])
	}
	square := p.balance*kernel.SquaredDistance(p.now.x, p.next.x) + kernel.SquaredDistance(p.now.f, p.next.f)/p.balance
	return math.Sqrt(max(square-2*p.reach*coupling, 0))
}

// pullTowardsAnchor makes the next iterate: the reflection of now in its image, drawn towards the anchor.
func (p *primalDual) pullTowardsAnchor(since int) {
	share := 1 / float64(since+1)
	image, anchor := p.image().vectors(), p.anchor.vectors()
	for k, now := range p.now.vectors() {
		kernel.Combine(now, 2*(1-share), image[k], share-1, now)
		floats.AddScaled(now, share, anchor[k])
	}
}

// restart anchors the iteration at the image. It balances the two steps by how far each vector has moved.
func (p *primalDual) restart() {
	const mostChange = 4
	ratio := floats.Distance(p.next.f, p.anchor.f, 2) / floats.Distance(p.next.x, p.anchor.x, 2)
	if !math.IsNaN(ratio) {
		p.balance *= min(max(math.Sqrt(ratio/p.balance), 1.0/mostChange), mostChange)
	}
	now, anchor := p.now.vectors(), p.anchor.vectors()
	for k, image := range p.image().vectors() {
		copy(now[k], image)
		copy(anchor[k], image)
	}
}
