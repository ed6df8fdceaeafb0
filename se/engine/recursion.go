package engine

import (
	"context"
	"fmt"

	"example.com/dgamp/se/gains"
)

// A State describes one node at one iteration t.
type State struct {
	// Estimate is x̂_t, with which the iteration begins.
	Estimate
	// Variance is v̄_t, the error variance of z that the outer denoiser is told. Under
	// VAMP it is that of the node's own estimate of z, and Amplitude and Sigma are both Γ.
	Variance float64
	// XiOut is ξ̄_out,t.
	XiOut float64
	// Amplitude is η̄_t/L and Sigma is Σ̄_{t,t}: the inner denoiser's input is
	// x̃ = Amplitude·X + N(0, Sigma).
	Amplitude, Sigma float64
	// Input is the same input, divided by the amplitude that the node is told.
	Input Input
	// WeightCapped is set if the protocol weighs messages by ξ_out, and a mismatched
	// denoiser's assumed variance is off by a factor of 1e24, or too large by 1e10 where a
	// channel is nonlinear. The node's weight then stays at its value for that
	// factor, since its square would soon leave float64. Amplitude and Sigma are
	// those of the capped weights. Where messages of different ages are summed,
	// the MSE is too.
	WeightCapped bool

	// With unequal gains, before holds each group's estimate, and after each one's input.
	// The fields above are then means over the signal's entries. [State.Group] reads these.
	before, after *groupPass
}

// A Recursion is state evolution in progress. A step costs time linear in the
// number of nodes, and allocates nothing if the denoisers are Bayes-optimal. Under
// a protocol that mixes, step t takes t integrals a node (see [MaxTrackedPairs]).
type Recursion struct {
	stepper stepper
	t       int
	states  []State
	groups  *gains.Matrix
}

// A stepper is one kind of recursion.
type stepper interface {
	// step makes iteration t, and writes each node's state in it over that in t − 1.
	step(ctx context.Context, t int, states []State) error
	impose(l int, e Estimate)
}

// NewRecursion returns a recursion that is about to make iteration 0.
func (c *Checked) NewRecursion(start Start) (*Recursion, error) {
	first, err := c.start(start)
	if err != nil {
		return nil, err
	}
	s, err := c.engine.newStepper(c, first)
	if err != nil {
		return nil, err
	}
	return c.recursionOf(s), nil
}

func (c *Checked) recursionOf(s stepper) *Recursion {
	return &Recursion{stepper: s, states: make([]State, c.model.Len()), groups: c.model.Groups}
}

// Step makes the next iteration and returns each node's state in it. The slice
// is overwritten by the next call. After an error, which may be [ErrDiverged],
// the recursion cannot go on.
func (r *Recursion) Step() ([]State, error) { return r.StepContext(context.Background()) }

// StepContext is Step, but can be interrupted within an iteration that takes long.
func (r *Recursion) StepContext(ctx context.Context) ([]State, error) {
	if err := r.stepper.step(ctx, r.t, r.states); err != nil {
		return nil, err
	}
	r.t++
	return r.states, nil
}

// Until makes iterations until done reports true of one, or so many have been made.
// finished says which. The states that done is shown are overwritten by the next iteration.
func (r *Recursion) Until(ctx context.Context, most int, done func(t int, states []State) bool) (finished bool, err error) {
	for range most {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		states, err := r.StepContext(ctx)
		if err != nil {
			return false, err
		}
		if done(r.t-1, states) {
			return true, nil
		}
	}
	return false, nil
}

// Impose replaces the estimate with which node l begins the next iteration.
// Messages that are on their way stay as they are. Under a protocol that mixes
// the next step is then an error, since that needs the estimate's covariances.
func (r *Recursion) Impose(l int, e Estimate) { r.stepper.impose(l, e) }

// atNode says where a step failed.
func atNode(t, l int, err error) error { return fmt.Errorf("iteration %d, node %d: %w", t, l+1, err) }
