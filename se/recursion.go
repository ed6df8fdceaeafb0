package se

import (
	"fmt"
	"slices"

	"example.com/dgamp/se/network"
)

// A State describes one node at one iteration t.
type State struct {
	// Estimate is x̂_t, with which the iteration begins.
	Estimate
	// Variance is v̄_t, the error variance of z that the outer denoiser is told.
	Variance float64
	// XiOut is ξ̄_out,t.
	XiOut float64
	// Amplitude is η̄_t/L and Sigma is Σ̄_{t,t}: the inner denoiser's input is
	// x̃ = Amplitude·X + N(0, Sigma).
	Amplitude, Sigma float64
	// Input is the same input, divided by the amplitude that the node is told.
	Input Input
}

// A Recursion is state evolution in progress. A step costs time linear in the
// number of nodes, and allocates nothing if the denoisers are Bayes-optimal.
type Recursion struct {
	*modules
	consensus *network.Consensus
	period    int
	t         int
	states    []State
	next      []Estimate
}

// NewRecursion returns a recursion that is about to make iteration 0.
func NewRecursion(m Model, start Start) (*Recursion, error) {
	k, err := newModules(m)
	if err != nil {
		return nil, err
	}
	consensus, err := network.NewConsensus(m.Plan, messageLayout)
	if err != nil {
		return nil, err
	}
	first, err := m.start(start)
	return &Recursion{
		modules: k, consensus: consensus, period: m.Period(),
		states: make([]State, m.Len()), next: slices.Repeat([]Estimate{first}, m.Len()),
	}, err
}

// Step makes the next iteration and returns each node's state in it. The slice
// is overwritten by the next call. After an error, which may be [ErrDiverged],
// the recursion cannot go on.
func (r *Recursion) Step() ([]State, error) {
	r.forget()
	place := r.t % r.period
	for l := range r.states {
		if err := r.send(l, place); err != nil {
			return nil, fmt.Errorf("iteration %d, node %d: %w", r.t, l+1, err)
		}
	}
	r.consensus.Exchange(place == 0)
	for l := range r.states {
		if err := r.receive(l, place); err != nil {
			return nil, fmt.Errorf("iteration %d, node %d: %w", r.t, l+1, err)
		}
	}
	r.t++
	return r.states, nil
}

// Impose replaces the estimate with which node l begins the next iteration.
// Messages that are on their way stay as they are.
func (r *Recursion) Impose(l int, e Estimate) { r.next[l] = e }

// send runs node l's outer module: m → v → ξ_out → the node's message.
func (r *Recursion) send(l, place int) error {
	state, kind := &r.states[l], r.kind(l)
	row, _ := r.model.Gains(r.kinds[kind].Node)
	state.Estimate, state.Variance = r.next[l], row*r.next[l].Claimed
	if !r.model.Moves(l, place) {
		return nil
	}
	out, err := r.outer(kind, state.Estimate)
	if err != nil {
		return err
	}
	state.XiOut = out.xi
	*(*message)(r.consensus.Message(l)), err = r.message(out)
	return err
}

// receive runs node l's inner module: the summed messages → (a, Σ) → the next m.
func (r *Recursion) receive(l, place int) (err error) {
	if !r.model.Moves(l, place) {
		return nil
	}
	state, sum, nodes := &r.states[l], message(r.consensus.Sum(l)), float64(len(r.states))
	state.Amplitude, state.Sigma = sum[signalSum]/nodes, sum[noiseSum]/nodes
	state.Input = r.input(sum)
	r.next[l], err = r.inner(state.Input)
	return err
}
