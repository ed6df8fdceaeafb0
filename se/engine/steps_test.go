package engine_test

import (
	"math"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// One node that assumes the wrong noise has an input of noise m + σ², whatever it assumes.
func TestSigmaIsTheTrueNoiseUnderAWrongAssumption(t *testing.T) {
	const noise = 0.01
	m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 1, NoiseVariance: noise, AssumedNoise: new(0.5)}}}
	trajectory, err := se.Evolve(t.Context(), m, se.Uninformed, 3)
	if err != nil {
		t.Fatal(err)
	}
	for i, states := range trajectory.States {
		s := states[0]
		if got := s.Sigma / s.Amplitude / s.Amplitude; math.Abs(got/(s.MSE+noise)-1) > 1e-12 {
			t.Errorf("t = %d: the input's noise is %g, want %g", i, got, s.MSE+noise)
		}
	}
}

// A clip far beyond the signal changes nothing, but takes the general steps in place of the linear ones.
func TestLinearStepsMatchTheGeneralOnes(t *testing.T) {
	star, _ := network.Star(4)
	far, _ := channel.Clip(1e3)
	for _, protocol := range []network.Protocol{network.Propagation, network.Weighted, network.Naive} {
		var runs [2]*se.Trajectory
		for i, ch := range []channel.Channel{channel.Linear(), far} {
			nodes := []se.Node{{Delta: 0.5, NoiseVariance: 0.1, Channel: ch}, {Delta: 0.2, NoiseVariance: 0.01, Channel: ch}}
			var err error
			runs[i], err = se.Evolve(t.Context(), se.Model{Prior: prior.Rademacher(), Nodes: nodes, Plan: network.Plan{Graph: star, Protocol: protocol}}, se.Uninformed, 4)
			if err != nil {
				t.Fatal(err)
			}
		}
		for l, got := range runs[0].States[4] {
			want := runs[1].States[4][l]
			for _, ratio := range []float64{got.MSE / want.MSE, got.Variance / want.Variance, got.XiOut / want.XiOut, got.Amplitude / want.Amplitude, got.Sigma / want.Sigma} {
				if !(math.Abs(ratio-1) < 1e-9) {
					t.Errorf("%v, node %d: %+v, want %+v", protocol, l, got, want)
				}
			}
		}
	}
}
