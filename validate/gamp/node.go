package gamp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/internal/moment"
)

// A node is the state of one node of a run.
type node struct {
	Node
	row, column   float64 // as in se.Model.Gains
	leastVariance float64 // the floor on v
	outer         field.Channel
	inner         innerModule
	parts         float64 // the real numbers in an entry

	estimate []float64 // x̂
	claimed  float64   // its MSE, as far as the node can tell
	input    se.Input  // the law that it claims for the input which made x̂

	// The Onsager term, which corrects A·x̂, is onsager·echo.
	onsager float64
	echo    []float64

	z, scores []float64 // z̃ and ẑ
	// xi and power are the mean slope and the mean square of ẑ, in the units of x.
	// precision is the one of them by which the node's message is weighted.
	xi, power, precision float64

	// With outer damping, blended is the damped ξ·x̂ that goes with the damped ẑ.
	// correction is then the Onsager term of all that the damped estimate holds, as
	// it is under a protocol that mixes, whose weights rest on that term being exact.
	blended, correction []float64

	// module, if set, takes the place of the outer step, and given is its last message.
	module Module
	given  []float64
}

func newNode(p *Problem, data Node, n int) (node, error) {
	if data.Channel == nil {
		data.Channel = channel.Linear()
	}
	outer, err := field.NewChannel(data.Channel, p.Prior)
	if err != nil {
		return node{}, err
	}
	rows := len(data.Measurements)
	made := node{
		Node:     data,
		outer:    outer,
		parts:    float64(p.parts()),
		row:      float64(n) * data.EntryVariance,
		column:   float64(p.Len()*rows) * data.EntryVariance,
		estimate: make([]float64, n),
		z:        make([]float64, rows),
		scores:   make([]float64, rows),
	}
	if p.DampOuter && p.Damping < 1 {
		made.blended = make([]float64, n)
	}
	if (p.DampOuter || p.Protocol.Mixes()) && p.Damping < 1 {
		made.correction = make([]float64, rows)
	}
	made.leastVariance = made.varianceFloor(p.Prior)
	return made, nil
}

const (
	// roundingFloor is the share of Var z that is left of an error in float64.
	roundingFloor = 1e-28
	// nearEdge is about how many measurements are kept within reach of an edge.
	nearEdge = 12
	// highestFloor is the largest share of Var z that a floor may be.
	highestFloor = 0.01
)

// varianceFloor returns the least variance that the outer denoiser is told. Once
// the signal is found, the node's claim falls on towards zero, though its estimate
// cannot be better than float64. With a discrete signal and discrete outputs
// the floor is higher: some measurements must stay within reach of an edge, or
// ξ_out would be zero and the node would forget what it has found.
func (n *node) varianceFloor(p *prior.Prior) float64 {
	variance := n.row * p.Power()
	outputs := n.Channel.Outputs(channel.Belief{Variance: variance})
	if !moment.Discrete(p) || outputs.Lo < outputs.Hi {
		return roundingFloor * variance
	}
	density := 0.0 // of z at all the edges, relative to its peak
	for _, edge := range n.Channel.Edges() {
		if edge.Width > 0 { // a soft edge is always within reach
			return roundingFloor * variance
		}
		density += math.Exp(-edge.At * edge.At / (2 * variance))
	}
	reach := nearEdge / (max(density, 1) * float64(len(n.Measurements)))
	return variance * min(reach*reach, highestFloor)
}

func (n *node) restart(p *Problem) {
	clear(n.scores)
	clear(n.blended)
	clear(n.correction)
	n.onsager = 0
	n.echo = n.scores
	n.xi = 0
	if p.Start != nil {
		copy(n.estimate, p.Start)
		n.claimed = p.StartError
	} else {
		for i := range n.estimate {
			n.estimate[i] = p.Prior.Mean() * p.scale(i/p.parts())
		}
		n.claimed = p.Prior.Variance()
	}
	if n.module != nil {
		n.module.Restart(n.estimate, n.claimed)
	}
}

// score sets ẑ to the outer denoiser of z̃ = A·x̂ + the Onsager term, and back to
// Aᵀẑ. damping is the share of the new ẑ and ξ_out that is kept.
func (n *node) score(back []float64, belief channel.Belief, damping float64) error {
	var slopes, squares float64
	var failure error
	n.Matrix.Pass(back, n.estimate, func(first int, block []float64) {
		z := n.z[first : first+len(block)]
		for j, product := range block {
			z[j] = product + n.onsager*n.echo[first+j]
		}
		if failure == nil {
			slopes, failure = n.outer.Denoise(block, z, n.Measurements, first, belief, slopes)
		}
		for j, score := range block {
			if damping < 1 {
				score = damping*score + (1-damping)*n.scores[first+j]
				block[j] = score
			}
			n.scores[first+j] = score
			squares += score * score
		}
	})
	rows := float64(len(n.scores))
	xi := n.column * slopes / rows
	if n.blended != nil {
		kernel.Combine(n.blended, damping*xi, n.estimate, 1-damping, n.blended)
		xi = damping*xi + (1-damping)*n.xi
	}
	n.xi = xi
	n.power = n.column * n.parts * squares / rows
	return failure
}

// message sets dst to scale·(ξ·x̂/L − back), for L nodes and back = Aᵀẑ.
func (n *node) message(dst []float64, scale float64, nodes int, back []float64) {
	if n.module != nil {
		floats.ScaleTo(dst, scale, n.given)
		return
	}
	if n.blended != nil {
		kernel.Combine(dst, scale/float64(nodes), n.blended, -scale, back)
		return
	}
	kernel.Combine(dst, scale*n.xi/float64(nodes), n.estimate, -scale, back)
}

// messagePower returns L times the variance of the noise in the node's message, as its residuals show it.
func (n *node) messagePower() float64 {
	if n.module != nil && n.xi > 0 {
		return n.precision * (n.power / n.xi)
	}
	return n.power
}

// setOnsager sets the Onsager term of a fresh estimate to multiple·echo. With
// outer damping the term is damped as the estimate is, which keeps it exact.
func (n *node) setOnsager(multiple float64, echo []float64, damping float64) {
	if n.correction == nil {
		n.onsager, n.echo = multiple, echo
		return
	}
	kernel.Combine(n.correction, damping*multiple, echo, 1-damping, n.correction)
	n.onsager, n.echo = 1, n.correction
}
