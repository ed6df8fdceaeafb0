package engine

import (
	"math"

	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// linearSteps are [gampSteps] where the denoisers are Bayes-optimal and the channels linear. A message
// is then only a weight and a variance, and a step is so cheap that the general one would take several times as long.
type linearSteps struct {
	prior     *prior.Prior
	meanPower float64
	weighs    bool
	nodes     []linearNode
}

type linearNode struct {
	row, column, noise float64
	next               Estimate
}

func (c *Checked) newLinearSteps(first Estimate) *linearSteps {
	m := &c.model
	s := &linearSteps{prior: m.Prior, meanPower: m.Prior.Mean() * m.Prior.Mean(), weighs: m.Protocol.Weighs(), nodes: make([]linearNode, m.Len())}
	for l := range s.nodes {
		k := &c.kinds[c.kind(l)]
		s.nodes[l] = linearNode{row: k.Row, column: k.Column, noise: k.NoiseVariance, next: first}
	}
	return s
}

func (s *linearSteps) layout() network.Layout { return network.Layout{Linear: 1, Quadratic: 1} }

func (s *linearSteps) begin() {}

func (s *linearSteps) impose(l int, e Estimate) { s.nodes[l].next = e }

func (s *linearSteps) report(l int, state *State) {
	node := &s.nodes[l]
	state.Estimate = node.next
	state.Variance = node.row * node.next.Claimed
}

func (s *linearSteps) send(l int, state *State, sent []float64) error {
	node := &s.nodes[l]
	state.XiOut = 1 / (node.row*node.next.MSE + node.noise)
	precision := node.column * state.XiOut
	if s.weighs {
		sent[0], sent[1] = precision, precision
	} else {
		sent[0], sent[1] = 1, 1/precision
	}
	return nil
}

func (s *linearSteps) receive(l int, state *State, received []float64) error {
	weight, variance, nodes := received[0], received[1], float64(len(s.nodes))
	noise := nodes * (variance / weight) / weight
	if weight == 0 || weight > math.MaxFloat64 { // no information, or all of it
		noise = 1 / weight
	}
	state.Amplitude, state.Sigma = weight/nodes, variance/nodes
	state.Input.Gain, state.Input.Noise, state.Input.Claimed = 1, noise, noise
	split, err := s.prior.MMSE(1 / noise)
	next := &s.nodes[l].next
	next.MSE, next.Power, next.Claimed, next.Bias = split.MMSE, split.Explained+s.meanPower, split.MMSE, 0
	return err
}
