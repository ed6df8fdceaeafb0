package network

import "math"

var trackingRules = rules{
	name:   "tracking",
	weighs: true, agrees: true, communicates: true, consensusIters: true, extension: true, mixes: true,
	stored: func(p Plan) int { return 2 * p.Len() }, // each node's vector, before a step and after
}

// leastNovelty is the noise of the difference between a node's last input and
// what it now holds, as a share of that input's noise, below which the node takes
// what it holds. β would there only amplify the error of G. It is 100 times the
// tolerance of the integrals that give G.
const leastNovelty = 1e-8

// A Tracker follows the weights that some nodes give the messages under [Tracking].
//
// Each node holds one vector s. In every iteration it adds the change in its own
// message, and the network then takes J steps s ← W·s. The node's input is s over
// its amplitude or, with blending, the least noisy mix of that and its last input.
// It is not safe for concurrent use, but its nodes may be advanced in parallel.
type Tracker struct {
	mixer *Mixer
	steps int // in an iteration
	plain bool
	nodes []int
	size  int // of the network

	held   []Table // S, in the order of nodes
	inputs []Blend
}

// A Blend is a node's input at one iteration:
//
//	input = (1 − Beta)·(the last input) + Beta·L·s/Amplitude
type Blend struct {
	// Table has its weights, with an amplitude of 1, and Weighed is their
	// [Messages.Weigh]. Both are nil if Noise is infinite or zero.
	Table, Weighed Table
	// Noise is the variance of the input's noise.
	Noise           float64
	Beta, Amplitude float64
}

// NewTracker returns a tracker of the given nodes of a plan, which must be valid.
func NewTracker(p Plan, nodes []int) *Tracker {
	t := &Tracker{mixer: NewMixer(p), steps: p.StepsPerRound(), plain: p.Plain, nodes: nodes, size: p.Len()}
	t.Reset()
	return t
}

// Reset goes back to before iteration 0.
func (t *Tracker) Reset() {
	t.held = make([]Table, len(t.nodes))
	t.inputs = make([]Blend, len(t.nodes))
	for i := range t.inputs {
		t.inputs[i].Noise = math.Inf(1)
	}
}

// Mix finds what each node holds after the consensus steps of an iteration. With
// Φ(i) the product of the matrices from iteration i to this one, the weight of
// node k's message i at node l is (Φ(i) − Φ(i+1))[l, k].
func (t *Tracker) Mix(iteration int) {
	rows := make([][]float64, len(t.nodes)) // of Φ
	for n, l := range t.nodes {
		t.held[n] = NewTable(t.size, iteration)
		rows[n] = make([]float64, t.size)
		rows[n][l] = 1
	}
	spare := make([]float64, t.size)
	for i := iteration; i >= 0; i-- {
		for j := t.steps - 1; j >= 0; j-- {
			step := t.mixer.Step(i*t.steps + j)
			for n := range rows {
				step.applyTransposed(spare, rows[n])
				rows[n], spare = spare, rows[n]
			}
		}
		for n, row := range rows {
			for k, share := range row {
				t.held[n][k][i] += share
				if i > 0 {
					t.held[n][k][i-1] = -share
				}
			}
		}
	}
}

// Blend returns the input of the n-th of its nodes, once an iteration and after
// Mix. It reads only the messages that have reached that node.
func (t *Tracker) Blend(n int, messages Messages) Blend {
	last := t.inputs[n]
	input := messages.Sum(t.held[n])
	switch {
	case t.plain || input.Noise == 0:
	case input.Table == nil || last.Noise == 0: // the last input stands
		if last.Table != nil {
			input.setTable(last.Table, messages)
		}
		input.Noise = last.Noise
		input.Beta = 0
	case last.Table != nil:
		var mix Table
		mix, input.Beta = t.leastNoisy(last, input.Table, messages)
		input.setTable(mix, messages)
	}
	t.inputs[n] = input
	return input
}

// leastNoisy returns the best mix D + β·Δ of the last input D and what is held, D + Δ.
func (t *Tracker) leastNoisy(last Blend, held Table, messages Messages) (mix Table, beta float64) {
	change := NewTable(t.size, len(held[0])-1)
	change.AddScaled(1, held)
	change.AddScaled(-1, last.Table)
	weighed := messages.Weigh(change)
	novelty := weighed.Dot(change)
	if float64(t.size)*novelty <= leastNovelty*last.Noise {
		return held, 1
	}
	beta = -weighed.Dot(last.Table) / novelty
	// Where β is near 1 and D is far noisier, 1 − β keeps its digits only in this form.
	rest := weighed.Dot(held) / novelty
	held.Scale(beta)
	held.AddScaled(rest, last.Table)
	return held, beta
}
