package theorem

import (
	"errors"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// A Scenario is a small model in round numbers, as [Search] draws them. Its
// lists are dealt to the nodes in turn.
type Scenario struct {
	// Parents[i] is the earlier node that node i+1 is joined to.
	Parents []int
	// Chords are further edges, which close cycles.
	Chords         []network.Edge
	Delta, SNRdB   []float64 // of each node
	LocalIters     []int
	ConsensusIters int
	Rho            float64 // the density of a Bernoulli–Gaussian prior
	Clip           float64 // the clipping threshold, or 0 for the linear channel
}

// Edges returns those of the tree, and then the chords.
func (s Scenario) Edges() []network.Edge {
	edges := make([]network.Edge, len(s.Parents))
	for i, parent := range s.Parents {
		edges[i] = network.Edge{parent, i + 1}
	}
	return append(edges, s.Chords...)
}

// Model returns the scenario under a protocol. It has as much of the
// schedule as the protocol is defined for.
func (s Scenario) Model(protocol network.Protocol) (se.Model, error) {
	p, priorErr := prior.BernoulliGaussian(s.Rho)
	graph, graphErr := network.New(len(s.Parents)+1, s.Edges())
	m := se.Model{Prior: p, Plan: network.Plan{Graph: graph, Protocol: protocol}}
	if protocol.TakesLocalIters() {
		m.LocalIters = s.LocalIters
	}
	if protocol.TakesConsensusIters() {
		m.ConsensusIters = s.ConsensusIters
	}
	ch := channel.Linear()
	var channelErr error
	if s.Clip != 0 {
		ch, channelErr = channel.Clip(s.Clip)
	}
	if len(s.Delta) == 0 || len(s.SNRdB) == 0 {
		return m, errors.New("the scenario needs a δ and an SNR")
	}
	for l := range len(s.Parents) + 1 {
		delta := s.Delta[l%len(s.Delta)]
		snr := s.SNRdB[l%len(s.SNRdB)]
		m.Nodes = append(m.Nodes, se.Node{Delta: delta, NoiseVariance: se.NoiseVariance(snr), Channel: ch})
	}
	return m, errors.Join(priorErr, graphErr, channelErr)
}
