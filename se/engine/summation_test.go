package engine_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(got, want, rel float64) bool { return math.Abs(got-want) <= rel*math.Abs(want) }

var (
	sparse  = must(prior.BernoulliGaussian(0.1))
	clipped = must(channel.Clip(2))
)

// summing lists the protocols that hold one message of a node at a time.
func summing() []network.Protocol {
	return slices.DeleteFunc(network.Protocols(), network.Protocol.Mixes)
}

func figure3() se.Model {
	return se.Model{
		Prior: sparse, Plan: network.Plan{Graph: must(network.Chain(4))},
		Nodes: []se.Node{{Delta: 0.2, NoiseVariance: 1e-3, Channel: clipped}},
	}
}

func drawModel(t *rapid.T) se.Model {
	nodes := rapid.IntRange(1, 12).Draw(t, "nodes")
	m := se.Model{Prior: sparse, Scaling: se.Scaling(rapid.IntRange(0, 1).Draw(t, "scaling"))}
	m.Graph = must(network.RandomTree(nodes, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "tree"), 0))))
	if m.Protocol = rapid.SampledFrom(summing()).Draw(t, "protocol"); m.Protocol == network.Naive {
		m.Gamma = rapid.Float64Range(0.01, 0.6).Draw(t, "gamma")
	} else {
		m.LocalIters = rapid.SliceOfN(rapid.IntRange(1, 3), 0, nodes).Draw(t, "T")
		m.ConsensusIters = rapid.IntRange(1, 4).Draw(t, "J")
	}
	for range rapid.IntRange(1, nodes).Draw(t, "kinds") {
		m.Nodes = append(m.Nodes, se.Node{
			Delta:         rapid.Float64Range(0.02, 0.5).Draw(t, "delta"),
			NoiseVariance: se.NoiseVariance(float64(rapid.IntRange(-30, 120).Draw(t, "snr"))),
			Channel:       rapid.SampledFrom([]channel.Channel{channel.Linear(), clipped}).Draw(t, "channel"),
		})
	}
	return m
}

// TestRecursionMatchesClosedForm recomputes each iteration from the table of who
// reaches whom and when, with no messages.
func TestRecursionMatchesClosedForm(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t)
		states := must(se.Evolve(ctx, m, se.Uninformed, 14)).States
		period, nodes := m.Period(), float64(m.Len())
		xi := func(k, u int) float64 {
			for !m.Moves(k, u%period) {
				u--
			}
			n, mse := m.Node(k), states[u][k].MSE
			row, column := m.Gains(n)
			return column * must(channel.Information(n.Channel, row*(1-mse), row*mse, n.NoiseVariance))
		}
		for now := range len(states) - 1 {
			for l := range m.Len() {
				var amplitude, sigma float64
				for k, hops := range m.Graph.Distances(l) {
					u, c := now, 1.0
					switch {
					case m.Protocol == network.Naive && hops == 0:
						c = 1 - m.Gamma*float64(m.Graph.Degree(l))
					case m.Protocol == network.Naive && hops == 1:
						c = m.Gamma
					case m.Protocol == network.Naive:
						continue
					case m.Protocol.Propagates() && hops > 0:
						if u = period * (now/period - (hops-1)/m.StepsPerRound()); u < 0 {
							continue
						}
					}
					if m.Protocol.Weighs() {
						c = xi(k, u)
					}
					amplitude, sigma = amplitude+c/nodes, sigma+c*c/xi(k, u)/nodes
				}
				want := must(sparse.MMSE(amplitude * amplitude / sigma)).MMSE
				if got := states[now][l]; !m.Moves(l, now%period) {
					want = got.MSE
				} else if !near(got.Amplitude, amplitude, 1e-11) || !near(got.Sigma, sigma, 1e-11) {
					t.Fatalf("t %d, node %d: a %v, Σ %v; want %v, %v", now, l, got.Amplitude, got.Sigma, amplitude, sigma)
				}
				if got := states[now+1][l].MSE; !near(got, want, 1e-11) {
					t.Fatalf("t %d, node %d: MSE %v, want %v", now+1, l, got, want)
				}
			}
		}
	})
}

// opaque hides what a denoiser declares, so that it takes the general recursion.
type opaque struct{ se.Denoiser }

func TestGeneralRecursionReducesToBayes(t *testing.T) {
	for _, protocol := range summing() {
		m := figure3()
		m.Protocol, m.Scaling = protocol, se.Rows
		m.Nodes = append(m.Nodes, se.Node{Delta: 0.3, NoiseVariance: 1e-12, Channel: channel.Sign()})
		want := must(se.Evolve(t.Context(), m, se.Uninformed, 12))
		m.Denoiser = opaque{se.Bayes(sparse)}
		for now, states := range must(se.Evolve(t.Context(), m, se.Uninformed, 12)).States {
			for l, got := range states {
				if w := want.States[now][l]; !near(got.MSE, w.MSE, 1e-9) || !near(got.Variance, w.Variance, 1e-9) || !near(got.Sigma, w.Sigma, 1e-9) {
					t.Fatalf("%v, t %d, node %d: got %+v, want %+v", protocol, now, l, got, w)
				}
			}
		}
	}
}

// seesaw is a denoiser that does well on bad input and badly on good input.
type seesaw bool

func (seesaw) Tune(_, actual float64) se.Rule { return seesaw(actual > 0.3) }
func (seesaw) Features() []quadrature.Feature { return nil }
func (s seesaw) Apply(r float64) (se.Denoised, error) {
	if s {
		return se.Denoised{Value: r, Slope: 1}, nil
	}
	return se.Denoised{Shift: -r}, nil
}

func TestEndings(t *testing.T) {
	for name, c := range map[string]struct {
		model se.Model
		want  se.Status
	}{
		"noisy":            {figure3(), se.Converged},
		"noise-free":       {se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 0.4, Channel: clipped}}}, se.ExactRecovery},
		"soft, noise-free": {se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 0.9}}, Denoiser: must(se.Soft(1.3))}, se.ExactRecovery},
		"too few rows":     {se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 0.15}}}, se.Converged},
		"low threshold":    {se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 0.2}}, Denoiser: must(se.Soft(0.1))}, se.Diverged},
		"seesaw":           {se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 2}}, Denoiser: seesaw(false)}, se.Cycling},
		"critical":         {se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 1}}}, se.Unfinished},
	} {
		if got, err := se.Evolve(t.Context(), c.model, se.Uninformed, se.UntilConverged); err != nil || got.Status != c.want {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

// Just above the threshold the steps fall below 1e-7 long before the end.
func TestBottleneckIsNotConvergence(t *testing.T) {
	m := se.Model{Prior: sparse, Nodes: []se.Node{{Delta: 0.20781874, NoiseVariance: 1e-3}}}
	got := must(se.Evolve(t.Context(), m, se.Uninformed, se.UntilConverged))
	if end := se.WorstMSE(got.States[got.Iterations()]); got.Status != se.Converged || end > 1e-3 {
		t.Errorf("%v at MSE %g after %d iterations", got.Status, end, got.Iterations())
	}
}

func TestStepAllocatesNothing(t *testing.T) {
	m := figure3()
	must(se.Evolve(t.Context(), m, se.Uninformed, 60)) // builds the table
	r := must(se.NewRecursion(m, se.Uninformed))
	if allocations := testing.AllocsPerRun(50, func() { must(r.Step()) }); allocations > 0 {
		t.Errorf("%v allocations a step", allocations)
	}
}

// With a Gaussian prior and linear channels everything is linear, and the
// covariances have a closed form.
func TestCovarianceMatchesGaussianClosedForm(t *testing.T) {
	m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 0.9, NoiseVariance: 0.01}, {Delta: 0.4, NoiseVariance: 0.1}}}
	m.Graph, m.LocalIters = must(network.Chain(4)), []int{1, 2}
	nodes, trajectory, err := se.Covariances(t.Context(), m, 40)
	if err != nil {
		t.Fatal(err)
	}
	for l, c := range nodes {
		row, _ := m.Gains(m.Node(l))
		for b := range 40 {
			for a := range b + 1 {
				early, late := trajectory.States[a][l], trajectory.States[b][l]
				errA, errB := trajectory.States[a+1][l].MSE, trajectory.States[b+1][l].MSE
				want := errA*errB + (1-errA)*(1-errB)*c.Sigma.At(a, b)/(early.Amplitude*late.Amplitude)
				if got := c.Error.At(a+1, b+1); !near(got, want, 1e-10) {
					t.Fatalf("node %d: cov(%d, %d) = %v, want %v", l, a+1, b+1, got, want)
				}
				want = (row*c.Error.At(a, b) + m.Node(l).NoiseVariance) * early.XiOut * late.XiOut
				if got := c.Outer.At(a, b); m.Moves(l, a%2) && m.Moves(l, b%2) && !near(got, want, 1e-10) {
					t.Fatalf("node %d: E[M·M](%d, %d) = %v, want %v", l, a, b, got, want)
				}
			}
		}
	}
}

// BenchmarkNodes reports the cost of ten times the nodes.
func BenchmarkNodes(b *testing.B) {
	for name, shape := range map[string]func(int) (*network.Graph, error){"star": network.Star, "binary": network.Binary} {
		b.Run(name, func(b *testing.B) {
			var spent [2]time.Duration
			for b.Loop() {
				for i, nodes := range [2]int{2000, 20000} {
					m := figure3()
					m.Graph, m.Nodes[0].Delta = must(shape(nodes)), 0.8/float64(nodes)
					start := time.Now()
					must(se.Evolve(b.Context(), m, se.Uninformed, 50))
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "x-time")
		})
	}
}

// BenchmarkCovariance is Figure 3's setting. The time an entry takes should not
// grow with the number of iterations.
func BenchmarkCovariance(b *testing.B) {
	for _, iterations := range []int{15, 30, 60} {
		b.Run(fmt.Sprint(iterations), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := se.Covariances(b.Context(), figure3(), iterations); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*2*iterations*(iterations+1)), "µs/entry")
		})
	}
}
