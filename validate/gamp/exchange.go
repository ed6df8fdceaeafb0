package gamp

import "example.com/dgamp/se/network"

// An exchange carries the nodes' messages u = ξ·x̂/L − Aᵀẑ as a protocol allows.
type exchange interface {
	// send makes node l's message from its state and from back, which is Aᵀẑ.
	send(l int, back []float64)
	// communicate runs once all the nodes that move have sent.
	communicate(roundStarts bool)
	// receive returns what has reached node l. It is valid until the next call.
	receive(l int) reception
	// mixed reports whether the network has done all that it can with the last messages.
	// Where they are relayed, it is enough that they have had time to arrive.
	mixed() bool
	reset()
}

// A reception is the input of an inner denoiser, r = scale·sum ≈ x + noise.
type reception struct {
	sum   []float64
	scale float64
	// claimed is the variance of that noise as ξ_out gives it, and noise as ⟨ẑ²⟩ does.
	claimed, noise float64
	// The node's own share of sum is −feedback·Aᵀ·echo, which the Onsager term undoes.
	feedback float64
	echo     []float64
}

func newExchange(p *Problem, nodes []node, n int) (exchange, error) {
	if p.Protocol.Mixes() {
		return newTracking(p, nodes, n), nil
	}
	consensus, err := network.NewConsensus(p.Plan, network.Layout{Linear: n + 1, Quadratic: scalars - 1})
	if err != nil {
		return nil, err
	}
	return &summation{protocol: p.Protocol, consensus: consensus, nodes: nodes, n: n}, nil
}

// A summation is an exchange in which one message of each node counts at a time.
type summation struct {
	protocol  network.Protocol
	consensus *network.Consensus
	nodes     []node
	n         int
}

// A summed message is a vector of length N followed by these scalars.
const (
	weightSum  = iota // c
	claimedSum        // c²/ξ_out
	noiseSum          // c²·⟨ẑ²⟩/ξ_out², which estimates Σ̄
	scalars
)

func (s *summation) mixed() bool { return true }

func (s *summation) reset() { s.consensus.Reset() }

func (s *summation) communicate(roundStarts bool) { s.consensus.Exchange(roundStarts) }

func (s *summation) send(l int, back []float64) {
	node := &s.nodes[l]
	weight := s.protocol.Weigh(node.precision)
	share := weight.PerPrecision
	message := s.consensus.Message(l)
	node.message(message[:s.n], share, len(s.nodes), back)
	message[s.n+weightSum] = weight.Value
	message[s.n+claimedSum] = weight.Value * share
	message[s.n+noiseSum] = share * node.messagePower() * share
}

func (s *summation) receive(l int) reception {
	node := &s.nodes[l]
	sum := s.consensus.Sum(l)
	weight := sum[s.n+weightSum]
	scale := float64(len(s.nodes)) / weight
	return reception{
		sum:      sum[:s.n],
		scale:    scale,
		claimed:  scale * sum[s.n+claimedSum] / weight,
		noise:    scale * sum[s.n+noiseSum] / weight,
		feedback: s.protocol.Weigh(node.precision).PerPrecision * s.consensus.OwnWeight(l),
		echo:     node.scores,
	}
}
