package fixedpoint

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// An Outcome is where one protocol ends, and how soon.
type Outcome struct {
	// Model is the model under that protocol.
	Model se.Model
	// Status and Behaviour are as in [Landscape]. Point is set only if the protocol converges.
	Status    se.Status
	Behaviour Behaviour
	Point     Point
	// Iterations is what [Settling] returns, or nil with the reason in Unsettled.
	Iterations []int
	Unsettled  error
}

// Compare returns the outcome of each protocol that applies to the model's
// graph and schedule, in the order of network.Protocols. Central, which always
// applies, has no schedule and comes last. If tree is not nil, cp and weighted
// run on it in place of the model's graph. Only those two keep links of few bits. Tracking, which costs far more than the
// others, is left to [CompareProtocols] and [Reach].
func Compare(ctx context.Context, m se.Model, tree *network.Graph) ([]Outcome, error) {
	var applicable []network.Protocol
	for _, protocol := range network.Protocols() {
		if variant := variant(m, tree, protocol); applies(variant) && !variant.Traits().KeepsHistory {
			applicable = append(applicable, protocol)
		}
	}
	return CompareProtocols(ctx, m, tree, applicable)
}

func applies(m se.Model) bool {
	return m.Plan.Validate() == nil && m.Traits().RunsUnder(m.Protocol)
}

// variant returns the model under another protocol, on tree if that needs one.
func variant(m se.Model, tree *network.Graph, protocol network.Protocol) se.Model {
	m.Plan = m.WithProtocol(protocol)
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
		if protocol != centralized && !slices.Contains(order, protocol) {
			order = append(order, protocol)
		}
	}
	var models []se.Model
	for _, protocol := range append(order, centralized) {
		models = append(models, variant(m, tree, protocol))
	}
	return iter.MapErr(models, func(m *se.Model) (Outcome, error) {
		outcome, err := Reach(ctx, *m, se.UntilConverged)
		if err != nil {
			return Outcome{}, fmt.Errorf("%v: %w", m.Protocol, err)
		}
		return outcome, nil
	})
}

// Reach returns the outcome of one model. If that takes more than limit iterations
// of the recursion, it is Unsettled. The limit may be se.UntilConverged.
func Reach(ctx context.Context, m se.Model, limit int) (Outcome, error) {
	solver := Solver{limit: limit}
	landscape, err := solver.Outline(ctx, m)
	outcome := Outcome{Model: m, Status: landscape.Status, Behaviour: landscape.Behaviour}
	if reached, ok := landscape.Reached(); ok {
		outcome.Point = reached
		budget := solver.model.Cost().Budget
		if limit != se.UntilConverged {
			budget = min(budget, limit)
		}
		outcome.Iterations, err = settling(ctx, &solver.model, reached, budget)
	}
	if errors.Is(err, ErrUnsettled) || errors.Is(err, se.ErrDiverged) {
		outcome.Unsettled = err
		return outcome, nil
	}
	return outcome, err
}
