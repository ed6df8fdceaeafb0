package gamp

import (
	"math"

	"example.com/dgamp/se/network"
)

// summing is the kind of exchange of every protocol that has a network.Consensus.
type summing struct{}

func (summing) build(p *Problem, nodes []node, n int) (exchange, error) {
	consensus, err := network.NewConsensus(p.Plan, network.Layout{Linear: n + 1, Quadratic: scalars - 1})
	if err != nil {
		return nil, err
	}
	return &summation{protocol: p.Protocol, consensus: consensus, nodes: nodes, n: n}, nil
}

func (summing) check(network.Plan) error { return nil }

func (summing) words(network.Plan, int, int, int) float64 { return 0 }

func (summing) needsExactOnsager() bool { return false }

func (summing) patience(plan network.Plan, damping float64) int {
	const undamped, crossings, dampedSteps = 1000, 4, 200
	slowed := 0.0
	if damping > 0 {
		slowed = math.Min(dampedSteps/damping, network.MaxSchedule)
	}
	return max(undamped, crossings*plan.Delay()*plan.Period(), int(slowed))
}

// A summation is an exchange in which a node's input holds at most one message of each node.
type summation struct {
	protocol  network.Protocol
	consensus *network.Consensus
	nodes     []node
	n         int
}

// A summed message is a vector of length N followed by these scalars.
const (
	weightSum        = iota // c
	assumedNoiseSum         // c²/ξ_out
	measuredNoiseSum        // c²·⟨ẑ²⟩/ξ_out², which estimates Σ̄
	scalars
)

func (s *summation) mixed() bool { return true }

func (s *summation) reset() { s.consensus.Reset() }

func (s *summation) communicate(roundStarts bool) { s.consensus.Exchange(roundStarts) }

func (s *summation) send(l int) {
	node := &s.nodes[l]
	weight := s.protocol.Weigh(node.precision)
	share := weight.PerPrecision
	message := s.consensus.Message(l)
	node.outer.message(message[:s.n], share)
	message[s.n+weightSum] = weight.Value
	message[s.n+assumedNoiseSum] = weight.Value * share
	message[s.n+measuredNoiseSum] = share * node.outer.messagePower() * share
}

func (s *summation) receive(l int) reception {
	node := &s.nodes[l]
	sum := s.consensus.Sum(l)
	weight := sum[s.n+weightSum]
	scale := float64(len(s.nodes)) / weight
	return reception{
		sum:           sum[:s.n],
		scale:         scale,
		assumedNoise:  scale * sum[s.n+assumedNoiseSum] / weight,
		measuredNoise: scale * sum[s.n+measuredNoiseSum] / weight,
		ownWeight:     s.protocol.Weigh(node.precision).PerPrecision * s.consensus.OwnWeight(l),
		ownScores:     node.scores,
	}
}
