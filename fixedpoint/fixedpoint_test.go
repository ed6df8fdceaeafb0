package fixedpoint_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/fixedpoint"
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

func near(got, want, rel float64) bool { return math.Abs(got-want) <= rel*math.Abs(want) }

var sparse = must(prior.BernoulliGaussian(0.1))

func single(p *prior.Prior, ch channel.Channel, snrDB float64) fixedpoint.Family {
	return func(delta float64) (se.Model, error) {
		return se.Model{Prior: p, Nodes: []se.Node{{Delta: delta, NoiseVariance: se.NoiseVariance(snrDB), Channel: ch}}}, nil
	}
}

func threshold(t testing.TB, family fixedpoint.Family, lo, hi float64, kind fixedpoint.Kind) float64 {
	t.Helper()
	return solved(t, family, lo, hi, kind).Value
}

func solved(t testing.TB, family fixedpoint.Family, lo, hi float64, kind fixedpoint.Kind) fixedpoint.Threshold {
	t.Helper()
	found, err := fixedpoint.Thresholds(t.Context(), family, lo, hi)
	var values []fixedpoint.Threshold
	for _, th := range found {
		if th.Kind == kind {
			values = append(values, th)
		}
	}
	if err != nil || len(values) != 1 {
		t.Fatalf("want one %v threshold, got %v, %v", kind, found, err)
	}
	return values[0]
}

// A Gaussian prior's fixed point is the root of a quadratic.
func TestGaussianClosedForm(t *testing.T) {
	for _, delta := range []float64{1e-3, 0.5, 1, 1.0001, 40} {
		for _, snrDB := range []float64{-30, 0, 60, 120} {
			noise := se.NoiseVariance(snrDB)
			b := delta*noise + (delta - 1)
			want := 2 * delta * noise / (b + math.Sqrt(b*b+4*delta*noise))
			if b < 0 {
				want = (math.Sqrt(b*b+4*delta*noise) - b) / 2
			}
			slope := (1 - want) * (1 - want) / delta
			points := must(fixedpoint.Find(t.Context(), must(single(prior.Gaussian(), nil, snrDB)(delta)))).Points
			if len(points) != 1 || !near(points[0].MSE, want, 1e-14/(1-slope)) || !near(points[0].Slope, slope, 1e-7) {
				t.Errorf("δ %g, %g dB: got %+v, want MSE %v and slope %v", delta, snrDB, points, want, slope)
			}
		}
	}
}

// The point marked as reached is where the recursion really ends.
func TestReachedMatchesIteration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	priors := []*prior.Prior{sparse, must(prior.BernoulliGaussian(1e-4)), prior.Rademacher(), must(prior.Bernoulli(0.1))}
	channels := []channel.Channel{channel.Linear(), channel.Linear(), must(channel.Clip(2)), channel.Sign(), channel.Abs()}
	for trial := range 150 {
		m := se.Model{Prior: priors[rng.IntN(len(priors))]}
		m.Graph, m.Protocol = must(network.RandomTree(1+rng.IntN(6), rng)), network.Protocols()[trial%4]
		for range 1 + rng.IntN(min(m.Len(), 2)) {
			snrDB := []float64{-30, 10, 30, 60, 120, math.Inf(1)}[rng.IntN(6)]
			m.Nodes = append(m.Nodes, se.Node{Delta: 0.1 * math.Exp(3*rng.Float64()) / float64(m.Len()), NoiseVariance: se.NoiseVariance(snrDB), Channel: channels[rng.IntN(len(channels))]})
		}
		if trial%7 == 0 {
			m.Denoiser = must(se.Soft(1.5))
			m.Nodes = m.Nodes[:1]
			m.Nodes[0].Channel = nil
		}
		landscape, err := fixedpoint.Find(t.Context(), m)
		trajectory, evolveErr := se.Evolve(t.Context(), m, se.Uninformed, se.UntilConverged)
		if err != nil || evolveErr != nil || landscape.Status != trajectory.Status {
			t.Errorf("trial %d: %+v, %v; the recursion gives %v, %v", trial, landscape, err, trajectory.Status, evolveErr)
			continue
		}
		reached, converges := landscape.Reached()
		for l, state := range trajectory.States[trajectory.Iterations()] {
			if converges && !near(state.MSE, reached.NodeMSE(l), 1e-8) {
				t.Errorf("trial %d, node %d: solved %v, iterated %v", trial, l, reached.NodeMSE(l), state.MSE)
			}
		}
	}
}

func TestClosePairsBesideAThreshold(t *testing.T) {
	family := single(sparse, nil, 30)
	for kind, inside := range map[fixedpoint.Kind]float64{fixedpoint.Spinodal: 1, fixedpoint.Algorithmic: -1} {
		at := threshold(t, family, 0.05, 1, kind)
		for _, distance := range []float64{1e-4, 1e-7, 1e-10} {
			m := must(family(at + inside*distance))
			points, beyond := must(fixedpoint.Find(t.Context(), m)).Points, must(fixedpoint.Find(t.Context(), must(family(at-inside*distance)))).Points
			if len(points) != 3 || len(beyond) != 1 {
				t.Fatalf("%g from the %v threshold: %d points inside, %d outside", distance, kind, len(points), len(beyond))
			}
			// Direct quadrature must change sides within 1e-10 of each point.
			for _, p := range points {
				side := func(mse float64) bool { return must(sparse.DirectMMSE(1/(mse/m.Nodes[0].Delta+1e-3))).MMSE > mse }
				if distance > 1e-9 && (side(p.MSE*(1-1e-10)) != p.Stable || side(p.MSE*(1+1e-10)) == p.Stable) {
					t.Errorf("%g from the %v threshold: %+v is not within 1e-10 of a root", distance, kind, p)
				}
			}
		}
	}
}

func TestFivePoints(t *testing.T) {
	scales := must(prior.Mixture(prior.Component{Weight: 0.02, Variance: 50}, prior.Component{Weight: 0.03, Variance: 1e-5}, prior.Component{Weight: 0.95}))
	m := must(single(scales, nil, 130)(0.055))
	got, crossings := must(fixedpoint.Find(t.Context(), m)).Points, 0
	for mse, above := scales.Variance(), false; mse > 1e-16; mse *= 0.98 {
		if now := must(scales.MMSE(1/(mse/0.055+1e-13))).MMSE > mse; now != above {
			above, crossings = now, crossings+1
		}
	}
	if len(got) != 5 || crossings != 5 {
		t.Errorf("%d points, and %d crossings on a fine grid: %+v", len(got), crossings, got)
	}
}

// Two nodes with γ = ½ pool everything, so the vector solver must agree with the scalar one.
func TestVectorSolverBesideAThreshold(t *testing.T) {
	naive := func(delta float64) (se.Model, error) {
		m := must(single(sparse, nil, 30)(delta / 2))
		m.Plan = network.Plan{Graph: must(network.Chain(2)), Protocol: network.Naive, Gamma: 0.5}
		return m, nil
	}
	for _, kind := range []fixedpoint.Kind{fixedpoint.Spinodal, fixedpoint.Algorithmic} {
		at := threshold(t, single(sparse, nil, 30), 0.05, 1, kind)
		if got := threshold(t, naive, 0.05, 1, kind); !near(got, at, 1e-9) {
			t.Errorf("%v: got %v, want %v", kind, got, at)
		}
		for _, delta := range []float64{at - 1e-8, at + 1e-8} {
			got, want := must(fixedpoint.Find(t.Context(), must(naive(delta)))).Points, must(fixedpoint.Find(t.Context(), must(single(sparse, nil, 30)(delta)))).Points
			if !near(got[0].MSE, want[0].MSE, 1e-10) || !near(got[len(got)-1].MSE, want[len(want)-1].MSE, 1e-10) || !near(got[0].Slope, want[0].Slope, 1e-7) {
				t.Errorf("δ %v: got %+v, want %+v", delta, got, want)
			}
		}
	}
}

func TestThresholdsInClosedForm(t *testing.T) {
	noiseless := math.Inf(1)
	// At α the Donoho–Tanner curve is ρ·(1 + α²) + 2·(1 − ρ)·((1 + α²)·Q(α) − α·φ(α)).
	soft := func(delta float64) (se.Model, error) {
		m := must(single(sparse, nil, noiseless)(delta))
		m.Denoiser = must(se.Soft(1))
		return m, nil
	}
	for i, c := range []struct {
		family fixedpoint.Family
		kind   fixedpoint.Kind
		want   float64
	}{
		{single(sparse, nil, noiseless), fixedpoint.Information, 0.1},
		{single(sparse, channel.ReLU(), noiseless), fixedpoint.Information, 0.2},
		{single(prior.Gaussian(), nil, noiseless), fixedpoint.Algorithmic, 1},
		{single(prior.Gaussian(), channel.Abs(), noiseless), fixedpoint.Weak, 0.5},
		{single(prior.Rademacher(), channel.Abs(), noiseless), fixedpoint.Weak, 0.5},
		{single(must(prior.BernoulliGaussian(0.01)), channel.Abs(), noiseless), fixedpoint.Weak, 0.5},
		{soft, fixedpoint.Algorithmic, 0.2 + 1.8*(math.Erfc(1/math.Sqrt2)-math.Exp(-0.5)/math.Sqrt(2*math.Pi))},
	} {
		if got := solved(t, c.family, 0.03, 2, c.kind); math.Abs(got.Value-c.want) > got.Uncertainty || got.Uncertainty > 1e-8 {
			t.Errorf("case %d: got %+v, want %v", i, got, c.want)
		}
	}
	if found := must(fixedpoint.Thresholds(t.Context(), single(prior.Gaussian(), nil, 120), 0.1, 3)); len(found) > 0 {
		t.Errorf("a Gaussian prior with noise has no transition, got %v", found)
	}
}

// A discrete signal falls to exact recovery in one last leap, which the vector solver must finish.
func TestNaiveExactRecoveryHasOneThreshold(t *testing.T) {
	pam := must(prior.PAM(4))
	family := func(delta float64) (se.Model, error) {
		m := must(single(pam, nil, math.Inf(1))(delta / 4))
		m.Plan = network.Plan{Graph: must(network.Star(4)), Protocol: network.Naive}
		return m, nil
	}
	at := threshold(t, family, 0.1, 3, fixedpoint.Algorithmic)
	for delta, want := range map[float64]se.Status{0.999 * at: se.Converged, 1.001 * at: se.ExactRecovery} {
		if got := must(se.Evolve(t.Context(), must(family(delta)), se.Uninformed, se.UntilConverged)).Status; got != want {
			t.Errorf("δ %v: the recursion ends as %v, want %v", delta, got, want)
		}
	}
}

// Here the two starts end at different points, whose MSEs cross near δ = 0.274 with no jump of either.
func TestCrossingBranchesAreNoThreshold(t *testing.T) {
	clipped, soft := must(channel.Clip(2)), must(se.Soft(1.3))
	found := must(fixedpoint.Thresholds(t.Context(), func(delta float64) (se.Model, error) {
		m := must(single(sparse, clipped, 30)(delta))
		m.Denoiser = soft
		return m, nil
	}, 0.273, 0.2742))
	if len(found) > 0 {
		t.Errorf("got %v", found)
	}
}

// Towards the cusp the three thresholds close up, and none may be lost on the way.
func TestThresholdsNearTheCusp(t *testing.T) {
	lo, hi, window := 10.0, 30.0, 1.0
	for range 14 {
		mid := (lo + hi) / 2
		switch found := must(fixedpoint.Thresholds(t.Context(), single(sparse, nil, mid), 0.05, 1)); len(found) {
		case 0:
			lo = mid
		case 3:
			hi, window = mid, found[2].Value-found[0].Value
		default:
			t.Fatalf("%v dB: %v", mid, found)
		}
	}
	if !(window > 0 && window < 1e-6) {
		t.Errorf("the narrowest window found is %g wide, at %v dB", window, hi)
	}
}

func TestBestGammaBeatsAGrid(t *testing.T) {
	m := se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 0.2, NoiseVariance: 1e-3}}, Plan: network.Plan{Graph: network.Tree8(), Protocol: network.Naive}}
	worst := func(gamma float64) float64 {
		m.Gamma = gamma
		return se.WorstMSE(must(se.Evolve(t.Context(), m, se.Uninformed, 400)).States[400])
	}
	best := worst(must(fixedpoint.BestGamma(t.Context(), m)))
	for gamma := 0.02; gamma < 1; gamma += 0.01 {
		if other := worst(gamma); other < best*(1-1e-9) {
			t.Errorf("γ = %g gives %g, below the best, %g", gamma, other, best)
		}
	}
}

func BenchmarkThresholds(b *testing.B) {
	for _, c := range []struct {
		name    string
		prior   func() *prior.Prior
		channel channel.Channel
	}{
		{"linear", nil, nil}, {"clip", nil, must(channel.Clip(2))}, {"relu", nil, channel.ReLU()}, {"sign", nil, channel.Sign()},
		{"abs", nil, channel.Abs()}, {"quantize", nil, must(channel.Quantize(6, 0.15))}, {"logistic", nil, must(channel.Logistic(4))},
		{"outlier", nil, must(channel.Outlier(0.1, 5))}, {"gauss", prior.Gaussian, nil}, {"rademacher", prior.Rademacher, nil},
		{"bernoulli", func() *prior.Prior { return must(prior.Bernoulli(0.1)) }, nil}, {"laplace", prior.Laplace, nil},
		{"pam", func() *prior.Prior { return must(prior.PAM(64)) }, nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				p := must(prior.BernoulliGaussian(0.1)) // a new one, so that its table is counted
				if c.prior != nil {
					p = c.prior()
				}
				must(fixedpoint.Thresholds(b.Context(), single(p, c.channel, 40), 0.05, 2))
			}
		})
	}
}

func ExampleThresholds() {
	signal, _ := prior.BernoulliGaussian(0.1)
	thresholds, _ := fixedpoint.Thresholds(context.Background(), func(delta float64) (se.Model, error) {
		return se.Model{Prior: signal, Nodes: []se.Node{{Delta: delta, NoiseVariance: 1e-3}}}, nil
	}, 0.05, 1)
	for _, t := range thresholds {
		fmt.Printf("%v %.9f\n", t.Kind, t.Value)
	}
	// Output:
	// spinodal 0.147541906
	// information 0.176493090
	// algorithmic 0.207818726
}
