package gamp

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/internal/kernel"
)

// A tracking is the exchange of network.Tracking. Each node holds one vector s,
// and a consensus step sends one multiple of it over each link. The weights that
// s gives the messages, and the ξ and G of those, are scalars that travel with it.
type tracking struct {
	tracker *network.Tracker
	mixer   *network.Mixer
	steps   int // in an iteration
	t       int
	// leastNoise stands for a noise that measures as 0, as it can once x is found.
	leastNoise    float64
	roundingNoise float64

	nodes       []node
	memories    []memory
	held, spare [][]float64 // each node's s, and room for the next
	messages    network.Messages
}

// A memory is what a node keeps to itself under tracking.
type memory struct {
	message   []float64   // its last u
	input     []float64   // its last r
	scores    [][]float64 // its ẑ of every iteration
	ownScores []float64   // their sum, with the weights that they have in r
	history   network.History
	blend     network.Blend // the weights of its last input
}

// leastTrackedNoise is a share of the signal's power far below any rounding error.
const leastTrackedNoise = 1e-60

// mixing is the kind of exchange of network.Tracking.
type mixing struct{}

func (mixing) check(plan network.Plan) error {
	if plan.Len() > se.MaxTrackedNodes {
		return fmt.Errorf("%d nodes, but each keeps a weight for every message, so %v takes %d at most", plan.Len(), plan.Protocol, se.MaxTrackedNodes)
	}
	return nil
}

// patience is less than under summation, because each iteration costs more than the one before.
func (mixing) patience(network.Plan, float64) int { return 500 }

// needsExactOnsager is true, because the weights of the messages rest on that term.
func (mixing) needsExactOnsager() bool { return true }

func (mixing) build(p *Problem, nodes []node, n int) (exchange, error) {
	x := &tracking{
		mixer: network.NewMixer(p.Plan), steps: p.StepsPerRound(), leastNoise: leastTrackedNoise * p.Prior.Power(),
		roundingNoise: roundingNoise * p.Prior.Power(), nodes: nodes, memories: make([]memory, len(nodes)),
	}
	all := make([]int, len(nodes))
	for l := range nodes {
		all[l] = l
		x.memories[l] = memory{message: make([]float64, n), input: make([]float64, n), ownScores: make([]float64, len(nodes[l].scores))}
		x.held = append(x.held, make([]float64, n))
		x.spare = append(x.spare, make([]float64, n))
		x.messages = append(x.messages, &x.memories[l].history)
	}
	x.tracker = network.NewTracker(p.Plan, all)
	return x, nil
}

func (mixing) words(plan network.Plan, rows, n, iterations int) float64 {
	nodes, t := float64(plan.Len()), float64(iterations)
	const (
		vectors  = 2 // a node's message and input
		tables   = 8 // of a node, with those that are yet to be collected
		gramRoom = 4 // G doubles as it grows
	)
	return vectors*nodes*float64(n) + (t+1)*float64(rows) + nodes*t*(tables*nodes+gramRoom*t)
}

func (x *tracking) reset() {
	x.t = 0
	x.tracker.Reset()
	for l := range x.memories {
		m := &x.memories[l]
		clear(x.held[l])
		clear(m.message)
		clear(m.input)
		m.scores = m.scores[:0]
		m.history.Reset()
	}
}

// send adds the change in node l's message to the vector that it holds.
func (x *tracking) send(l int) {
	node, m := &x.nodes[l], &x.memories[l]
	floats.Sub(x.held[l], m.message)
	node.outer.message(m.message, &node.groups[0], 1)
	floats.Add(x.held[l], m.message)

	m.remember(node.scores)
	gram := make([]float64, len(m.scores))
	for i, earlier := range m.scores {
		gram[i] = node.column * node.parts * floats.Dot(earlier, node.scores) / float64(len(earlier))
	}
	m.history.Append(node.precision, gram)
}

// remember appends a copy of ẑ, in the memory of an earlier run if there was one.
func (m *memory) remember(scores []float64) {
	t := len(m.scores)
	m.scores = slices.Grow(m.scores, 1)[:t+1]
	m.scores[t] = append(m.scores[t][:0], scores...)
}

func (x *tracking) communicate(bool) {
	for j := range x.steps {
		x.mixer.Step(x.t*x.steps+j).Apply(x.spare, x.held)
		x.held, x.spare = x.spare, x.held
	}
	x.tracker.Mix(x.t)
	x.t++
}

func (x *tracking) receive(l int) []reception {
	m := &x.memories[l]
	nodes := float64(len(x.nodes))
	blend := x.tracker.Blend(l, x.messages)
	m.blend = blend
	if blend.Beta != 0 {
		kernel.Combine(m.input, 1-blend.Beta, m.input, blend.Beta*nodes/blend.Amplitude, x.held[l])
	}
	// Around a cycle the node's own old messages come back, so the Onsager term has all of them.
	clear(m.ownScores)
	if blend.Table != nil {
		for i, weight := range blend.Table[l] {
			floats.AddScaled(m.ownScores, weight, m.scores[i])
		}
	}
	noise := max(blend.Noise, x.leastNoise)
	return []reception{{sum: m.input, scale: 1, assumedNoise: noise, measuredNoise: noise, ownWeight: nodes, ownScores: m.ownScores}}
}

// mixedDistance is the mean squared distance between two nodes' vectors, as a share of an input's noise, at which they count as equal.
const mixedDistance = 1e-3

// mixed reports whether all nodes hold one vector, apart from its amplitude. While
// links are down, they can stand still without that. Their inputs need not be equal,
// since blending keeps what chance has made a little less noisy.
func (x *tracking) mixed() bool {
	nodes := float64(len(x.nodes))
	first, apart := x.memories[0].blend, x.spare[0]
	allowed := max(mixedDistance*first.Noise, x.roundingNoise) * float64(len(apart)) / x.nodes[0].parts
	for l, held := range x.held {
		kernel.Combine(apart, nodes/x.memories[l].blend.Amplitude, held, -nodes/first.Amplitude, x.held[0])
		if !(floats.Dot(apart, apart) <= allowed) {
			return false
		}
	}
	return true
}
