package gamp

import "example.com/dgamp/se/network"

// An exchange carries the nodes' messages u = ξ·x̂/L − Aᵀẑ as a protocol allows. It alone
// decides what a node receives, and how noisy that is, so it may change a message on its way.
type exchange interface {
	// send takes node l's message from its outer step.
	send(l int)
	// communicate runs once all the nodes that move have sent.
	communicate(roundStarts bool)
	// receive returns what has reached node l of each of its parts. It is valid until the next call.
	receive(l int) []reception
	// mixed reports whether the network has done all that it can with the last messages.
	// Where they are relayed, it is enough that they have had time to arrive.
	mixed() bool
	reset()
}

// A reception is the input of an inner denoiser, r = scale·sum ≈ x + noise, for one
// part of the signal. Its sum is nil if the node has heard nothing of that part.
type reception struct {
	sum   []float64
	scale float64
	// assumedNoise is the variance of that noise as ξ_out gives it, and measuredNoise as ⟨ẑ²⟩ does.
	assumedNoise, measuredNoise float64
	// The node's own share of sum is −ownWeight·Aᵀ·ownScores, which the Onsager term undoes.
	ownWeight float64
	ownScores []float64
}

// An exchangeKind is what is known of an exchange before there is one.
type exchangeKind interface {
	// build returns the exchange for the nodes of a problem whose signal has n real numbers.
	build(p *Problem, nodes []node, n int) (exchange, error)
	// check reports why it cannot run on a plan, if it cannot.
	check(plan network.Plan) error
	// words returns the numbers that it holds beyond network.Plan.Messages, with arguments as in [Bytes].
	words(plan network.Plan, rows, n, iterations int) float64
	// patience is [Patience].
	patience(plan network.Plan, damping float64) int
	// needsExactOnsager reports whether the Onsager term must be damped whenever the estimate is.
	needsExactOnsager() bool
}

// exchangeOf returns the kind of exchange that a plan calls for. No other code of a run asks which it is.
func exchangeOf(plan network.Plan) exchangeKind {
	if plan.Protocol.Mixes() {
		return mixing{}
	}
	if plan.Quantizes() {
		return rounding{}
	}
	return summing{}
}
