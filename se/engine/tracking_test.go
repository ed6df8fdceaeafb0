package engine_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func trackingOn(graph *network.Graph, nodes ...se.Node) se.Model {
	return se.Model{Prior: sparse, Nodes: nodes, Plan: network.Plan{Graph: graph, Protocol: network.Tracking}}
}

func endOf(t *testing.T, m se.Model) (se.Status, float64) {
	t.Helper()
	got := must(se.Evolve(t.Context(), m, se.Uninformed, se.UntilConverged))
	return got.Status, se.WorstMSE(got.States[got.Iterations()])
}

func TestBadTablesAreRefused(t *testing.T) {
	m := trackingOn(must(network.Chain(2)), se.Node{Delta: 0.2})
	for want, table := range map[string]network.Table{"yet to be made": {{1, 1}}, "weight NaN": {{math.NaN()}}, "for 3 nodes": {{1}, {1}, {1}}} {
		_, _, err := se.EvolveLinear(t.Context(), m, func(int, int, network.Messages) network.Table { return table }, 2)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	m.Denoiser = must(se.Soft(1))
	if _, _, err := se.EvolveLinear(t.Context(), m, nil, 2); !errors.Is(err, se.ErrNotOptimal) {
		t.Errorf("with a soft threshold: %v", err)
	}
}

func TestTrackingEndsWhereCentralDoes(t *testing.T) {
	ring := must(network.Ring(4))
	binary := trackingOn(ring, se.Node{Delta: 0.25})
	binary.Prior = prior.Rademacher()
	deaf := trackingOn(must(network.Chain(3)), se.Node{Delta: 0.6, NoiseVariance: 0.3, Channel: channel.Abs()}, se.Node{Delta: 0.3, NoiseVariance: 0.3})
	deaf.Prior, deaf.ConsensusIters = prior.Gaussian(), 8
	blind := deaf
	blind.Graph, blind.ConsensusIters = ring, 1
	blind.Nodes = []se.Node{{Delta: 0.05, NoiseVariance: 1}, deaf.Nodes[0], deaf.Nodes[0], deaf.Nodes[0]}
	for name, m := range map[string]se.Model{
		"unequal":        trackingOn(ring, se.Node{Delta: 0.3, NoiseVariance: 0.1}, se.Node{Delta: 0.1, NoiseVariance: 1}),
		"exact recovery": binary,
		"a blind node":   deaf,
	} {
		status, mse := endOf(t, m)
		m.Protocol = network.Central
		if wantStatus, want := endOf(t, m); status != wantStatus || !near(mse, want, se.TrackingTolerance) {
			t.Errorf("%s: %v at %v, want %v at %v", name, status, mse, wantStatus, want)
		}
	}
	// The node opposite the only one that sees x hears nothing at first.
	states := must(se.Evolve(t.Context(), blind, se.Uninformed, 3)).States
	if !near(states[1][2].MSE, 1, 1e-15) || !(states[3][2].MSE < states[2][2].MSE && states[2][2].MSE < 1) {
		t.Errorf("its MSEs are %v, %v and %v", states[1][2].MSE, states[2][2].MSE, states[3][2].MSE)
	}
}

// With a Gaussian prior and a linear channel every estimate is linear in its input,
// so cov_{τ,t} follows from Σ in closed form.
func TestTrackingCovariancesOfAGaussianSignal(t *testing.T) {
	m := trackingOn(must(network.Grid(2, 3)), se.Node{Delta: 0.3, NoiseVariance: 0.01})
	m.Prior, m.Plain = prior.Gaussian(), true
	nodes, _, err := se.Covariances(t.Context(), m, 8)
	if err != nil {
		t.Fatal(err)
	}
	for l, node := range nodes {
		for late := range 8 {
			for early := range late + 1 {
				a, b := node.Sigma.At(early, early), node.Sigma.At(late, late)
				want := (a*b + node.Sigma.At(early, late)) / (1 + a) / (1 + b)
				if got := node.Error.At(early+1, late+1); !near(got, want, 1e-9) {
					t.Fatalf("node %d: cov(%d, %d) is %v, want %v", l, early+1, late+1, got, want)
				}
			}
		}
	}
}

// A link loss that loses nothing makes every node a class of its own.
func TestEquivalentNodesAreComputedOnce(t *testing.T) {
	m := trackingOn(must(network.Grid(3, 3)), se.Node{Delta: 0.03, NoiseVariance: 1e-3}, se.Node{Delta: 0.07, NoiseVariance: 1e-2})
	if got := must(se.Check(m)).DistinctNodes(); got != 3 {
		t.Errorf("%d distinct nodes", got)
	}
	got := must(se.Evolve(t.Context(), m, se.Uninformed, 6)).States[6]
	m.LinkLoss = 1e-300
	for l, want := range must(se.Evolve(t.Context(), m, se.Uninformed, 6)).States[6] {
		if !near(got[l].MSE, want.MSE, 1e-10) {
			t.Errorf("node %d: %v, want %v", l, got[l].MSE, want.MSE)
		}
	}
}

func TestTrackingRefusesPastItsLimitsAtOnce(t *testing.T) {
	started := false
	ctx := se.WithProgress(t.Context(), func(int) { started = true })
	m := trackingOn(must(network.Grid(5, 5)), se.Node{Delta: 0.02})
	m.LinkLoss = 0.1
	if _, err := se.Evolve(ctx, m, se.Uninformed, 283); err == nil || !strings.Contains(err.Error(), "0 to 282") || started {
		t.Errorf("got %v; started %v", err, started)
	}
	if _, err := se.Evolve(ctx, m, se.Uninformed, 1); err != nil || !started {
		t.Errorf("got %v; started %v", err, started)
	}
	m.Graph = must(network.Ring(se.MaxTrackedNodes + 1))
	if _, err := se.Evolve(ctx, m, se.Uninformed, 1); err == nil || !strings.Contains(err.Error(), "1024") {
		t.Errorf("got %v", err)
	}
}
