package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/network"
)

// A LinearProtocol returns the weights with which node l sums the messages in
// iteration t: table[k][i] for node k's message of iteration i ≤ t, which is
//
//	u_i[k] = ξ_i[k]·x̂_i[k]/L − A[k]ᵀ·ẑ_i[k].
//
// Only their proportions matter, since the sum is divided by its amplitude. They
// may depend on sent, the precisions and covariances of all those messages, which
// must not be changed. It is called on one goroutine, in order of t and then of l.
type LinearProtocol func(t, l int, sent network.Messages) network.Table

// EvolveLinear is [Checked.Covariances] for any linear protocol, by the paper's general
// error model (Theorem 6). The denoisers must be Bayes-optimal. Of the model's
// plan only the number of nodes counts, so it is for the protocol to keep to the
// links of the graph. Every Amplitude is 1.
//
// The algorithm that it predicts takes a node's own past messages out of A·x̂ with
// the Onsager term (N/M)·(⟨posterior variance⟩/Σ_{t,t})·Σ_i table[l][i]·ẑ_i[l], for
// the table at amplitude 1. The cost and its limits are those at [MaxTrackedPairs].
func EvolveLinear(ctx context.Context, m Model, protocol LinearProtocol, iterations int) ([]Covariance, *Trajectory, error) {
	m.Plan = network.Plan{Graph: m.Graph, Protocol: network.Central}
	c, err := Check(m)
	if err != nil {
		return nil, nil, err
	}
	if !c.optimal {
		return nil, nil, fmt.Errorf("the general error model %w", model.ErrNotOptimal)
	}
	if m.Traits().AnySpectrum || m.Traits().TakesGains {
		return nil, nil, errors.New("the general error model is GAMP's, and needs i.i.d. matrices with even gains")
	}
	cost := errorModelCost{nodes: m.Len(), distinct: m.Len()}
	if err := cost.check(iterations); err != nil {
		return nil, nil, err
	}
	first, err := c.start(model.Uninformed)
	if err != nil {
		return nil, nil, err
	}
	classes := make([]int, m.Len())
	for l := range classes {
		classes[l] = l
	}
	e, err := c.newErrorModel(first, classes, cost)
	if err != nil {
		return nil, nil, err
	}
	e.weigher = protocol
	w := c.newWatch()
	w.delay = m.Len() // nothing is known of when messages arrive
	w.monotone = false
	return e.covariances(ctx, w, iterations)
}

func (p LinearProtocol) weigh(t int, sent network.Messages) ([]network.Blend, error) {
	inputs := make([]network.Blend, len(sent))
	for l := range inputs {
		given := p(t, l, sent)
		if err := checkTable(given, len(sent), t); err != nil {
			return nil, atNode(t, l, err)
		}
		table := network.NewTable(len(sent), t)
		table.AddScaled(1, given)
		inputs[l] = sent.Sum(table)
	}
	return inputs, nil
}

func checkTable(table network.Table, nodes, t int) error {
	if len(table) > nodes {
		return fmt.Errorf("the protocol gives weights for %d nodes, of %d", len(table), nodes)
	}
	notFinite := func(weight float64) bool { return math.IsNaN(weight) || math.IsInf(weight, 0) }
	for k, weights := range table {
		if len(weights) > t+1 {
			return fmt.Errorf("the protocol weighs node %d's message of iteration %d, which is yet to be made", k+1, len(weights)-1)
		}
		if i := slices.IndexFunc(weights, notFinite); i >= 0 {
			return fmt.Errorf("the protocol gives node %d's message of iteration %d the weight %g", k+1, i, weights[i])
		}
	}
	return nil
}
