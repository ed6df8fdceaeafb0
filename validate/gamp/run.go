package gamp

import (
	"cmp"
	"fmt"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/internal/kernel"
)

// A Run is the algorithm in progress. It is not safe for concurrent use.
type Run struct {
	// Watch, if set, is shown the inputs of a node's denoisers as it uses them:
	// z̃ and r = x̃/a = scale·sum. It must not keep or change the slices.
	Watch func(l int, z, sum []float64, scale float64)

	problem  Problem
	n, t     int
	period   int
	nodes    []node
	exchange exchange
	first    innerModule // with which every node begins
	scratch  []float64   // Aᵀẑ, or an estimate before damping
}

// New returns a run that is about to make iteration 0.
func New(p Problem) (*Run, error) {
	n, err := p.validate()
	if err != nil {
		return nil, err
	}
	p.Damping = cmp.Or(p.Damping, 1)
	r := &Run{problem: p, n: n, period: p.Period(), scratch: make([]float64, n)}
	r.first, err = newInnerModule(&p)
	if err != nil {
		return nil, err
	}
	for l, data := range p.Nodes {
		made, err := newNode(&p, data, n)
		if err != nil {
			return nil, fmt.Errorf("node %d: %w", l+1, err)
		}
		r.nodes = append(r.nodes, made)
	}
	if err := r.addModules(); err != nil {
		return nil, err
	}
	r.exchange, err = newExchange(&p, r.nodes, n)
	if err != nil {
		return nil, err
	}
	r.Restart()
	return r, nil
}

// Restart goes back to iteration 0 and keeps the memory. The problem's
// matrices, measurements and start may have been changed in place.
func (r *Run) Restart() {
	r.t = 0
	r.exchange.reset()
	for l := range r.nodes {
		r.nodes[l].inner = r.first
		r.nodes[l].restart(&r.problem)
	}
	if r.problem.Learner == nil {
		return
	}
	r.problem.Learner.Restart(r.problem.Damping)
	for l := range r.nodes {
		r.nodes[l].NoiseVariance = r.problem.Nodes[l].NoiseVariance
	}
}

// Estimate returns node l's estimate x̂, which the next Step overwrites, and the
// MSE that the node claims for it.
func (r *Run) Estimate(l int) (estimate []float64, claimed float64) {
	return r.nodes[l].estimate, r.nodes[l].claimed
}

// InputNoise returns the variance that node l claims for the noise in its latest input.
func (r *Run) InputNoise(l int) float64 { return r.nodes[l].input.Claimed }

// entries returns the number in the signal.
func (r *Run) entries() int { return r.n / r.problem.parts() }

// Residual returns the mean square of node l's last outer message ẑ, and its mean
// slope ξ_out. The two agree if the node's beliefs are right.
func (r *Run) Residual(l int) (power, slope float64) {
	node := &r.nodes[l]
	return node.power / node.column, node.xi / node.column
}

// SetNoise changes the noise variance that node l believes, from the next Step on.
func (r *Run) SetNoise(l int, variance float64) { r.nodes[l].NoiseVariance = variance }

// Step makes one iteration. After an error, which may be [ErrDiverged], the run
// must be restarted.
func (r *Run) Step() error {
	outer := r.outer
	if r.problem.Algorithm != nil {
		outer = r.outerByModule
	}
	if err := r.eachMovingNode(outer); err != nil {
		return err
	}
	r.exchange.communicate(r.t%r.period == 0)
	if err := r.eachMovingNode(r.inner); err != nil {
		return err
	}
	r.t++
	return nil
}

func (r *Run) eachMovingNode(module func(l int) error) error {
	for l := range r.nodes {
		if !r.problem.Moves(l, r.t%r.period) {
			continue
		}
		if err := module(l); err != nil {
			return fmt.Errorf("iteration %d, node %d: %w", r.t, l+1, err)
		}
	}
	return nil
}

// NearlyBlind is the share of a linear channel's precision below which
// [Problem.ScaleByPower] acts.
const NearlyBlind = 1.0 / 3

// outer runs node l's outer denoiser, in one pass over its matrix, and sends the result.
func (r *Run) outer(l int) error {
	node := &r.nodes[l]
	damping := 1.0
	if r.problem.DampOuter && r.t > 0 {
		damping = r.problem.Damping
	}
	belief := channel.Belief{Variance: max(node.row*node.claimed, node.leastVariance), Noise: node.NoiseVariance}
	if err := node.score(r.scratch, belief, damping); err != nil {
		return err
	}
	node.precision = node.xi
	linearPrecision := node.column / (belief.Variance + belief.Noise)
	if r.problem.ScaleByPower && node.power < NearlyBlind*linearPrecision {
		node.precision = node.power
	}
	share := r.problem.Protocol.Weigh(node.precision).PerPrecision
	if !(share > 0 && share+node.power < math.Inf(1)) {
		return fmt.Errorf("%w: ξ_out is %g", ErrDiverged, node.xi)
	}
	r.exchange.send(l, r.scratch)
	return nil
}

// inner denoises what has reached node l.
func (r *Run) inner(l int) error {
	node := &r.nodes[l]
	got := r.exchange.receive(l)
	node.input = se.Input{Gain: 1, Noise: got.noise, Claimed: got.claimed}
	if !(got.scale > 0 && got.claimed > 0 && got.claimed+got.noise < math.Inf(1)) {
		return fmt.Errorf("%w: the noise variance is %g", ErrDiverged, got.claimed)
	}
	if r.Watch != nil {
		r.Watch(l, node.z, got.sum, got.scale)
	}
	if r.problem.Learner != nil {
		if err := r.learn(l, got); err != nil {
			return err
		}
	}
	damping := r.problem.Damping
	if node.module != nil { // it damps for itself
		damping = 1
	}
	fresh := node.estimate
	if damping < 1 {
		fresh = r.scratch
	}
	slope, err := node.inner.vectors(fresh, got.sum, got.scale, node.input)
	if err != nil {
		return err
	}
	if math.IsNaN(slope) {
		return fmt.Errorf("%w: the estimate is not finite", ErrDiverged)
	}
	if damping < 1 {
		kernel.Combine(node.estimate, damping, fresh, 1-damping, node.estimate)
	}
	node.claimed = damping*slope*got.claimed + (1-damping)*node.claimed
	if node.module != nil {
		node.module.Hear(node.estimate, node.claimed)
		return nil
	}
	node.setOnsager(node.row*slope*got.scale*got.feedback, got.echo, damping)
	return nil
}
