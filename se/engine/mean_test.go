package engine_test

import (
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// Moving the signal and the assumed prior together changes no error of linear measurements.
func TestHugeMeanChangesNothing(t *testing.T) {
	twoPeaks := func(mean, weight, variance float64) *prior.Prior {
		return must(prior.Mixture(prior.Component{Weight: weight, Mean: mean, Variance: variance}, prior.Component{Weight: 1 - weight, Mean: mean + 1}))
	}
	for _, variance := range []float64{0, 0.25} {
		for _, assumedWeight := range []float64{0.5, 0.25} {
			covariances := func(mean float64) []se.Covariance {
				m := se.Model{Prior: twoPeaks(mean, 0.5, variance), Nodes: []se.Node{{Delta: 0.5, NoiseVariance: 0.1}}}
				m.Denoiser = se.Bayes(twoPeaks(mean, assumedWeight, variance))
				m.Graph = must(network.Chain(2))
				nodes, _, err := se.Covariances(t.Context(), m, 3)
				if err != nil {
					t.Fatalf("mean %g, variance %g, weight %g: %v", mean, variance, assumedWeight, err)
				}
				return nodes
			}
			want := covariances(0)[0]
			for _, mean := range []float64{1e3, 1e6, -1e12} {
				got := covariances(mean)[0]
				for b := range 4 {
					for a := range b + 1 {
						if !near(got.Error.At(a, b), want.Error.At(a, b), 1e-9) || !near(got.Sigma.At(a, b), want.Sigma.At(a, b), 1e-9) {
							t.Errorf("mean %g, variance %g, weight %g: cov(%d, %d) = %v, want %v", mean, variance, assumedWeight, a, b, got.Error.At(a, b), want.Error.At(a, b))
						}
					}
				}
			}
		}
	}
}

// Far from 0 soft thresholding only subtracts θ, so its MSE is (1 + α²) times its input's noise.
func TestSoftThresholdingOfAHugeMean(t *testing.T) {
	m := se.Model{Prior: must(prior.Mixture(prior.Component{Weight: 0.5, Mean: 1e9}, prior.Component{Weight: 0.5, Mean: 1e9 + 1, Variance: 1}))}
	m.Denoiser = must(se.Soft(0.5))
	if got := must(m.Denoise(se.Input{Gain: 1, Noise: 0.1, Claimed: 0.1})); !near(got.MSE, 0.125, 1e-11) || !near(got.Claimed, 0.1, 1e-11) {
		t.Errorf("got %+v", got)
	}
}

// Near an atom at 0, the estimate under a slab far from it must keep the digits of its input.
func TestOffCentreSlabAtATinyNoise(t *testing.T) {
	m := se.Model{Prior: sparse}
	m.Denoiser = se.Bayes(must(prior.Mixture(prior.Component{Weight: 0.8}, prior.Component{Weight: 0.2, Mean: 1, Variance: 2})))
	for _, noise := range []float64{1e-17, 1e-18, 1e-19, 1e-20, 1e-21} {
		// The support is as good as known, so the entries on it keep their noise.
		got, err := m.Denoise(se.Input{Gain: 1, Noise: noise, Claimed: noise / 2.5})
		if err != nil || !near(got.MSE, 0.1*noise, 0.02) {
			t.Errorf("noise %g: got %+v, %v", noise, got, err)
		}
	}
}
