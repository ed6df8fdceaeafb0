package engine

import (
	"context"

	"example.com/dgamp/se/network"
)

// localSteps are what each node does on its own, under a protocol that sums messages.
// A message has as many numbers as the state needs, which its layout says.
type localSteps interface {
	layout() network.Layout
	// begin is called as an iteration begins.
	begin()
	// report writes in the state the estimate with which node l begins the iteration.
	report(l int, state *State)
	// send runs node l's outer module, and writes its message.
	send(l int, state *State, message []float64) error
	// receive runs node l's inner module on the sum of the messages that have reached it.
	receive(l int, state *State, sum []float64) error
	impose(l int, e Estimate)
}

// rounds is the stepper of the paper's schedule: every node that moves sends its
// message, the protocol exchanges them, and every such node receives their sum.
type rounds struct {
	localSteps
	plan      *network.Plan
	consensus *network.Consensus
	period    int
}

func newRounds(plan *network.Plan, steps localSteps) (*rounds, error) {
	consensus, err := network.NewConsensus(*plan, steps.layout())
	if err != nil {
		return nil, err
	}
	return &rounds{localSteps: steps, plan: plan, consensus: consensus, period: plan.Period()}, nil
}

func (r *rounds) step(_ context.Context, t int, states []State) error {
	place := t % r.period
	if l, err := r.exchange(place, states); err != nil {
		return atNode(t, l, err)
	}
	for l := range states {
		if !r.plan.Moves(l, place) {
			continue
		}
		if err := r.receive(l, &states[l], r.consensus.Sum(l)); err != nil {
			return atNode(t, l, err)
		}
	}
	return nil
}

// exchange sends the messages of the given place in a round. If that fails, it also returns the node.
func (r *rounds) exchange(place int, states []State) (failed int, err error) {
	r.begin()
	for l := range states {
		r.report(l, &states[l])
		if !r.plan.Moves(l, place) {
			continue
		}
		if err := r.send(l, &states[l], r.consensus.Message(l)); err != nil {
			return l, err
		}
	}
	r.consensus.Exchange(place == 0)
	return 0, nil
}
