package theorem

import (
	"math"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
)

// A nearMiss spoils the evidence for a claim by a chosen amount.
type nearMiss struct {
	claim string
	// tolerance is the violation at which the verdict must turn. It is written out
	// here, so that changing the claim's own fails the test.
	tolerance float64
	// spoil returns evidence whose violation is proportional to size, while that is small.
	spoil func(t *testing.T, size float64) *Evidence
}

func central(m *se.Model) { m.Protocol = network.Central }

// spoilCovariances changes the first node's matrices, after one iteration.
func spoilCovariances(m se.Model, change func(c se.Covariance, size float64)) func(*testing.T, float64) *Evidence {
	return func(t *testing.T, size float64) *Evidence {
		e := &Evidence{Model: m, iterations: 1}
		nodes, _, err := e.Covariances(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		change(nodes[0], size)
		return e
	}
}

// spoilStates changes the last two states of the first node.
func spoilStates(m se.Model, iterations int, change func(before, last *se.State, size float64)) func(*testing.T, float64) *Evidence {
	return func(t *testing.T, size float64) *Evidence {
		e := &Evidence{Model: m, iterations: iterations}
		states := must(e.Trajectory(t.Context())).States
		change(&states[len(states)-2][0], &states[len(states)-1][0], size)
		return e
	}
}

func spoilModel(change func(m *se.Model, size float64)) func(*testing.T, float64) *Evidence {
	return func(_ *testing.T, size float64) *Evidence {
		m := se.Model{Prior: sparse, Plan: network.Plan{Graph: must(network.Chain(2))}, Nodes: []se.Node{{Delta: 0.05, NoiseVariance: 0.1}}}
		change(&m, size)
		return &Evidence{Model: m, iterations: 1}
	}
}

func nearMisses() []nearMiss {
	// Equal weights lose to the best ones in the second order of the nodes' difference.
	unequalNoise := spoilModel(func(m *se.Model, size float64) {
		m.Nodes = append(m.Nodes, m.Nodes[0])
		m.Nodes[1].NoiseVariance *= 1 + math.Sqrt(size)
	})
	wrongOuter := spoilModel(func(m *se.Model, size float64) {
		m.Nodes[0].Channel = overconfident{Channel: channel.Sign(), by: size}
	})
	// The MSE is 1, where conditioning adds nothing, or 10⁻¹⁰⁰, where it is 24.
	risingFrom := func(mse float64) func(*testing.T, float64) *Evidence {
		return spoilStates(figure3(), 1, func(before, last *se.State, size float64) {
			before.MSE = mse
			last.MSE = mse * (1 + size)
		})
	}
	return []nearMiss{
		{claim: "tree-covariance", tolerance: 1e-11, spoil: spoilCovariances(figure3(), func(c se.Covariance, size float64) {
			c.Sigma.SetSym(0, 1, c.Sigma.At(0, 1)*(1+size))
		})},
		{claim: "nested-covariance", tolerance: 1e-8, spoil: spoilCovariances(figure3(central), func(c se.Covariance, size float64) {
			c.Error.SetSym(0, 1, c.Error.At(0, 1)*(1+size))
		})},
		{claim: "outer-covariance", tolerance: 1e-8, spoil: spoilCovariances(figure3(central), func(c se.Covariance, size float64) {
			c.Outer.SetSym(0, 1, c.Outer.At(0, 1)*(1+size))
		})},
		{claim: "positive-definite", tolerance: 2e-9, spoil: spoilCovariances(figure3(), func(c se.Covariance, size float64) {
			c.Error.SetSym(0, 1, math.Sqrt(c.Error.At(0, 0)*c.Error.At(1, 1))*(1+size))
		})},
		{claim: "monotone-mse", tolerance: 1e-11, spoil: risingFrom(1)},
		{claim: "monotone-mse", tolerance: 24e-11, spoil: risingFrom(1e-100)},
		{claim: "converges", tolerance: 1.8e-7, spoil: spoilStates(figure3(), se.UntilConverged, func(_, last *se.State, size float64) {
			last.MSE *= 1 + size
		})},
		{claim: "tracking-optimal", tolerance: 1.4e-6, spoil: spoilStates(figure3(tracking), se.UntilConverged, func(_, last *se.State, size float64) {
			last.MSE *= 1 + size
		})},
		{claim: "general-error-model", tolerance: 1.1e-7, spoil: spoilCovariances(figure3(), func(c se.Covariance, size float64) {
			c.Error.SetSym(0, 1, c.Error.At(0, 1)*(1+size))
		})},
		{claim: "consistency", tolerance: 1e-8, spoil: wrongOuter},
		{claim: "consistency", tolerance: 1e-8, spoil: spoilStates(figure3(), 1, func(before, _ *se.State, size float64) {
			before.Input.Claimed *= 1 + size
		})},
		{claim: "outer-optimal", tolerance: 1e-8, spoil: wrongOuter},
		{claim: "same-fixed-points", tolerance: 1e-10, spoil: unequalNoise},
		{claim: "weighted-optimal", tolerance: 1e-10, spoil: unequalNoise},
		// With γ = 1/2, two nodes average exactly. This claim fails on a small
		// distance, so its violation and its tolerance are negative.
		{claim: "naive-differs", tolerance: -1e-9, spoil: spoilModel(func(m *se.Model, size float64) {
			m.Gamma = 0.5 - math.Sqrt(size)
		})},
	}
}

// Each claim must hold at half its tolerance and fail at twice that tolerance.
func TestNearMisses(t *testing.T) {
	// trialSize is far above rounding, and small enough to be in the linear range.
	const trialSize = 1e-5
	covered := map[string]bool{}
	for _, c := range nearMisses() {
		covered[c.claim] = true
		t.Run(c.claim, func(t *testing.T) {
			claim := named(c.claim)
			claim.Hypotheses = nil
			judge := func(size float64) Finding { return must(c.spoil(t, size).judge(t.Context(), claim)) }
			if c.claim == "weighted-optimal" {
				// No model spoils the weights. Its test is run on equal ones, and must be as strict.
				own := judge(0).Tolerance
				claim.Test = matchesCentral(network.Propagation)
				if other := judge(0).Tolerance; own != other {
					t.Errorf("its tolerance is %g, but %g with equal weights", own, other)
				}
			}
			violationPerSize := judge(trialSize).Violation / trialSize
			for _, factor := range []float64{0.5, 2} {
				violation := factor * c.tolerance
				want := Holds
				if violation > c.tolerance {
					want = Fails
				}
				f := judge(violation / violationPerSize)
				if f.Verdict != want || math.Abs(f.Violation/violation-1) > 0.2 {
					t.Errorf("spoilt by %g, it %v with a violation of %g against %g; want %v", violation, f.Verdict, f.Violation, f.Tolerance, want)
				}
			}
		})
	}
	for _, claim := range Claims() {
		if !covered[claim.Name] {
			t.Errorf("%s has no near miss", claim.Name)
		}
	}
}

// Lemma 3 says nothing where the errors do not nest, so there a wrong E[M·M] is passed over.
func TestOuterCovarianceNeedsNesting(t *testing.T) {
	spoil := spoilCovariances(figure3(central), func(c se.Covariance, size float64) {
		c.Outer.SetSym(0, 1, 0)
		c.Error.SetSym(0, 1, c.Error.At(0, 1)*(1+size))
	})
	for size, want := range map[float64]Verdict{0.5e-9: Fails, 2e-9: Holds} {
		if f := must(spoil(t, size).judge(t.Context(), named("outer-covariance"))); f.Verdict != want {
			t.Errorf("with the errors %g from nesting, it %v", size, f.Verdict)
		}
	}
}
