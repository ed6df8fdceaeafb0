package se

import (
	"context"
	"math"

	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// A vampRecursion is that of [VAMP]. Beside the steps of its [LinearModule], each node has
//
//	Γ = Σ g over the messages that have reached it
//	m = mmse(Γ)
//	γ ← 1/m − g
type vampRecursion struct {
	checked   *Checked
	modules   []LinearModule
	consensus *network.Consensus
	period    int
	nodes     []vampNode
	// known holds the outer steps of this iteration, which equal nodes share.
	known map[vampKey]vampOutput
}

// A vampNode is what a node begins an iteration with.
type vampNode struct {
	estimate Estimate
	gamma    float64
	// Its estimate of z has Row times this power and this MSE.
	power, mse float64
	sent       vampOutput
}

type vampOutput struct{ xi, noise, precision float64 }

type vampKey struct {
	kind              int
	gamma, power, mse float64
}

func (c *Checked) newVAMP(first Estimate) (*vampRecursion, error) {
	m := &c.model
	consensus, err := network.NewConsensus(m.Plan, network.Layout{Linear: 1})
	if err != nil {
		return nil, err
	}
	r := &vampRecursion{
		checked: c, modules: c.AppendLinearModules(nil), consensus: consensus,
		period: m.Period(), nodes: make([]vampNode, m.Len()), known: map[vampKey]vampOutput{},
	}
	for l := range r.nodes {
		r.impose(l, first)
	}
	return r, nil
}

// impose starts node l afresh from the estimate.
func (r *vampRecursion) impose(l int, e Estimate) {
	r.nodes[l] = vampNode{estimate: e, gamma: 1 / e.MSE, power: e.Power, mse: e.MSE}
}

func (r *vampRecursion) step(_ context.Context, t int, states []State) error {
	clear(r.known)
	place := t % r.period
	for l := range states {
		if err := r.send(&states[l], l, place); err != nil {
			return atNode(t, l, err)
		}
	}
	r.consensus.Exchange(place == 0)
	for l := range states {
		if !r.checked.model.Moves(l, place) {
			continue
		}
		if err := r.receive(&states[l], l); err != nil {
			return atNode(t, l, err)
		}
	}
	return nil
}

func (r *vampRecursion) send(state *State, l, place int) (err error) {
	node, kind := &r.nodes[l], r.checked.kind(l)
	module := &r.modules[kind]
	state.Estimate = node.estimate
	state.Variance = module.Row * node.mse
	if !r.checked.model.Moves(l, place) {
		return nil
	}
	key := vampKey{kind: kind, gamma: coarse(node.gamma), power: coarse(node.power), mse: coarse(node.mse)}
	out, known := r.known[key]
	if !known {
		out.noise, out.xi, err = module.equivalentNoise(node.power, node.mse, node.gamma)
		if err != nil {
			return err
		}
		out.precision, err = module.Precision(out.noise, node.gamma)
		r.known[key] = out
	}
	node.sent = out
	state.XiOut = out.xi
	r.consensus.Message(l)[0] = out.precision
	return err
}

func (r *vampRecursion) receive(state *State, l int) (err error) {
	node, signal := &r.nodes[l], r.checked.model.Prior
	snr := r.consensus.Sum(l)[0]
	state.Amplitude, state.Sigma = snr, snr
	state.Input = Input{Gain: 1, Noise: 1 / snr, Claimed: 1 / snr}
	split, err := signal.MMSE(snr)
	if err != nil {
		return err
	}
	meanSquare := signal.Mean() * signal.Mean()
	node.estimate = Estimate{MSE: split.MMSE, Power: split.Explained + meanSquare, Claimed: split.MMSE}
	if split.MMSE == 0 || math.IsInf(node.sent.precision, 1) {
		r.impose(l, node.estimate)
		return nil
	}
	// γ is 1/Var X, plus what the prior's shape and the other nodes add. Neither can be negative.
	variance := signal.Variance()
	excess := snr - node.sent.precision
	if len(signal.Components()) != 1 { // a Gaussian adds exactly nothing
		excess += max(split.Explained/(split.MMSE*variance)-snr, 0)
	}
	node.gamma = 1/variance + excess

	module := &r.modules[r.checked.kind(l)]
	response, err := module.respondTo(node.sent.noise, node.gamma)
	if err != nil {
		return err
	}
	node.mse = module.Leftover(response) / node.gamma
	if node.mse < prior.Underflow { // as an MMSE does
		node.mse = 0
	}
	node.power = signal.Power() - node.mse
	if node.mse > node.power && !module.Linear { // that difference may have cancelled
		learned, err := module.Learned(response)
		node.power = meanSquare + (excess*variance+learned)/node.gamma
		return err
	}
	return nil
}
