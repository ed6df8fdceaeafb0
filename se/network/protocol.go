package network

import (
	"errors"
	"fmt"
)

// A Protocol says whose messages reach a node, when, and with what weight.
type Protocol int

const (
	// Propagation is the paper's consensus propagation on a tree. Messages
	// travel one hop a consensus step and have equal weights.
	Propagation Protocol = iota
	// Weighted is Propagation with each message weighted by its precision ξ.
	// It is dgamp's extension, supported by computation and simulation and not
	// by the paper.
	Weighted
	// Naive averages a node with its neighbours, with step γ (Theorem 4).
	Naive
	// Central pools all messages at once, weighted by ξ: centralized GAMP.
	Central
)

// Protocols lists every protocol.
func Protocols() []Protocol { return []Protocol{Propagation, Weighted, Naive, Central} }

// String returns "cp", "weighted", "naive" or "central".
func (p Protocol) String() string {
	if p < Propagation || p > Central {
		return fmt.Sprintf("Protocol(%d)", int(p))
	}
	return [...]string{"cp", "weighted", "naive", "central"}[p]
}

// Weighs reports whether a node weights its message by its precision ξ.
func (p Protocol) Weighs() bool { return p == Weighted || p == Central }

// Propagates reports whether messages are relayed hop by hop, which needs a tree.
func (p Protocol) Propagates() bool { return p == Propagation || p == Weighted }

// MaxSchedule is the most local iterations, and the most consensus steps, in a round.
const MaxSchedule = 1_000_000

// ErrCycle means that a protocol which needs a tree was given another graph.
var ErrCycle = errors.New("the graph has a cycle")

// A Plan is a graph with the protocol and schedule that run on it.
type Plan struct {
	// Graph is the network. Nil means a single node.
	Graph    *Graph
	Protocol Protocol
	// LocalIters is T[l], the iterations that a node makes in a round. It is
	// dealt to the nodes in turn. Empty means 1.
	LocalIters []int
	// ConsensusIters is J, the consensus steps in a round. Zero means 1.
	ConsensusIters int
	// Gamma is the step γ of [Naive]. Zero means 1/(largest degree + 1).
	Gamma float64
}

var single = &Graph{first: []int{0, 0}}

// Network returns the graph, which is never nil.
func (p Plan) Network() *Graph {
	if p.Graph == nil {
		return single
	}
	return p.Graph
}

// Len returns the number of nodes, L.
func (p Plan) Len() int { return p.Network().Len() }

// Period returns T, the iterations in a round: the largest T[l].
func (p Plan) Period() int {
	period := 1
	for _, iters := range p.LocalIters {
		period = max(period, iters)
	}
	return period
}

// StepsPerRound returns J.
func (p Plan) StepsPerRound() int { return max(p.ConsensusIters, 1) }

// StepSize returns γ.
func (p Plan) StepSize() float64 {
	if p.Gamma == 0 {
		return 1 / float64(p.Network().MaxDegree()+1)
	}
	return p.Gamma
}

// Moves reports whether node l iterates at the given place in a round, t mod T.
// Otherwise it stands still.
func (p Plan) Moves(l, place int) bool { return place == 0 || place < p.iters(l) }

// LastMove returns the last iteration up to t in which node l did not stand still.
func (p Plan) LastMove(l, t int) int {
	place := t % p.Period()
	return t - place + min(place, p.iters(l)-1)
}

func (p Plan) iters(l int) int {
	if len(p.LocalIters) == 0 {
		return 1
	}
	return p.LocalIters[l%len(p.LocalIters)]
}

// ConsensusSteps returns the consensus steps spent after t iterations, J·⌈t/T⌉.
func (p Plan) ConsensusSteps(t int) int {
	return p.StepsPerRound() * ((t + p.Period() - 1) / p.Period())
}

// Delay returns the rounds that the slowest message spends on its way.
func (p Plan) Delay() int {
	if !p.Protocol.Propagates() {
		return 0
	}
	return max(p.Network().Diameter()-1, 0) / p.StepsPerRound()
}

// Validate reports why the plan cannot run, if it cannot.
func (p Plan) Validate() error {
	for _, iters := range p.LocalIters {
		if iters < 1 || iters > MaxSchedule {
			return fmt.Errorf("%d local iterations; give a T from 1 to %d", iters, MaxSchedule)
		}
	}
	switch {
	case p.Protocol < Propagation || p.Protocol > Central:
		return fmt.Errorf("unknown %v", p.Protocol)
	case len(p.LocalIters) > p.Len():
		return fmt.Errorf("%d values of T for %d nodes; give at most one a node", len(p.LocalIters), p.Len())
	case p.ConsensusIters < 0 || p.ConsensusIters > MaxSchedule:
		return fmt.Errorf("%d consensus steps; give a J from 1 to %d", p.ConsensusIters, MaxSchedule)
	case !(p.Gamma >= 0 && p.Gamma <= 1):
		return fmt.Errorf("γ is %g; give a step above 0 and at most 1", p.Gamma)
	case p.Protocol == Naive && (p.Period() > 1 || p.StepsPerRound() > 1):
		return errors.New("naive consensus is defined for T = J = 1 only")
	case p.Protocol.Propagates() && !p.Network().IsTree():
		return fmt.Errorf("%w, and %v needs a tree", ErrCycle, p.Protocol)
	}
	return nil
}
