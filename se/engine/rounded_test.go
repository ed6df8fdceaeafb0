package engine_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/link"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func roundedChain(nodes int, protocol network.Protocol, format link.Format) se.Model {
	return se.Model{
		Prior: sparse, Nodes: []se.Node{{Delta: 0.1, NoiseVariance: 1e-3}},
		Plan: network.Plan{Graph: must(network.Chain(nodes)), Protocol: protocol, Links: format},
	}
}

// Two nodes under cp, with a Gaussian signal: the other's message arrives with noise a + (1 + a)·ρ/(1 − ρ).
func TestWholeCodingInClosedForm(t *testing.T) {
	m := roundedChain(2, network.Propagation, link.Format{Bits: 1, Coding: link.Whole})
	m.Prior, m.Nodes = prior.Gaussian(), []se.Node{{Delta: 2, NoiseVariance: 0.01}}
	mse := 1.0
	for _, states := range must(se.Evolve(t.Context(), m, se.Uninformed, 8)).States {
		if !near(states[1].MSE, mse, 1e-12) {
			t.Fatalf("the MSE is %.14g, want %.14g", states[1].MSE, mse)
		}
		own := mse/2 + 2*0.01
		noise := (2*own + (1+own)*(math.Pi/2-1)) / 4
		mse = noise / (1 + noise)
	}
}

// Each further step sends the last one's rounding error, which one bit shrinks by π/2 − 1.
func TestManyStepsMakeLinksExact(t *testing.T) {
	for _, protocol := range []network.Protocol{network.Propagation, network.Weighted} {
		m := roundedChain(4, protocol, link.Format{Bits: 1})
		m.Nodes = append(m.Nodes, se.Node{Delta: 0.3, NoiseVariance: 0.01, Channel: clipped})
		m.Groups = must(gains.New([][]float64{{2, 0}, {1, 1}, {0, 0}, {0, 3}}))
		m.LocalIters, m.ConsensusIters = []int{2, 1}, 150
		exact := m
		exact.Links = link.Format{}
		got, want := must(se.Evolve(t.Context(), m, se.Uninformed, 7)), must(se.Evolve(t.Context(), exact, se.Uninformed, 7))
		for l, state := range last(got) {
			for c := range 2 {
				if mse := last(want)[l].Group(c).MSE; !near(state.Group(c).MSE, mse, 1e-9) {
					t.Errorf("%v, node %d, group %d: %.12g, want %.12g", protocol, l, c, state.Group(c).MSE, mse)
				}
			}
		}
	}
}

func TestWhereRoundedLinksEnd(t *testing.T) {
	for format, want := range map[link.Format]float64{
		{Bits: 4}: -37.89, {Bits: 2}: -37.89, {Bits: 1}: -31.49,
		{Bits: 8, Coding: link.Whole}: -37.74, {Bits: 4, Coding: link.Whole}: -30.24,
	} {
		trajectory := must(se.Evolve(t.Context(), roundedChain(4, network.Weighted, format), se.Uninformed, se.UntilConverged))
		if got := se.Decibels(se.WorstMSE(last(trajectory))); trajectory.Status != se.Converged || math.Abs(got-want) > 0.005 {
			t.Errorf("%+v: %v at %.3f dB, want %.2f", format, trajectory.Status, got, want)
		}
	}
	m := roundedChain(4, network.Weighted, link.Format{Bits: 2})
	m.Nodes[0].NoiseVariance = 0
	if status := must(se.Evolve(t.Context(), m, se.Uninformed, se.UntilConverged)).Status; status != se.ExactRecovery {
		t.Errorf("without noise the recursion ends as %v", status)
	}
}

// With T and J above 1, a step and a round are different lags. The values are those of testdata/reference/bits.json.
func TestRoundedLinksWithASchedule(t *testing.T) {
	m := roundedChain(3, network.Weighted, link.Format{Bits: 2})
	m.Nodes = []se.Node{{Delta: 0.3, NoiseVariance: 1e-3, Channel: must(channel.Clip(1))}}
	m.LocalIters, m.ConsensusIters = []int{2, 1}, 2
	end := last(must(se.Evolve(t.Context(), m, se.Uninformed, 6)))
	if !near(end[0].MSE, 0.005266513275772, 1e-9) || !near(end[1].MSE, 0.008363207936301, 1e-9) {
		t.Errorf("the MSEs are %.13g and %.13g", end[0].MSE, end[1].MSE)
	}
}

// The full covariances are passed along the edges apart from the recursion, which follows only those one round apart.
func TestRoundedCovariancesHaveTheRecursionsDiagonal(t *testing.T) {
	m := roundedChain(3, network.Weighted, link.Format{Bits: 2})
	m.LocalIters, m.ConsensusIters = []int{2, 1}, 2
	nodes, trajectory, err := se.Covariances(t.Context(), m, 5)
	if err != nil {
		t.Fatal(err)
	}
	for iteration, states := range trajectory.States {
		for l, state := range states {
			if got := nodes[l].Sigma.At(iteration, iteration); !near(got, state.Sigma, 1e-12) {
				t.Errorf("node %d at t = %d: Σ is %.14g, want %.14g", l, iteration, got, state.Sigma)
			}
		}
	}
}

func TestRoundedLinksAreRefusedWithoutATheory(t *testing.T) {
	for reason, change := range map[string]func(m *se.Model){
		"naive averages":    func(m *se.Model) { m.Protocol = network.Naive },
		"tracking averages": func(m *se.Model) { m.Protocol = network.Tracking },
		"only for GAMP":     func(m *se.Model) { m.Algorithm = se.VAMP },
		"Bayes-optimal":     func(m *se.Model) { m.Denoiser = must(se.Soft(1)) },
		"13 bits":           func(m *se.Model) { m.Links.Bits = 13 },
		"covariances":       func(m *se.Model) { m.Prior = must(prior.PSK(8)) },
		"lower J":           func(m *se.Model) { m.Graph, m.ConsensusIters = must(network.Chain(20)), network.MaxSchedule },
	} {
		m := roundedChain(3, network.Weighted, link.Format{Bits: 2})
		change(&m)
		if _, err := se.Evolve(t.Context(), m, se.Uninformed, 1); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: the error is %v", reason, err)
		}
	}
	if _, err := se.NewMap(roundedChain(3, network.Weighted, link.Format{Bits: 2})); err == nil || errors.Is(err, se.ErrNotOptimal) {
		t.Errorf("a map gives %v", err)
	}
}

// On this chain the first group is known at node 1 alone, and the second at nodes 2 and 3.
func TestTrafficCountsOnlyWhatIsKnown(t *testing.T) {
	m := roundedChain(3, network.Weighted, link.Format{Bits: 2})
	m.Groups = must(must(gains.New([][]float64{{1, 0}, {0, 1}, {0, 1}})).WithShares([]float64{1, 3}))
	first, later := 1*0.25+3*0.75, 2*0.25+3*0.75
	if traffic := m.Traffic(); traffic.Uses(5) != 20 || traffic.Bits(0) != 0 || traffic.Bits(1) != 2*first || traffic.Bits(5) != 2*(first+4*later) {
		t.Errorf("5 steps send %d vectors of %g bits, and the first %g", traffic.Uses(5), traffic.Bits(5), traffic.Bits(1))
	}
	m.Plan = m.Under(network.Naive)
	if got := m.Traffic().Bits(5); got != 5*32*first {
		t.Errorf("naive sends %g bits", got)
	}
}

func BenchmarkRoundedLinks(b *testing.B) {
	m := roundedChain(4, network.Weighted, link.Format{Bits: 2})
	for b.Loop() {
		must(se.Evolve(b.Context(), m, se.Uninformed, 30))
	}
}
