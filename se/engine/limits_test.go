package engine_test

import (
	"math"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// For a Gaussian signal, soft thresholding passes the share erfc(θ/√(2·Var r))
// of its inputs, and with linear measurements the claim is multiplied by that
// over δ in every iteration. Outliers change nothing once the claim dwarfs them.
func TestRunawayClaimIsReportedAsItIs(t *testing.T) {
	const alpha, iterations = 1.3, 400
	for name, node := range map[string]se.Node{
		"rising":   {Delta: 0.1, NoiseVariance: 0.01},
		"falling":  {Delta: 0.9},
		"outliers": {Delta: 0.1, NoiseVariance: 0.01, Channel: must(channel.Outlier(0.1, 5))},
	} {
		for _, protocol := range summing() {
			m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{node}, Denoiser: must(se.Soft(alpha))}
			m.Protocol = protocol
			got := must(se.Evolve(t.Context(), m, se.Uninformed, iterations))
			if got.Status != se.Converged {
				t.Fatalf("%s, %v: %v, %v", name, protocol, got.Status, got.Cause)
			}
			before, last := got.States[iterations-1][0], got.States[iterations][0]
			noise := before.Input.Noise
			growth := math.Erfc(alpha*math.Sqrt(noise/(2*(1+noise)))) / node.Delta
			if !near(last.Variance/before.Variance, growth, 1e-9) || !near(last.XiOut*last.Variance, 1, 1e-9) || !near(last.Input.Claimed, last.Variance, 1e-9) {
				t.Errorf("%s, %v: the claim goes from %+v to %+v, want a factor of %v", name, protocol, before, last, growth)
			}
			if math.Abs(math.Log10(last.Variance)) < 40 || last.WeightCapped != protocol.Weighs() {
				t.Errorf("%s, %v: v is %g, and capped is %v", name, protocol, last.Variance, last.WeightCapped)
			}
		}
	}
}

func TestErrorSettlesAfterTheClaimLeavesFloat64(t *testing.T) {
	for _, c := range []struct{ delta, claim float64 }{{0.12, math.Inf(1)}, {0.9, 0}} {
		for _, protocol := range summing() {
			m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: c.delta / 2}}, Denoiser: must(se.Soft(1.3))}
			m.Plan = network.Plan{Graph: must(network.Chain(2)), Protocol: protocol}
			got := must(se.Evolve(t.Context(), m, se.Uninformed, 2000))
			last := got.States[got.Iterations()][0]
			if got.Status != se.Converged || !(last.Variance == c.claim || c.claim == 0 && last.Variance < 1e-320) {
				t.Errorf("δ %g, %v: %v at %+v", c.delta, protocol, got.Status, last)
			}
		}
	}
}

// The weights of the last steps are far beyond the square root of the largest float64.
func TestWeightedSoftThresholdingRecoversExactly(t *testing.T) {
	m := se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 0.3}, {Delta: 0.2}}, Denoiser: must(se.Soft(1.3))}
	m.Plan = network.Plan{Graph: must(network.Chain(4)), Protocol: network.Weighted}
	if got := must(se.Evolve(t.Context(), m, se.Uninformed, 3000)); got.Status != se.ExactRecovery {
		t.Errorf("%v after %d iterations: %v", got.Status, got.Iterations(), got.Cause)
	}
}

// The lasso passes next to nothing here and so claims next to no error. The outer
// denoiser's noise then has no bound.
func TestClaimWithNoLimitDiverges(t *testing.T) {
	m := se.Model{Prior: prior.Laplace(), Nodes: []se.Node{{Delta: 0.05, Channel: must(channel.Outlier(0.1, 5))}}, Denoiser: must(se.Lasso(3.2))}
	if got, err := se.Evolve(t.Context(), m, se.Uninformed, 10); err != nil || got.Status != se.Diverged {
		t.Errorf("got %+v, %v", got, err)
	}
}
