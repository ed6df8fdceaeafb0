package gamp

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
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
	first    innerModule // the denoiser with which every node begins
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
	r.nodes = make([]node, len(p.Nodes))
	for l := range r.nodes {
		if err := r.nodes[l].init(&r.problem, l, n); err != nil {
			return nil, err
		}
	}
	r.exchange, err = exchangeOf(p.Plan).build(&p, r.nodes, n)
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
// node's own estimate of its MSE.
func (r *Run) Estimate(l int) (estimate []float64, mse float64) {
	return r.nodes[l].estimate, r.nodes[l].mse
}

// InputNoise returns the variance that node l assumes for the noise in its latest input.
func (r *Run) InputNoise(l int) float64 { return r.nodes[l].input.Claimed }

// entries returns the number of entries in the signal.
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
	if err := r.eachMovingNode(r.outer); err != nil {
		return err
	}
	r.exchange.communicate(r.t%r.period == 0)
	if err := r.eachMovingNode(r.inner); err != nil {
		return err
	}
	r.t++
	return nil
}

func (r *Run) eachMovingNode(step func(l int) error) error {
	for l := range r.nodes {
		if !r.problem.Moves(l, r.t%r.period) {
			continue
		}
		if err := step(l); err != nil {
			return fmt.Errorf("iteration %d, node %d: %w", r.t, l+1, err)
		}
	}
	return nil
}

// outer runs node l's outer step, and sends the result.
func (r *Run) outer(l int) error {
	if err := r.nodes[l].outer.measure(r.scratch, r.t == 0); err != nil {
		return err
	}
	r.exchange.send(l)
	return nil
}

// inner denoises what has reached node l.
func (r *Run) inner(l int) error {
	node := &r.nodes[l]
	received := r.exchange.receive(l)
	for c, got := range received {
		input := &node.groups[c].input
		*input = se.Input{Gain: 1, Noise: got.measuredNoise, Claimed: got.assumedNoise}
		if got.sum == nil {
			input.Noise, input.Claimed = math.Inf(1), math.Inf(1)
		} else if !(got.scale > 0 && got.assumedNoise > 0 && got.assumedNoise+got.measuredNoise < math.Inf(1)) {
			return fmt.Errorf("%w: the noise variance is %g", ErrDiverged, got.assumedNoise)
		}
	}
	if r.Watch != nil {
		r.show(l, received)
	}
	if r.problem.Learner != nil {
		if err := r.learn(l, received[0]); err != nil {
			return err
		}
	}
	response := 0.0
	for c, got := range received {
		p := &node.groups[c]
		slope, err := r.denoise(node, p, got)
		if err != nil {
			return err
		}
		response += node.row * (p.share * p.gain) * slope * got.scale * got.ownWeight
	}
	node.summarize()
	node.outer.absorb(response, received[0].ownScores)
	return nil
}

// show passes node l's inputs to Watch. Several parts have different scales, so they are scaled first.
func (r *Run) show(l int, received []reception) {
	node := &r.nodes[l]
	if len(received) == 1 && received[0].sum != nil {
		r.Watch(l, node.z, received[0].sum, received[0].scale)
		return
	}
	clear(r.scratch)
	for c, got := range received {
		if got.sum != nil {
			floats.ScaleTo(node.groups[c].of(r.scratch), got.scale, got.sum)
		}
	}
	r.Watch(l, node.z, r.scratch, 1)
}

// denoise makes one part of a node's next estimate, and returns the denoiser's mean slope.
func (r *Run) denoise(node *node, p *part, got reception) (slope float64, err error) {
	estimate := p.of(node.estimate)
	if got.sum == nil {
		for i := range estimate {
			estimate[i] = r.problem.Prior.Mean()
		}
		p.mse = r.problem.Prior.Variance()
		return 0, nil
	}
	damping := node.outer.estimateDamping()
	fresh := estimate
	if damping < 1 {
		fresh = p.of(r.scratch)
	}
	slope, err = node.inner.vectors(fresh, got.sum, got.scale, p.input)
	if err != nil {
		return 0, err
	}
	if math.IsNaN(slope) {
		return 0, fmt.Errorf("%w: the estimate is not finite", ErrDiverged)
	}
	if damping < 1 {
		kernel.Combine(estimate, damping, fresh, 1-damping, estimate)
	}
	p.mse = damping*slope*got.assumedNoise + (1-damping)*p.mse
	return slope, nil
}
