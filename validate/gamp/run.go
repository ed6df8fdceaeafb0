package gamp

import (
	"cmp"
	"fmt"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/internal/kernel"
)

// A message is a vector of length N followed by these scalars.
const (
	weightSum  = iota // c
	claimedSum        // c²/ξ_out
	noiseSum          // c²·⟨ẑ²⟩/ξ_out², which estimates Σ̄
	scalars
)

// A Run is the algorithm in progress. It is not safe for concurrent use.
type Run struct {
	// Watch, if set, is shown the inputs of a node's denoisers as it uses them:
	// z̃ and r = x̃/a = scale·sum. It must not keep or change the slices.
	Watch func(l int, z, sum []float64, scale float64)

	problem   Problem
	n, t      int
	period    int
	consensus *network.Consensus
	nodes     []node
	fresh     []float64 // Aᵀẑ, or an estimate before damping
	denoiser  denoiser
}

type node struct {
	Node
	row, column   float64   // as in se.Model.Gains
	estimate      []float64 // x̂
	claimed       float64   // its MSE, as far as the node can tell
	z, score      []float64 // z̃ and ẑ
	leastVariance float64   // the floor on v
	onsager       float64   // the multiple of ẑ that corrects A·x̂
	feedback      float64   // the multiple of −Aᵀẑ in the node's own sum
	input         se.Input
}

// New returns a run that is about to make iteration 0.
func New(p Problem) (*Run, error) {
	n, err := p.validate()
	if err != nil {
		return nil, err
	}
	consensus, err := network.NewConsensus(p.Plan, network.Layout{Linear: n + 1, Quadratic: scalars - 1})
	if err != nil {
		return nil, err
	}
	p.Damping = cmp.Or(p.Damping, 1)
	r := &Run{problem: p, n: n, period: p.Period(), consensus: consensus, fresh: make([]float64, n), denoiser: newDenoiser(&p)}
	for _, data := range p.Nodes {
		rows := len(data.Measurements)
		if data.Channel == nil {
			data.Channel = channel.Linear()
		}
		r.nodes = append(r.nodes, node{
			Node: data, row: float64(n) * data.EntryVariance, column: float64(p.Len()*rows) * data.EntryVariance,
			estimate: make([]float64, n), z: make([]float64, rows), score: make([]float64, rows),
		})
		added := &r.nodes[len(r.nodes)-1]
		added.leastVariance = added.floor(&p)
	}
	r.Restart()
	return r, nil
}

// floor returns the least variance that the outer denoiser is told. Once the
// signal is found, the node's claim falls on towards zero, though its estimate
// cannot be better than float64. With a discrete signal and discrete outputs
// the floor is higher: some ten measurements must stay within reach of an edge,
// or ξ_out would be zero and the node would forget what it has found.
func (n *node) floor(p *Problem) float64 {
	variance := n.row * p.Prior.Power()
	outputs, components := n.Channel.Outputs(channel.Belief{Variance: variance}), p.Prior.Components()
	if components == nil || components[0].Variance > 0 || outputs.Lo < outputs.Hi {
		return 1e-28 * variance
	}
	near := 0.0
	for _, edge := range n.Channel.Edges() {
		if near += math.Exp(-edge.At * edge.At / (2 * variance)); edge.Width > 0 {
			return 1e-28 * variance
		}
	}
	reach := 12 / (max(near, 1) * float64(len(n.Measurements)))
	return variance * min(reach*reach, 0.01)
}

// Restart goes back to iteration 0 and keeps the memory. The problem's
// matrices, measurements and start may have been changed in place.
func (r *Run) Restart() {
	r.t = 0
	r.consensus.Reset()
	for l := range r.nodes {
		node := &r.nodes[l]
		node.claimed, node.onsager = r.problem.Prior.Variance(), 0
		clear(node.score)
		for i := range node.estimate {
			node.estimate[i] = r.problem.Prior.Mean()
		}
		if r.problem.Start != nil {
			copy(node.estimate, r.problem.Start)
			node.claimed = r.problem.StartError
		}
	}
}

// Estimate returns node l's estimate x̂, which the next Step overwrites, and the
// MSE that the node claims for it.
func (r *Run) Estimate(l int) (estimate []float64, claimed float64) {
	return r.nodes[l].estimate, r.nodes[l].claimed
}

// Step makes one iteration. After an error, which may be [ErrDiverged], the run
// must be restarted.
func (r *Run) Step() error {
	place := r.t % r.period
	for phase, module := range [...]func(l int) error{r.outer, r.inner} {
		for l := range r.nodes {
			if !r.problem.Moves(l, place) {
				continue
			}
			if err := module(l); err != nil {
				return fmt.Errorf("iteration %d, node %d: %w", r.t, l+1, err)
			}
		}
		if phase == 0 {
			r.consensus.Exchange(place == 0)
		}
	}
	r.t++
	return nil
}

// outer makes node l's message c·(x̂/L − Aᵀẑ/ξ_out), in one pass over its matrix.
func (r *Run) outer(l int) (err error) {
	node := &r.nodes[l]
	belief := channel.Belief{Variance: max(node.row*node.claimed, node.leastVariance), Noise: node.NoiseVariance}
	var slopes, squares float64
	node.Matrix.Pass(r.fresh, node.estimate, func(first int, block []float64) {
		for j, z := range block {
			i := first + j
			belief.Mean = z + node.onsager*node.score[i]
			score, slope, failure := node.Channel.Denoise(node.Measurements[i], belief)
			if failure != nil && err == nil {
				err = fmt.Errorf("measurement %d: %w", i+1, failure)
			}
			node.z[i], node.score[i], block[j] = belief.Mean, score, score
			slopes, squares = slopes+slope, squares+score*score
		}
	})
	rows := float64(len(node.score))
	xi, power := node.column*slopes/rows, node.column*squares/rows
	precision := xi
	if r.problem.ScaleByPower && power*(belief.Variance+belief.Noise) < node.column/3 {
		precision = power
	}
	// share is c/precision: the weight c is the precision itself, or 1.
	weight, share := precision, 1.0
	if !r.problem.Protocol.Weighs() {
		weight, share = 1, 1/precision
	}
	if err == nil && !(share > 0 && share+power < math.Inf(1)) {
		err = fmt.Errorf("%w: ξ_out is %g", ErrDiverged, xi)
	}
	message := r.consensus.Message(l)
	kernel.Combine(message[:r.n], share*xi/float64(len(r.nodes)), node.estimate, -share, r.fresh)
	message[r.n+weightSum], message[r.n+claimedSum], message[r.n+noiseSum] = weight, weight*share, share*power*share
	node.feedback = share * r.consensus.OwnWeight(l)
	return err
}

// inner denoises the sum that has reached node l.
func (r *Run) inner(l int) error {
	node, sum, count := &r.nodes[l], r.consensus.Sum(l), float64(len(r.nodes))
	weight := sum[r.n+weightSum]
	scale := count / weight // 1/a
	node.input = se.Input{Gain: 1, Noise: scale * sum[r.n+noiseSum] / weight, Claimed: scale * sum[r.n+claimedSum] / weight}
	if !(weight > 0 && node.input.Claimed > 0 && node.input.Claimed+node.input.Noise < math.Inf(1)) {
		return fmt.Errorf("%w: the noise variance is %g", ErrDiverged, node.input.Claimed)
	}
	if r.Watch != nil {
		r.Watch(l, node.z, sum[:r.n], scale)
	}
	damping, target := r.problem.Damping, node.estimate
	if damping < 1 {
		target = r.fresh
	}
	slope, err := r.denoiser(target, sum[:r.n], scale, node.input)
	if err != nil {
		return err
	}
	if math.IsNaN(slope) {
		return fmt.Errorf("%w: the estimate is not finite", ErrDiverged)
	}
	if damping < 1 {
		kernel.Combine(node.estimate, damping, r.fresh, 1-damping, node.estimate)
	}
	node.claimed = damping*slope*node.input.Claimed + (1-damping)*node.claimed
	node.onsager = node.row * slope * scale * node.feedback
	return nil
}
