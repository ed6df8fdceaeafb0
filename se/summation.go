package se

import (
	"context"
	"slices"

	"example.com/dgamp/se/network"
)

// A summation is the paper's recursion, in which an input holds at most one
// message of each node. The MSE then needs no covariance between iterations.
type summation struct {
	checked   *Checked
	modules   modules
	consensus *network.Consensus
	period    int
	next      []Estimate
}

func (c *Checked) newSummation(first Estimate) (*summation, error) {
	m := &c.model
	consensus, err := network.NewConsensus(m.Plan, messageLayout)
	if err != nil {
		return nil, err
	}
	return &summation{
		checked:   c,
		modules:   c.newModules(),
		consensus: consensus,
		period:    m.Period(),
		next:      slices.Repeat([]Estimate{first}, m.Len()),
	}, nil
}

func (s *summation) impose(l int, e Estimate) { s.next[l] = e }

func (s *summation) step(_ context.Context, t int, states []State) error {
	s.modules.forget()
	place := t % s.period
	for l := range states {
		if err := s.send(&states[l], l, place); err != nil {
			return atNode(t, l, err)
		}
	}
	s.consensus.Exchange(place == 0)
	for l := range states {
		if err := s.receive(&states[l], l, place); err != nil {
			return atNode(t, l, err)
		}
	}
	return nil
}

// send runs node l's outer module: m → v → ξ_out → the node's message.
func (s *summation) send(state *State, l, place int) error {
	m := &s.checked.model
	kind := s.checked.kind(l)
	state.Estimate = s.next[l]
	state.Variance = s.checked.kinds[kind].row * state.Claimed
	if !m.Moves(l, place) {
		return nil
	}
	out, err := s.modules.outer(kind, state.Estimate)
	if err != nil {
		return err
	}
	state.XiOut = out.xi / out.overshoot
	state.WeightCapped = out.overshoot != 1 && m.Protocol.Weighs()
	*(*message)(s.consensus.Message(l)) = out.message(m.Protocol)
	return nil
}

// receive runs node l's inner module: the summed messages → (a, Σ) → the next m.
func (s *summation) receive(state *State, l, place int) (err error) {
	if !s.checked.model.Moves(l, place) {
		return nil
	}
	sum := message(s.consensus.Sum(l))
	nodes := float64(len(s.next))
	state.Amplitude = sum[signalSum] / nodes
	state.Sigma = sum[noiseSum] / nodes
	state.Input = sum.input(nodes)
	s.next[l], err = s.modules.inner(state.Input)
	return err
}
