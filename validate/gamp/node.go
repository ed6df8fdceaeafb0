package gamp

import (
	"cmp"
	"fmt"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/moment"
)

// A node is the state of one node of a run.
type node struct {
	Node
	row, column   float64 // as in se.Model.Gains
	leastVariance float64 // the floor on v
	parts         float64 // the real numbers in an entry
	channel       field.Channel
	outer         outerStep
	inner         innerModule

	estimate []float64 // x̂
	groups   []part
	// With several groups, the next two are means over them.
	mse   float64  // the node's own estimate of the MSE of x̂
	input se.Input // the law that the node assumes for the input which made x̂

	z, scores []float64 // z̃ and ẑ
	// xi and power are the mean slope and the mean square of ẑ, in the units of x.
	// precision is the one of them by which the node's message is weighted.
	xi, power, precision float64
}

// init makes node l of a problem whose signal has so many real numbers.
func (n *node) init(p *Problem, l, numbers int) (err error) {
	data := p.Nodes[l]
	if data.Channel == nil {
		data.Channel = channel.Linear()
	}
	rows := len(data.Measurements)
	*n = node{
		Node:     data,
		parts:    float64(p.parts()),
		row:      float64(numbers) * data.EntryVariance,
		column:   float64(p.Len()*rows) * data.EntryVariance,
		estimate: make([]float64, numbers),
		groups:   p.partsOf(l, numbers),
		z:        make([]float64, rows),
		scores:   make([]float64, rows),
	}
	if n.channel, err = field.NewChannel(data.Channel, p.Prior); err != nil {
		return fmt.Errorf("node %d: %w", l+1, err)
	}
	n.leastVariance = n.varianceFloor(p.Prior)
	n.outer, err = newOuterStep(p, l, n)
	return err
}

const (
	// roundingFloor is the share of Var z that is left of an error in float64.
	roundingFloor = 1e-28
	// nearEdge is about how many measurements must stay within a standard deviation of a threshold of the channel.
	nearEdge = 12
	// highestFloor is the largest share of Var z that a floor may be.
	highestFloor = 0.01
)

// varianceFloor returns the least variance that the outer denoiser is told. Once
// the signal is found, the node's estimate of its MSE goes on falling towards zero, though
// x̂ cannot be better than float64. With a discrete signal and discrete outputs
// the floor is higher: some measurements must stay near a threshold, or
// ξ_out would be zero and the node would forget what it has found.
func (n *node) varianceFloor(p *prior.Prior) float64 {
	variance := n.row * p.Power() * cmp.Or(n.seen(func(*part) float64 { return 1 }), 1)
	outputs := n.Channel.Outputs(channel.Belief{Variance: variance})
	if !moment.Discrete(p) || outputs.Lo < outputs.Hi {
		return roundingFloor * variance
	}
	density := 0.0 // of z at all the edges, relative to its peak
	for _, edge := range n.Channel.Edges() {
		if edge.Width > 0 { // a soft threshold always has a slope
			return roundingFloor * variance
		}
		density += math.Exp(-edge.At * edge.At / (2 * variance))
	}
	reach := nearEdge / (max(density, 1) * float64(len(n.Measurements)))
	return variance * min(reach*reach, highestFloor)
}

func (n *node) restart(p *Problem) {
	clear(n.scores)
	n.xi = 0
	if p.Start != nil {
		copy(n.estimate, p.Start)
		n.mse = p.StartError
	} else {
		for i := range n.estimate {
			n.estimate[i] = p.Prior.Mean() * p.scale(i/p.parts())
		}
		n.mse = p.Prior.Variance()
	}
	for c := range n.groups {
		n.groups[c].mse = n.mse
	}
	n.outer.restart()
}
