package model_test

import (
	"math"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func TestBadModelsAreErrors(t *testing.T) {
	for i, change := range []func(*se.Model){
		func(m *se.Model) { m.Prior = nil },
		func(m *se.Model) { m.Nodes = nil },
		func(m *se.Model) { m.Nodes[0].Delta = math.NaN() },
		func(m *se.Model) { m.Nodes[0].NoiseVariance = -1 },
		func(m *se.Model) { m.LocalIters = []int{0} },
		func(m *se.Model) { m.Protocol, m.ConsensusIters = network.Naive, 2 },
		func(m *se.Model) { m.Graph = must(network.Star(network.MaxNodes)) },
	} {
		m := figure3()
		change(&m)
		if _, err := se.Evolve(t.Context(), m, se.Uninformed, 100); err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}

func TestPools(t *testing.T) {
	unequal := func(m *se.Model) { m.Nodes = append(m.Nodes, se.Node{Delta: 0.3}) }
	for name, c := range map[string]struct {
		protocol network.Protocol
		change   func(*se.Model)
		want     bool
	}{
		"equal nodes":       {network.Propagation, func(*se.Model) {}, true},
		"unequal nodes":     {network.Propagation, unequal, false},
		"weighted":          {network.Weighted, unequal, true},
		"naive":             {network.Naive, func(*se.Model) {}, false},
		"naive alone":       {network.Naive, func(m *se.Model) { m.Graph = nil }, true},
		"a copy of a prior": {network.Central, func(m *se.Model) { m.Denoiser = se.Bayes(must(prior.BernoulliGaussian(0.1))) }, true},
		"a wrong prior":     {network.Central, func(m *se.Model) { m.Denoiser = se.Bayes(prior.Gaussian()) }, false},
		"a wrong noise":     {network.Central, func(m *se.Model) { m.Nodes[0].AssumedNoise = new(0.1) }, false},
	} {
		m := figure3()
		m.Protocol = c.protocol
		c.change(&m)
		if m.Pools() != c.want || must(se.Check(m)).Pools() != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// figure3 is the setting of the paper's Figure 3.
func figure3() se.Model {
	return se.Model{
		Prior: must(prior.BernoulliGaussian(0.1)), Plan: network.Plan{Graph: must(network.Chain(4))},
		Nodes: []se.Node{{Delta: 0.2, NoiseVariance: 1e-3, Channel: must(channel.Clip(2))}},
	}
}

// With every other entry known, a linear node shows an entry with the SNR ‖column‖²/σ².
func TestInterferenceFreeSNR(t *testing.T) {
	m := figure3()
	m.Graph = must(network.Chain(3))
	m.Nodes = []se.Node{{Delta: 0.5, NoiseVariance: 0.1}, {Delta: 2, NoiseVariance: 0.5, MatrixPower: 3}}
	for scaling, want := range map[se.Scaling]float64{se.Columns: (2/0.1 + 3/0.5) / 3, se.Rows: 2*0.5/0.1 + 3*2/0.5} {
		m.Scaling = scaling
		if got := must(m.InterferenceFreeSNR()); math.Abs(got/want-1) > 1e-14 {
			t.Errorf("scaling %d: %v, want %v", scaling, got, want)
		}
	}
}

func TestOnlyBlindStartsGetAnOverlap(t *testing.T) {
	blind, seeing := se.Node{Delta: 1, Channel: channel.Abs()}, se.Node{Delta: 1}
	for name, c := range map[string]struct {
		nodes    []se.Node
		protocol network.Protocol
		signal   *prior.Prior
		want     float64
	}{
		"all blind":                  {[]se.Node{blind}, network.Weighted, prior.Gaussian(), se.DefaultOverlap},
		"one sees":                   {[]se.Node{blind, seeing}, network.Weighted, prior.Gaussian(), 0},
		"one sees, at equal weights": {[]se.Node{blind, seeing}, network.Propagation, prior.Gaussian(), se.DefaultOverlap},
		"a mean breaks the symmetry": {[]se.Node{blind}, network.Weighted, must(prior.Bernoulli(0.3)), 0},
	} {
		m := figure3()
		m.Nodes, m.Protocol, m.Prior = c.nodes, c.protocol, c.signal
		if got := must(m.StartOverlap()); got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}
