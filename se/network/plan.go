package network

import (
	"errors"
	"fmt"

	"example.com/dgamp/se/link"
)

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
	// Links says how many bits a link carries under [Propagation] and [Weighted]. By default links are exact.
	Links link.Format

	// Mixing is that of [Tracking]. Nil means [Metropolis], or [Push] on a directed graph.
	Mixing *Mixing
	// LinkLoss is the probability that a link is down in a consensus step of
	// Tracking, and LinkSeed decides which are. Zero means 1.
	LinkLoss float64
	LinkSeed uint64
	// Plain turns off the blending of Tracking's inputs. Its MSE can then rise,
	// and stall where there is no fixed point.
	Plain bool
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

// Delay returns the rounds that the slowest message spends on its way. Under a
// protocol that mixes, that is about when a first share of it arrives.
func (p Plan) Delay() int {
	if !p.Protocol.Propagates() && !p.Protocol.Mixes() {
		return 0
	}
	hops := p.Network().Diameter()
	if p.Network().OneWay() {
		hops = p.Len() - 1
	}
	return max(hops-1, 0) / p.StepsPerRound()
}

// Arrival returns the iterations that it takes for every message to arrive.
func (p Plan) Arrival() int { return (p.Delay() + 1) * p.Period() }

// ReachesConsensus reports whether all nodes end with one and the same input.
// Otherwise each has its own MSE at a fixed point.
func (p Plan) ReachesConsensus() bool {
	return p.Len() == 1 || p.Protocol.rules().agrees && !p.EndsByRunning()
}

// MayStall reports whether the MSE can come to rest while the estimates keep
// moving. Only running the recursion tells where it ends.
func (p Plan) MayStall() bool { return p.Plain && p.Protocol.Mixes() && p.Len() > 1 }

// Under returns the plan with another protocol, and with as much of its
// schedule as that protocol has.
func (p Plan) Under(protocol Protocol) Plan {
	p = p.WithProtocol(protocol)
	if !protocol.TakesLocalIters() || !protocol.Communicates() {
		p.LocalIters = nil
	}
	if !protocol.TakesConsensusIters() || !protocol.Communicates() {
		p.ConsensusIters = 1
	}
	return p
}

// Validate reports why the plan cannot run, if it cannot.
func (p Plan) Validate() error {
	for _, iters := range p.LocalIters {
		if iters < 1 || iters > MaxSchedule {
			return fmt.Errorf("%d local iterations; give a T from 1 to %d", iters, MaxSchedule)
		}
	}
	if err := p.validateLinks(); err != nil {
		return err
	}
	switch {
	case !p.Protocol.known():
		return fmt.Errorf("unknown %v", p.Protocol)
	case len(p.LocalIters) > p.Len():
		return fmt.Errorf("%d values of T for %d nodes; give at most one a node", len(p.LocalIters), p.Len())
	case p.ConsensusIters < 0 || p.ConsensusIters > MaxSchedule:
		return fmt.Errorf("%d consensus steps; give a J from 1 to %d", p.ConsensusIters, MaxSchedule)
	case !(p.Gamma >= 0 && p.Gamma <= 1):
		return fmt.Errorf("γ is %g; give a step above 0 and at most 1", p.Gamma)
	case !p.FitsSchedule():
		return fmt.Errorf("%v is defined for %s only", p.Protocol, p.Protocol.Schedules())
	case p.Protocol.Mixes():
		return p.validateMixing()
	case p.Protocol.Communicates() && p.Network().OneWay():
		return fmt.Errorf("%w, and %v needs links that go both ways; %v does not", ErrOneWay, p.Protocol, Tracking)
	case p.Protocol.Propagates() && !p.Network().IsTree():
		return fmt.Errorf("%w, and %v needs a tree; %v runs on any graph", ErrCycle, p.Protocol, Tracking)
	}
	return nil
}

// FitsSchedule reports whether the protocol is defined for the plan's T and J.
func (p Plan) FitsSchedule() bool {
	fitsT := p.Protocol.TakesLocalIters() || p.Period() == 1
	fitsJ := p.Protocol.TakesConsensusIters() || p.StepsPerRound() == 1
	return fitsT && fitsJ
}

// LinksPerStep returns the number of vectors that a consensus step sends: one each way
// along every edge, or one along every arc of a directed graph. The centralized
// algorithm sends none. A link that is down counts as used.
func (p Plan) LinksPerStep() int {
	if !p.Protocol.Communicates() {
		return 0
	}
	return p.Network().arcCount()
}
