package theorem

import (
	"errors"
	"math/rand/v2"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// A Scenario is a small model in round numbers, as [Search] draws them. Its
// lists are dealt to the nodes in turn.
type Scenario struct {
	// Parents[i] is the earlier node that node i+1 is joined to.
	Parents        []int
	Delta, SNRdB   []float64 // of each node
	LocalIters     []int
	ConsensusIters int
	Rho            float64 // the density of a Bernoulli–Gaussian prior
	Clip           float64 // the clipping threshold, or 0 for the linear channel
}

// Edges returns the edges of the tree.
func (s Scenario) Edges() []network.Edge {
	edges := make([]network.Edge, len(s.Parents))
	for i, parent := range s.Parents {
		edges[i] = network.Edge{parent, i + 1}
	}
	return edges
}

// Model returns the scenario under a protocol. Naive consensus has no schedule.
func (s Scenario) Model(protocol network.Protocol) (se.Model, error) {
	p, priorErr := prior.BernoulliGaussian(s.Rho)
	graph, graphErr := network.New(len(s.Parents)+1, s.Edges())
	m := se.Model{Prior: p, Plan: network.Plan{Graph: graph, Protocol: protocol}}
	if protocol != network.Naive {
		m.LocalIters, m.ConsensusIters = s.LocalIters, s.ConsensusIters
	}
	ch, channelErr := channel.Linear(), error(nil)
	if s.Clip != 0 {
		ch, channelErr = channel.Clip(s.Clip)
	}
	if len(s.Delta) == 0 || len(s.SNRdB) == 0 {
		return m, errors.New("the scenario needs a δ and an SNR")
	}
	for l := range len(s.Parents) + 1 {
		m.Nodes = append(m.Nodes, se.Node{Delta: s.Delta[l%len(s.Delta)], NoiseVariance: se.NoiseVariance(s.SNRdB[l%len(s.SNRdB)]), Channel: ch})
	}
	return m, errors.Join(priorErr, graphErr, channelErr)
}

// The values that are drawn, plainest first.
var (
	deltas    = []float64{1, 0.5, 0.2, 0.1, 0.05, 0.02}
	snrs      = []float64{30, 20, 10, 0, 40, 60}
	densities = []float64{0.1, 0.3, 0.05}
	clips     = []float64{0, 0, 2, 1}
)

func pick[T any](rng *rand.Rand, values []T, count int) []T {
	picked := make([]T, count)
	for i := range picked {
		picked[i] = values[rng.IntN(len(values))]
	}
	return picked
}

// draw returns a scenario of at most the given number of nodes. Half have equal nodes.
func draw(rng *rand.Rand, most int) Scenario {
	nodes := 2 + rng.IntN(most-1)
	s := Scenario{Rho: pick(rng, densities, 1)[0], Clip: pick(rng, clips, 1)[0], LocalIters: []int{1}, ConsensusIters: 1}
	// Each node extends a path, joins the last hub or joins any node, at odds
	// that vary from tree to tree. That gives chains, stars and all between.
	path, hub := rng.Float64(), rng.Float64()
	for l, parent := 1, 0; l < nodes; l++ {
		switch {
		case rng.Float64() < path:
			parent = l - 1
		case rng.Float64() > hub:
			parent = rng.IntN(l)
		}
		s.Parents = append(s.Parents, parent)
	}
	kinds := 1
	if rng.IntN(2) == 0 {
		kinds = 2 + rng.IntN(nodes-1)
	}
	s.Delta, s.SNRdB = pick(rng, deltas, kinds), pick(rng, snrs, kinds)
	if rng.IntN(2) == 0 {
		s.LocalIters, s.ConsensusIters = pick(rng, []int{1, 2, 3}, 1+rng.IntN(2)), 1+rng.IntN(3)
	}
	return s
}

// simpler returns the scenarios that are one step plainer than s.
func (s Scenario) simpler() (steps []Scenario) {
	try := func(change func(*Scenario)) {
		next := s
		change(&next)
		nodes := len(next.Parents) + 1
		next.Delta, next.SNRdB = next.Delta[:min(nodes, len(next.Delta))], next.SNRdB[:min(nodes, len(next.SNRdB))]
		next.LocalIters = next.LocalIters[:min(nodes, len(next.LocalIters))]
		steps = append(steps, next)
	}
	for l := len(s.Parents); l > 0 && len(s.Parents) > 1; l-- {
		try(func(n *Scenario) { n.merge(l) })
	}
	if !slices.Equal(s.LocalIters, []int{1}) {
		try(func(n *Scenario) { n.LocalIters = []int{1} })
	}
	if s.ConsensusIters > 1 {
		try(func(n *Scenario) { n.ConsensusIters-- })
	}
	if s.Clip != 0 {
		try(func(n *Scenario) { n.Clip = 0 })
	}
	if s.Rho != densities[0] {
		try(func(n *Scenario) { n.Rho = densities[0] })
	}
	for _, list := range plainer(s.Delta, deltas) {
		try(func(n *Scenario) { n.Delta = list })
	}
	for _, list := range plainer(s.SNRdB, snrs) {
		try(func(n *Scenario) { n.SNRdB = list })
	}
	return steps
}

// merge removes node l, and hands its children to its parent.
func (s *Scenario) merge(l int) {
	heir := s.Parents[l-1]
	s.Parents = slices.Delete(slices.Clone(s.Parents), l-1, l)
	for i, parent := range s.Parents {
		if parent == l {
			s.Parents[i] = heir
		} else if parent > l {
			s.Parents[i]--
		}
	}
}

// plainer returns list less one entry, or with one entry earlier among values.
func plainer(list, values []float64) (lists [][]float64) {
	for i, x := range list {
		if len(list) > 1 {
			lists = append(lists, slices.Delete(slices.Clone(list), i, i+1))
		}
		for _, plain := range values[:max(slices.Index(values, x), 0)] {
			lists = append(lists, slices.Replace(slices.Clone(list), i, i+1, plain))
		}
	}
	return lists
}
