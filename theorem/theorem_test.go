package theorem

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func named(name string) Claim {
	claim, ok := Named(name)
	if !ok {
		panic(name)
	}
	return claim
}

var sparse = must(prior.BernoulliGaussian(0.1))

func figure3(changes ...func(*se.Model)) se.Model {
	m := se.Model{
		Prior: sparse, Plan: network.Plan{Graph: must(network.Chain(4))},
		Nodes: []se.Node{{Delta: 0.2, NoiseVariance: 1e-3, Channel: must(channel.Clip(2))}},
	}
	for _, change := range changes {
		change(&m)
	}
	return m
}

func unequal(m *se.Model) {
	m.Graph, m.Nodes = network.Tree8(), append(m.Nodes, m.Nodes[0])
	m.Nodes[0].Delta, m.Nodes[1].Delta = 0.25, 0.05
}

func tracking(m *se.Model) {
	m.Graph, m.Protocol = must(network.Ring(4)), network.Tracking
	m.Nodes = []se.Node{{Delta: 0.2, NoiseVariance: 0.1}}
}

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		model      se.Model
		exceptions map[string]Verdict
	}{
		"figure 3": {figure3(), map[string]Verdict{"nested-covariance": Fails}},
		"figure 5": {figure3(unequal), map[string]Verdict{"nested-covariance": Fails, "monotone-mse": Fails, "same-fixed-points": NotApplicable}},
		"weighted": {
			figure3(unequal, func(m *se.Model) { m.Protocol, m.LocalIters = network.Weighted, []int{2, 1} }),
			map[string]Verdict{"same-fixed-points": NotApplicable, "naive-differs": NotApplicable},
		},
		"tracking": {
			figure3(tracking),
			map[string]Verdict{"nested-covariance": Fails, "tree-covariance": NotApplicable, "same-fixed-points": NotApplicable, "weighted-optimal": NotApplicable},
		},
		"complete graph": {
			figure3(func(m *se.Model) { m.Graph, m.Protocol = must(network.Complete(4)), network.Naive }),
			map[string]Verdict{"naive-differs": Fails, "tree-covariance": NotApplicable, "same-fixed-points": NotApplicable, "weighted-optimal": NotApplicable},
		},
	} {
		for _, f := range must(Check(t.Context(), c.model, 5, Claims()...)) {
			want, exception := c.exceptions[f.Claim.Name]
			if !exception && (f.Claim.Name != "tracking-optimal" || c.model.Protocol.Mixes()) {
				want = Holds
			}
			if f.Verdict != want || (f.Margin() < 0) != (want == Fails) || want == NotApplicable && f.Reason == "" {
				t.Errorf("%s: %s %v, want %v (%v; %s)", name, f.Claim.Name, f.Verdict, want, f.Witness, f.Reason)
			}
		}
	}
}

func TestWeightedNestsByIntegration(t *testing.T) {
	m := figure3(func(m *se.Model) { m.Protocol = network.Weighted })
	if f := must(Check(t.Context(), m, se.UntilConverged, named("nested-covariance")))[0]; f.Verdict != Holds || f.Violation > 1e-8 {
		t.Errorf("%v by %g: %v", f.Verdict, f.Violation, f.Witness)
	}
}

// Below the weak threshold the overlap dies, and the integrals stop before it does.
func TestVerdictSaysWhereResolutionEnded(t *testing.T) {
	m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 0.0001, Channel: channel.Abs()}}}
	if f := must(Check(t.Context(), m, 40, named("positive-definite")))[0]; f.Verdict != Holds || !strings.Contains(f.Reason, "only to t = 1,") {
		t.Errorf("%v: %q", f.Verdict, f.Reason)
	}
}

func TestMonotonicityFailsWithEqualNodes(t *testing.T) {
	broom := Scenario{Parents: []int{0, 1, 2, 3, 4, 5, 5, 5, 5, 5}, Delta: []float64{1}, SNRdB: []float64{30}, Rho: 0.1}
	f := must(Check(t.Context(), must(broom.Model(network.Propagation)), se.UntilConverged, named("monotone-mse")))[0]
	if w := f.Witness; f.Verdict != Fails || w.Node != 0 || w.T != 6 || math.Abs(se.Decibels(w.Got/w.Want)-1.36) > 0.005 {
		t.Errorf("%v: %v", f.Verdict, w)
	}
}

// overconfident is a channel whose denoiser is not the Bayes-optimal one.
type overconfident struct {
	channel.Channel
	by float64 // the share of the variance that it overlooks
}

func (c overconfident) Denoise(y float64, b channel.Belief) (score, slope float64, err error) {
	b.Variance *= 1 - c.by
	return c.Channel.Denoise(y, b)
}

func TestEveryClaimCanFail(t *testing.T) {
	evidence := func(changes ...func(*se.Model)) *Evidence {
		return &Evidence{Model: figure3(changes...), iterations: 2}
	}
	wrongOuter := func(m *se.Model) { m.Nodes[0].Channel = overconfident{Channel: channel.Sign(), by: 0.3} }
	// fast has the covariances of a recursion whose messages travel two hops a round.
	fast := evidence(func(m *se.Model) { m.ConsensusIters = 2 })
	_, _, err := fast.Covariances(t.Context())
	fast.Model.ConsensusIters = 1
	// filled has Σ filled in from its diagonal, as Theorem 5 would allow.
	filled := evidence(unequal)
	nodes, _, err2 := filled.Covariances(t.Context())
	if err != nil || err2 != nil {
		t.Fatal(err, err2)
	}
	nodes[0].Sigma.SetSym(0, 1, nodes[0].Sigma.At(1, 1))
	nodes[0].Sigma.SetSym(0, 2, nodes[0].Sigma.At(2, 2))
	nodes[0].Sigma.SetSym(1, 2, nodes[0].Sigma.At(2, 2))
	unweighted := named("weighted-optimal")
	unweighted.Test = matchesCentral(network.Propagation)

	broken := map[string]*Evidence{
		"tree-covariance":     fast,
		"same-fixed-points":   evidence(unequal),
		"naive-differs":       evidence(func(m *se.Model) { m.Graph, m.Gamma = must(network.Chain(2)), 0.5 }),
		"consistency":         evidence(wrongOuter),
		"nested-covariance":   evidence(),
		"monotone-mse":        evidence(unequal),
		"converges":           evidence(func(m *se.Model) { m.Denoiser, m.Nodes = must(se.Soft(0.1)), []se.Node{{Delta: 0.05}} }),
		"outer-optimal":       evidence(wrongOuter),
		"outer-covariance":    evidence(wrongOuter, func(m *se.Model) { m.Protocol = network.Central }),
		"positive-definite":   filled,
		"weighted-optimal":    evidence(unequal),
		"tracking-optimal":    evidence(unequal), // which runs cp
		"general-error-model": fast,
	}
	for _, claim := range Claims() {
		if claim.Name == unweighted.Name {
			claim = unweighted
		}
		claim.Hypotheses = nil
		if f, err := broken[claim.Name].judge(t.Context(), claim); err != nil || f.Verdict != Fails {
			t.Errorf("%s: %v, %v (%v)", claim.Name, f.Verdict, err, f.Witness)
		}
	}
}

func TestSearchUnderTrackingDrawsCycles(t *testing.T) {
	for index := range 200 {
		s := draw(1, index, maxCostlyNodes, true)
		if m := must(s.Model(network.Tracking)); m.Network().IsTree() || m.Validate() != nil {
			t.Fatalf("%+v: %v", s, m.Validate())
		}
		for _, step := range s.simpler() {
			if _, err := step.Model(network.Tracking); err != nil {
				t.Fatalf("%+v shrinks to %+v: %v", s, step, err)
			}
		}
	}
}

func TestTablesReproduceEveryProtocol(t *testing.T) {
	for _, protocol := range network.Protocols() {
		for index := range 4 {
			m := must(draw(2, index, 4, protocol.Mixes()).Model(protocol))
			m.LinkLoss, m.Plain = 0.3*float64(index%2), index == 2
			if f := must(Check(t.Context(), m, 5, named("general-error-model")))[0]; f.Verdict != Holds {
				t.Errorf("%v, scenario %d: %v: %v", protocol, index, f.Verdict, f.Witness)
			}
		}
	}
}

func TestSearch(t *testing.T) {
	monotone := named("monotone-mse")
	found := must(Search{Claims: []Claim{monotone}, Count: 200, Seed: 1}.Run(t.Context()))[0].Counterexamples
	if len(found) != 2 || !found[0].EqualNodes || len(found[1].Scenario.Parents) > 3 {
		t.Fatalf("want a counterexample with equal nodes and a small one with unequal nodes, got %+v", found)
	}
	for _, c := range found {
		if f := must(Check(t.Context(), must(c.Scenario.Model(network.Propagation)), c.Iterations, monotone))[0]; f.Witness != c.Finding.Witness {
			t.Errorf("%+v does not reproduce: %v", c, f.Witness)
		}
	}
	survey := must(Search{Claims: []Claim{monotone}, Count: 1000, Seed: 1, Protocol: network.Weighted}.Run(t.Context()))[0]
	if survey.Applied != 1000 || len(survey.Counterexamples) > 0 {
		t.Errorf("weighted: %+v", survey)
	}
}

func TestSeedsKeepTheirScenarios(t *testing.T) {
	for index, want := range map[int]Scenario{
		0: {
			Parents: []int{0, 1, 1, 3, 4, 5, 6, 7, 8}, Delta: []float64{0.02, 1, 0.02, 0.1, 0.5, 1}, SNRdB: []float64{10, 60, 10, 20, 40, 20},
			LocalIters: []int{3}, ConsensusIters: 2, Rho: 0.1, Clip: 2,
		},
		3: {Parents: []int{0, 0, 1, 3}, Delta: []float64{0.2}, SNRdB: []float64{60}, LocalIters: []int{1}, ConsensusIters: 1, Rho: 0.1},
	} {
		if got := draw(1, index, maxNodes, false); !reflect.DeepEqual(got, want) {
			t.Errorf("scenario %d of seed 1 is %+v, want %+v", index, got, want)
		}
	}
}

func TestTooFew(t *testing.T) {
	for applied, want := range map[int]bool{0: false, 1: true, 9: true, 10: false} {
		if got := (Survey{Applied: applied}).TooFew(); got != want {
			t.Errorf("%d scenarios: TooFew is %v", applied, got)
		}
	}
	if (Survey{Applied: 1, Counterexamples: make([]Counterexample, 1)}).TooFew() {
		t.Error("one counterexample is enough to tell")
	}
}

type recorder struct {
	*testing.T
	failures int
}

func (r *recorder) Errorf(string, ...any) { r.failures++ }

func TestAssert(t *testing.T) {
	r := &recorder{T: t}
	Assert(r, figure3(unequal), named("converges"), named("monotone-mse"), named("same-fixed-points"))
	if r.failures != 2 {
		t.Errorf("%d failures, want one for the claim that fails and one for that which does not apply", r.failures)
	}
}

func TestWitnessesReadAtOnce(t *testing.T) {
	for want, w := range map[string]Witness{
		"node 1: cov(1,2) = 0.253, but mse(2) = 0.491":        {Quantity: "cov(1,2)", Against: "mse(2)", Tau: 1, T: 2, Got: 0.252633, Want: 0.490669},
		"node 3, t = 4: the noise is 0.500001, against 0.5":   {Quantity: "the noise", Node: 2, Tau: 4, T: 4, Got: 0.500001, Want: 0.5},
		"node 1, at the fixed point: the MSE is 2, against 2": {Quantity: "the MSE", Tau: Limit, T: Limit, Got: 2, Want: 2},
	} {
		if got := w.String(); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
