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
	// WeightCapped is set if the protocol weighs messages by ξ_out, and a wrong
	// denoiser's claim is off by a factor of 1e24, or too large by 1e10 where a
	// channel is nonlinear. The node's weight then stays at its value for that
	// factor, since its square would soon leave float64. Amplitude and Sigma are
	// those of the capped weights. Where messages of different ages are summed,
	// the MSE is too.
	WeightCapped bool
}

// A Recursion is state evolution in progress. A step costs time linear in the
// number of nodes, and allocates nothing if the denoisers are Bayes-optimal.
type Recursion struct {
	checked   *Checked
	modules   modules
	consensus *network.Consensus
	period    int
	t         int
	states    []State
	next      []Estimate
}

// NewRecursion returns a recursion that is about to make iteration 0.
func NewRecursion(m Model, start Start) (*Recursion, error) {
	c, err := Check(m)
	if err != nil {
		return nil, err
	}
	return c.NewRecursion(start)
}

// NewRecursion is the function [NewRecursion].
func (c *Checked) NewRecursion(start Start) (*Recursion, error) {
	m := &c.model
	consensus, err := network.NewConsensus(m.Plan, messageLayout)
	if err != nil {
		return nil, err
	}
	first, err := c.start(start)
	if err != nil {
		return nil, err
	}
	return &Recursion{
		checked:   c,
		modules:   c.newModules(),
		consensus: consensus,
		period:    m.Period(),
		states:    make([]State, m.Len()),
		next:      slices.Repeat([]Estimate{first}, m.Len()),
	}, nil
}

// Step makes the next iteration and returns each node's state in it. The slice
// is overwritten by the next call. After an error, which may be [ErrDiverged],
// the recursion cannot go on.
func (r *Recursion) Step() ([]State, error) {
	r.modules.forget()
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
	m := &r.checked.model
	kind := r.checked.kind(l)
	state := &r.states[l]
	state.Estimate = r.next[l]
	state.Variance = r.checked.kinds[kind].row * state.Claimed
	if !m.Moves(l, place) {
		return nil
	}
	out, err := r.modules.outer(kind, state.Estimate)
	if err != nil {
		return err
	}
	state.XiOut = out.xi / out.overshoot
	state.WeightCapped = out.overshoot != 1 && m.Protocol.Weighs()
	*(*message)(r.consensus.Message(l)) = out.message(m.Protocol)
	return nil
}

// receive runs node l's inner module: the summed messages → (a, Σ) → the next m.
func (r *Recursion) receive(l, place int) (err error) {
	if !r.checked.model.Moves(l, place) {
		return nil
	}
	sum := message(r.consensus.Sum(l))
	nodes := float64(len(r.states))
	state := &r.states[l]
	state.Amplitude = sum[signalSum] / nodes
	state.Sigma = sum[noiseSum] / nodes
	state.Input = sum.input(nodes)
	r.next[l], err = r.modules.inner(state.Input)
	return err
}
