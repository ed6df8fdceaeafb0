package fixedpoint

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// benchmark is the protocol that the others are measured against.
const benchmark = network.Central

// An Outcome is where one protocol ends, and how soon.
type Outcome struct {
	// Model is the model under that protocol.
	Model se.Model
	// Status is as in [Landscape]. Point is set only if the protocol converges.
	Status se.Status
	Point  Point
	// Iterations is what [Settling] returns, or nil with the reason in Unsettled.
	Iterations []int
	Unsettled  error
}

// Compare returns the outcome of each protocol that applies to the model's
// graph and schedule, in the order of network.Protocols. Central, which always
// applies, has no schedule and comes last. If tree is not nil, cp and weighted
// run on it in place of the model's graph.
func Compare(ctx context.Context, m se.Model, tree *network.Graph) ([]Outcome, error) {
	var applicable []network.Protocol
	for _, protocol := range network.Protocols() {
		if variant(m, tree, protocol).Plan.Validate() == nil {
			applicable = append(applicable, protocol)
		}
	}
	return CompareProtocols(ctx, m, tree, applicable)
}

// variant returns the model under another protocol, on tree if that needs one.
func variant(m se.Model, tree *network.Graph, protocol network.Protocol) se.Model {
	m.Protocol = protocol
	if !protocol.Communicates() {
		m.Plan = m.Under(protocol)
	}
	if protocol.Propagates() && tree != nil {
		m.Graph = tree
	}
	return m
}

// CompareProtocols is [Compare] for the given protocols, each once and in the
// given order. Central comes last, whether it is listed or not. A protocol that
// does not apply to the model's graph and schedule is an error.
func CompareProtocols(ctx context.Context, m se.Model, tree *network.Graph, protocols []network.Protocol) ([]Outcome, error) {
	var order []network.Protocol
	for _, protocol := range protocols {
		if protocol != benchmark && !slices.Contains(order, protocol) {
			order = append(order, protocol)
		}
	}
	var models []se.Model
	for _, protocol := range append(order, benchmark) {
		model := variant(m, tree, protocol)
		if err := model.Validate(); err != nil {
			return nil, err
		}
		models = append(models, model)
	}
	return iter.MapErr(models, func(m *se.Model) (Outcome, error) {
		solver := Solver{Brief: true}
		landscape, err := solver.Find(ctx, *m)
		if errors.Is(err, ErrUnsettled) {
			return Outcome{Model: *m, Unsettled: err}, nil
		} else if err != nil {
			return Outcome{}, fmt.Errorf("%v: %w", m.Protocol, err)
		}
		outcome := Outcome{Model: *m, Status: landscape.Status}
		var converges bool
		if outcome.Point, converges = landscape.Reached(); converges {
			outcome.Iterations, err = Settling(ctx, *m, outcome.Point)
		}
		if errors.Is(err, ErrUnsettled) || errors.Is(err, se.ErrDiverged) {
			outcome.Unsettled, err = err, nil
		}
		return outcome, err
	})
}

// Settling returns, for each node, the iteration from which its MSE stays
// within 0.1 dB of the given fixed point. Any MSE below −120 dB counts as at a
// fixed point of zero. The error is [ErrUnsettled] if that takes too long, as it
// does just beside a threshold.
func Settling(ctx context.Context, m se.Model, target Point) ([]int, error) {
	iterations := make([]int, m.Len())
	arrived, window, held := m.Delay()*m.Period(), 3*m.Period(), 0
	err := iterate(ctx, m, func(t int, states []se.State) bool {
		held++
		for l := range states {
			off := math.Abs(se.Decibels(states[l].MSE / target.NodeMSE(l)))
			if target.NodeMSE(l) == 0 {
				off = se.Decibels(states[l].MSE/m.Prior.Power()) + 120.1
			}
			if off > 0.1 {
				iterations[l] = t + 1
			}
			if off > 0.05 {
				held = 0
			}
		}
		return held > window && t > arrived
	})
	if err != nil {
		return nil, err
	}
	return iterations, nil
}

// iterate runs the recursion from the uninformed start until done says so.
func iterate(ctx context.Context, m se.Model, done func(t int, states []se.State) bool) error {
	r, err := se.NewRecursion(m, se.Uninformed)
	if err != nil {
		return err
	}
	budget := min(se.MaxIterations, 200_000_000/m.Len())
	if !m.BayesOptimal() {
		budget = min(budget, 5000)
	}
	if m.Delay()*m.Period() >= budget {
		return fmt.Errorf("the recursion %w: its messages need %d iterations to cross the network, and %d are allowed", ErrUnsettled, m.Delay()*m.Period(), budget)
	}
	for t := range budget {
		states, err := r.Step()
		if err = errors.Join(err, ctx.Err()); err != nil || done(t, states) {
			return err
		}
	}
	return fmt.Errorf("the recursion %w in %d iterations", ErrUnsettled, budget)
}

// BestGamma returns the step γ at which naive consensus ends with the least MSE
// on its worst node. That MSE can jump, so it tries a grid up to γ = 1 and then
// narrows the best cell to 1e-7 relative. A tie goes to the default γ.
func BestGamma(ctx context.Context, m se.Model) (float64, error) {
	m.Protocol, m.Gamma = network.Naive, 0
	if err := m.Validate(); err != nil {
		return 0, err
	}
	solver := Solver{Brief: true}
	var failure error
	worst := func(logGamma float64) float64 {
		m.Gamma = math.Exp(logGamma)
		landscape, err := solver.Find(ctx, m)
		if p, ok := landscape.Reached(); ok {
			return p.MSE
		}
		if failure == nil && !errors.Is(err, ErrUnsettled) {
			failure = err
		}
		return math.Inf(1)
	}
	const ratio = 0.125
	standard := m.StepSize()
	var grid []float64
	for x := math.Log(standard) - 32*ratio; x < 0; x += ratio {
		grid = append(grid, x)
	}
	grid = append(grid, 0)
	values := make([]float64, len(grid))
	for i, x := range grid {
		values[i] = worst(x)
	}
	least := slices.Min(values)
	i := slices.Index(values, least)
	best := minimum(worst, grid[max(i-1, 0)], grid[i], grid[min(i+1, len(grid)-1)], least, 1e-7)
	if worst(best) >= values[32]*(1-1e-12) {
		return standard, failure
	}
	return math.Exp(best), failure
}
