package fixedpoint_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func coupled(nodes, width int, signal *prior.Prior, output channel.Channel, snrDB float64) fixedpoint.Family {
	plan := network.Plan{Graph: must(network.Chain(nodes)), Protocol: network.Central}
	band := must(gains.Coupled(nodes, width))
	return func(delta float64) (se.Model, error) {
		node := se.Node{Delta: delta / float64(nodes), NoiseVariance: se.NoiseVariance(snrDB), Channel: output}
		return se.Model{Prior: signal, Nodes: []se.Node{node}, Plan: plan, Groups: band}, nil
	}
}

// The reference is from a separate NumPy implementation.
func TestCoupledThreshold(t *testing.T) {
	sparse := must(prior.BernoulliGaussian(0.1))
	for _, c := range []struct {
		nodes, width int
		want         float64
	}{{22, 3, 0.1694297760725}, {45, 6, 0.1661979943514}} {
		all := must(fixedpoint.Thresholds(t.Context(), coupled(c.nodes, c.width, sparse, nil, 50), 0.05, 1))
		if got := all[len(all)-1]; got.Kind != fixedpoint.Algorithmic || !near(got.Value, c.want, 1e-6) {
			t.Errorf("%+v: %+v", c, all)
		}
	}
}

// A band of width 1 is separate copies of the uncoupled system, which the scalar map solves.
func TestSeparateGroupsHaveTheScalarThresholds(t *testing.T) {
	sparse, noNoise := must(prior.BernoulliGaussian(0.1)), math.Inf(1)
	for name, c := range map[string]struct {
		signal  *prior.Prior
		output  channel.Channel
		snr, hi float64
	}{
		"noisy":      {sparse, nil, 40, 1},
		"noise-free": {sparse, nil, noNoise, 1},
		"no jump":    {prior.Gaussian(), nil, noNoise, 2},
		"smooth":     {sparse, nil, 10, 1},
		"perceptron": {prior.Rademacher(), channel.Sign(), noNoise, 3},
		"magnitudes": {prior.Gaussian(), channel.Abs(), noNoise, 2},
		"complex":    {must(prior.QAM(16)), nil, 30, 2},
	} {
		got, err := fixedpoint.Thresholds(t.Context(), coupled(3, 1, c.signal, c.output, c.snr), 0.05, c.hi)
		want := must(fixedpoint.Thresholds(t.Context(), single(c.signal, c.output, c.snr), 0.05, c.hi))
		covers := func(a, b fixedpoint.Threshold) bool {
			return a.Kind == b.Kind && a.EasierAbove == b.EasierAbove && math.Abs(a.Value-b.Value) <= a.Uncertainty
		}
		if err != nil || !slices.EqualFunc(got, want, covers) {
			t.Errorf("%s: %+v (%v), want %+v", name, got, err, want)
		}
	}
}

func TestSeparateGroupsHaveTheScalarLandscape(t *testing.T) {
	sparse := must(prior.BernoulliGaussian(0.1))
	for _, snr := range []float64{40, math.Inf(1)} {
		for _, delta := range []float64{0.09, 0.14, 0.19, 0.3} {
			got := must(fixedpoint.Find(t.Context(), must(coupled(3, 1, sparse, nil, snr)(delta))))
			want := must(fixedpoint.Find(t.Context(), must(single(sparse, nil, snr)(delta))))
			stable := slices.DeleteFunc(want.Points, func(p fixedpoint.Point) bool { return !p.Stable })
			same := func(a, b fixedpoint.Point) bool {
				samePotential := a.Potential == b.Potential || near(a.Potential, b.Potential, 1e-9)
				return near(a.MSE, b.MSE, 1e-11) && near(a.Slope, b.Slope, 1e-6) && samePotential && a.Optimal == b.Optimal && a.Reached == b.Reached
			}
			if !slices.EqualFunc(got.Points, stable, same) || got.Status != want.Status {
				t.Errorf("%g dB, δ = %g: %+v, want %+v", snr, delta, got.Points, stable)
			}
		}
	}
}

func TestGroupsEndWhereTheRecursionDoes(t *testing.T) {
	for index := range 60 {
		rng := rand.New(rand.NewPCG(uint64(index), 26))
		nodes, groups := 1+rng.IntN(5), 1+rng.IntN(5)
		rows := make([][]float64, nodes)
		for l := range rows {
			for range groups {
				rows[l] = append(rows[l], float64(min(rng.IntN(4), 1))*math.Pow(10, 2*rng.Float64()-1))
			}
		}
		rows[0][0] = 2
		signal := []*prior.Prior{must(prior.BernoulliGaussian(0.15)), prior.Rademacher(), must(prior.Bernoulli(0.2))}[index%3]
		node := se.Node{Delta: (0.2 + rng.Float64()) / float64(nodes), NoiseVariance: []float64{0.1, 1e-4, 0}[rng.IntN(3)]}
		if index%5 == 0 {
			node.Channel = must(channel.Clip(1))
		}
		plan := network.Plan{Graph: must(network.Chain(nodes)), Protocol: network.Protocol(index % 4)}
		m := se.Model{Prior: signal, Nodes: []se.Node{node}, Plan: plan, Groups: must(gains.New(rows))}
		landscape, err := fixedpoint.Find(t.Context(), m)
		trajectory := must(se.Evolve(t.Context(), m, se.Uninformed, se.UntilConverged))
		reached, ok := landscape.Reached()
		if !ok {
			t.Fatalf("model %d: %+v, %v", index, landscape, err)
		}
		for l, state := range trajectory.States[trajectory.Iterations()] {
			for c := range groups {
				got, want := reached.Group(l, c).MSE, state.Group(c).MSE
				if !near(got, want, 1e-7) && math.Abs(got-want) > 1e-30 {
					t.Errorf("model %d, node %d, group %d: %g, but the recursion ends at %g", index, l, c, got, want)
				}
			}
		}
	}
}
