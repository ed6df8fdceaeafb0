package gamp

import (
	"math"

	"example.com/dgamp/se/network"
)

// summing is the kind of exchange of every protocol that has a network.Consensus.
type summing struct{}

func (summing) build(p *Problem, nodes []node, n int) (exchange, error) {
	consensus, err := network.NewConsensus(p.Plan, network.Layout{Linear: n + p.width(), Quadratic: (scalars - 1) * p.width()})
	if err != nil {
		return nil, err
	}
	return &summation{protocol: p.Protocol, consensus: consensus, nodes: nodes, n: n, received: make([]reception, p.width())}, nil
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
	received  []reception
}

// A summed message is a vector of length N followed by each of these scalars for each part.
const (
	weightSum        = iota // c
	assumedNoiseSum         // c²/ξ_out
	measuredNoiseSum        // c²·⟨ẑ²⟩/ξ_out², which estimates Σ̄
	scalars
)

func (s *summation) mixed() bool { return true }

func (s *summation) reset() { s.consensus.Reset() }

func (s *summation) communicate(roundStarts bool) { s.consensus.Exchange(roundStarts) }

// scalar returns the place in a message of one of part c's scalars.
func (s *summation) scalar(which, c int) int { return s.n + which*len(s.received) + c }

func (s *summation) send(l int) {
	node := &s.nodes[l]
	message := s.consensus.Message(l)
	for c := range node.groups {
		p := &node.groups[c]
		if p.gain == 0 { // that part of the message stays 0
			continue
		}
		weight := s.protocol.Weigh(p.gain * node.precision)
		share := weight.PerPrecision
		node.outer.message(message[:s.n], p, share)
		message[s.scalar(weightSum, c)] = weight.Value
		message[s.scalar(assumedNoiseSum, c)] = weight.Value * share
		message[s.scalar(measuredNoiseSum, c)] = share * (p.gain * node.outer.messagePower()) * share
	}
}

func (s *summation) receive(l int) []reception {
	node := &s.nodes[l]
	sum := s.consensus.Sum(l)
	for c := range node.groups {
		p, got := &node.groups[c], &s.received[c]
		*got = reception{ownScores: node.scores}
		weight := sum[s.scalar(weightSum, c)]
		if weight == 0 && (p.gain == 0 || s.consensus.OwnWeight(l) == 0) {
			continue
		}
		got.sum = p.of(sum)
		got.scale = float64(len(s.nodes)) / weight
		got.assumedNoise = got.scale * sum[s.scalar(assumedNoiseSum, c)] / weight
		got.measuredNoise = got.scale * sum[s.scalar(measuredNoiseSum, c)] / weight
		if p.gain > 0 {
			got.ownWeight = s.protocol.Weigh(p.gain*node.precision).PerPrecision * s.consensus.OwnWeight(l)
		}
	}
	return s.received
}
