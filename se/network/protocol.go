package network

import "fmt"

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
	// Tracking mixes one vector a node over any connected graph, and tracks the
	// average of the messages as they change (see [Tracker]). It is dgamp's
	// extension, supported by computation and simulation and not by the paper.
	Tracking
)

// catalogue holds each protocol's rules. Other code asks a protocol what it
// does, and never which one it is.
var catalogue = [...]*rules{
	Propagation: &propagationRules,
	Weighted:    &weightedRules,
	Naive:       &naiveRules,
	Central:     &centralRules,
	Tracking:    &trackingRules,
}

// rules are all that the rest of dgamp knows of a protocol.
type rules struct {
	name string

	weighs         bool // a message is weighted by its precision
	propagates     bool // messages are relayed hop by hop on a tree
	agrees         bool // all nodes end with one input
	communicates   bool // messages travel along the graph's edges
	hasStep        bool // it uses Plan.Gamma
	localIters     bool // it is defined for T > 1
	consensusIters bool // it is defined for J > 1
	mixes          bool // an input is a table of weights over all past messages
	extension      bool // it is dgamp's and not the paper's

	// newRoute returns the way in which messages are summed, unless the protocol
	// mixes. stored returns the number of messages that it keeps.
	newRoute func(p Plan, own slots, layout Layout) route
	stored   func(p Plan) int
}

// Protocols lists every protocol.
func Protocols() []Protocol {
	all := make([]Protocol, len(catalogue))
	for i := range all {
		all[i] = Protocol(i)
	}
	return all
}

func (p Protocol) known() bool { return p >= 0 && int(p) < len(catalogue) }

// noRules are those of a protocol that [Plan.Validate] refuses.
var noRules rules

func (p Protocol) rules() *rules {
	if !p.known() {
		return &noRules
	}
	return catalogue[p]
}

// String returns the name that the dgamp command uses, such as "cp".
func (p Protocol) String() string {
	if !p.known() {
		return fmt.Sprintf("Protocol(%d)", int(p))
	}
	return p.rules().name
}

// Weighs reports whether a node weights its message by its precision ξ.
func (p Protocol) Weighs() bool { return p.rules().weighs }

// SumsPrecisions reports whether an input is the sum of one message of each node
// that has been heard from, weighted by its precision.
func (p Protocol) SumsPrecisions() bool { return p.Weighs() && !p.Mixes() }

// Propagates reports whether messages are relayed hop by hop, which needs a tree.
func (p Protocol) Propagates() bool { return p.rules().propagates }

// Communicates reports whether messages travel along the graph's edges. If not,
// the protocol is the centralized algorithm that the others are measured against.
func (p Protocol) Communicates() bool { return p.rules().communicates }

// Mixes reports whether a node's input holds every past message, with the weights
// that a [Tracker] gives. Such a protocol uses the plan's Mixing, LinkLoss,
// LinkSeed and Plain, runs on directed graphs, and has no [Consensus].
func (p Protocol) Mixes() bool { return p.rules().mixes }

// TakesMixing reports whether the protocol uses the plan's Mixing, LinkLoss, LinkSeed and Plain.
func (p Protocol) TakesMixing() bool { return p.rules().mixes }

// TakesOneWayLinks reports whether the protocol runs on a graph whose links do not all go both ways.
func (p Protocol) TakesOneWayLinks() bool { return p.rules().mixes || !p.rules().communicates }

// HasStep reports whether the protocol uses the step γ of [Plan.Gamma].
func (p Protocol) HasStep() bool { return p.rules().hasStep }

// TakesLocalIters reports whether the protocol is defined for T > 1.
func (p Protocol) TakesLocalIters() bool { return p.rules().localIters }

// TakesConsensusIters reports whether the protocol is defined for J > 1.
func (p Protocol) TakesConsensusIters() bool { return p.rules().consensusIters }

// Schedules describes those that the protocol is defined for, as in "T = J = 1".
func (p Protocol) Schedules() string {
	switch {
	case p.TakesLocalIters() && p.TakesConsensusIters():
		return "any T and J"
	case p.TakesLocalIters():
		return "J = 1"
	case p.TakesConsensusIters():
		return "T = 1"
	}
	return "T = J = 1"
}

// IsExtension reports whether the protocol is dgamp's own. Computation and
// simulation support such a protocol; the paper does not cover it.
func (p Protocol) IsExtension() bool { return p.rules().extension }

// A Weight is what a node multiplies its message by before it is summed.
type Weight struct {
	// Value is the paper's c.
	Value float64
	// PerPrecision is c/ξ, which stays exact where ξ is zero or infinite. A
	// message of variance 1/ξ adds Value·PerPrecision to the variance of the sum.
	PerPrecision float64
}

// Weigh returns the weight of a message of precision ξ: ξ itself if the
// protocol [Protocol.Weighs], and otherwise 1.
func (p Protocol) Weigh(precision float64) Weight {
	if p.Weighs() {
		return Weight{Value: precision, PerPrecision: 1}
	}
	return Weight{Value: 1, PerPrecision: 1 / precision}
}
