package algorithm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/sensing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var sparse = must(prior.BernoulliGaussian(0.1))

// forEach runs a test for every algorithm, under each protocol that it takes and that reaches the centralized estimate.
func forEach(t *testing.T, test func(t *testing.T, a algorithm.Algorithm, plan network.Plan)) {
	for _, a := range algorithm.All() {
		tried := 0
		for _, protocol := range []network.Protocol{network.Weighted, network.Central, network.Tracking} {
			if a.RunsUnder(protocol) {
				tried++
				t.Run(fmt.Sprintf("%s/%v", a.Name(), protocol), func(t *testing.T) {
					test(t, a, network.Plan{Graph: must(network.Chain(3)), Protocol: protocol})
				})
			}
		}
		if tried == 0 {
			t.Errorf("%T is not tested", a)
		}
	}
}

// drawTypical draws a signal whose power, and whose share of zeros, are close to the prior's. Runs on it scatter far less.
func drawTypical(x []float64, p *prior.Prior, rng *rand.Rand) {
	const near = 0.02
	entries, zeroShare := float64(len(x)/field.Parts(p)), 0.0
	for _, c := range p.Gaussians() {
		if c.Variance == 0 {
			zeroShare += c.Weight
		}
	}
	for {
		field.Draw(x, p, rng)
		active := float64(floats.Count(func(x float64) bool { return x != 0 }, x)) / float64(len(x))
		if math.Abs(floats.Dot(x, x)/entries-1) < near && math.Abs(active/(1-zeroShare)-1) < near {
			return
		}
	}
}

// draw returns a problem with so many rows at each node, whose noises differ, and its signal.
func draw(p *prior.Prior, plan network.Plan, ch channel.Channel, rows, n int, noise float64) (gamp.Problem, []float64) {
	rng, parts := rand.New(rand.NewPCG(1, 1)), field.Parts(p)
	problem, x := gamp.Problem{Prior: p, Plan: plan}, make([]float64, parts*n)
	drawTypical(x, p, rng)
	for l := range plan.Len() {
		data := make([]float64, parts*rows*n)
		for i := range data {
			data[i] = rng.NormFloat64() / math.Sqrt(float64(parts*n))
		}
		build := gamp.NewNode
		if p.Complex() {
			build = gamp.NewComplexNode
		}
		node, _, _ := build(rows, n, data, sensing.Double)
		z := make([]float64, parts*rows)
		node.Matrix.Apply(z, x)
		node.Channel, node.NoiseVariance, node.Measurements = ch, noise*float64(1+l), make([]float64, len(z))
		must(field.NewChannel(ch, p)).Sample(node.Measurements, z, node.NoiseVariance, rng)
		problem.Nodes = append(problem.Nodes, node)
	}
	return problem, x
}

// ridge returns the posterior mean under a standard normal prior.
func ridge(p gamp.Problem, n int) []float64 {
	precision, rightSide := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for _, node := range p.Nodes {
		transposed := mat.NewDense(n, len(node.Measurements), nil)
		for j := range n {
			unit := make([]float64, n)
			unit[j] = 1 / math.Sqrt(node.NoiseVariance)
			node.Matrix.Apply(transposed.RawRowView(j), unit)
			rightSide.SetVec(j, rightSide.AtVec(j)+floats.Dot(transposed.RawRowView(j), node.Measurements)*unit[j])
		}
		var gram mat.Dense
		gram.Mul(transposed, transposed.T())
		precision.Add(precision, &gram)
	}
	for j := range n {
		precision.Set(j, j, precision.At(j, j)+1)
	}
	if err := rightSide.SolveVec(precision, rightSide); err != nil {
		panic(err)
	}
	return rightSide.RawVector().Data
}

func TestAGaussianPriorGivesRidgeRegression(t *testing.T) {
	forEach(t, func(t *testing.T, a algorithm.Algorithm, plan network.Plan) {
		const n = 400
		p, _ := draw(prior.Gaussian(), plan, channel.Linear(), n/2, n, 0.1)
		p.Damping, p.DampOuter = 0.7, true
		recovery := must(gamp.Recover(t.Context(), must(a.Prepare(p)), 500))
		// Tracking measures its input's noise, so at finite N it reaches ridge regression only to a small share of the error.
		share := math.Pow(floats.Distance(recovery.Estimate, ridge(p, n), 2), 2) / floats.Sum(recovery.Variance)
		if !recovery.Converged || share > 0.01 {
			t.Errorf("it is %g of its MSE from ridge regression after %d iterations", share, recovery.Iterations)
		}
	})
}

func TestRunsFollowTheirStateEvolution(t *testing.T) {
	forEach(t, func(t *testing.T, a algorithm.Algorithm, plan network.Plan) {
		const n, iterations, withinDB = 2000, 12, 1.5
		for _, c := range []struct {
			prior   *prior.Prior
			channel channel.Channel
		}{{sparse, channel.Linear()}, {must(prior.Circular(sparse)), channel.Linear()}, {sparse, must(channel.Clip(1))}} {
			p, x := draw(c.prior, plan, c.channel, n/4, n, 0.02)
			p = must(a.Prepare(p))
			m := p.Model()
			if algorithm.OfModel(&m) != a {
				t.Fatalf("its model is that of %T", algorithm.OfModel(&m))
			}
			states, run := must(se.Evolve(t.Context(), m, se.Uninformed, iterations)).States, must(gamp.New(p))
			for now := 1; now <= iterations; now++ {
				if err := run.Step(); err != nil {
					t.Fatal(err)
				}
				for l, state := range states[now] {
					estimate, own := run.Estimate(l)
					mse := math.Pow(floats.Distance(estimate, x, 2), 2) / n
					gap := max(math.Abs(se.Decibels(mse/state.MSE)), math.Abs(se.Decibels(own/state.MSE)))
					if (now == 1 || now == iterations) && !(gap < withinDB) {
						t.Errorf("complex %v, %v, iteration %d, node %d: the MSE is %g, its own estimate %g, and the prediction %g", c.prior.Complex(), c.channel, now, l+1, mse, own, state.MSE)
					}
				}
			}
		}
	})
}

func TestARestartRepeatsTheRun(t *testing.T) {
	forEach(t, func(t *testing.T, a algorithm.Algorithm, plan network.Plan) {
		p, _ := draw(sparse, plan, must(channel.Clip(1)), 30, 100, 0.01)
		p.Damping, p.DampOuter = 0.8, true
		run := must(gamp.New(must(a.Prepare(p))))
		var ends [2][]float64
		for i := range ends {
			run.Restart()
			for range 4 {
				if err := run.Step(); err != nil {
					t.Fatal(err)
				}
			}
			estimate, _ := run.Estimate(1)
			ends[i] = slices.Clone(estimate)
		}
		if !slices.Equal(ends[0], ends[1]) {
			t.Error("the second run differs from the first")
		}
	})
}

// counted counts the uses of a matrix.
type counted struct {
	sensing.Factored
	uses *int
}

func (c counted) Apply(z, x []float64) {
	*c.uses++
	c.Factored.Apply(z, x)
}

func (c counted) Pass(back, x []float64, respond func(int, []float64)) {
	*c.uses++
	c.Factored.Pass(back, x, respond)
}

func (c counted) Solve(step, left, residual []float64, shift float64) {
	*c.uses++
	c.Factored.Solve(step, left, residual, shift)
}

func TestProductsAreThoseOfAnIteration(t *testing.T) {
	forEach(t, func(t *testing.T, a algorithm.Algorithm, plan network.Plan) {
		for _, ch := range []channel.Channel{channel.Linear(), must(channel.Clip(1))} {
			p, _ := draw(sparse, plan, ch, 30, 100, 0.01)
			uses := 0
			p.Nodes[0].Matrix = counted{must(sensing.Factor(p.Nodes[0].Matrix)), &uses}
			run := must(gamp.New(must(a.Prepare(p))))
			for range 2 {
				uses = 0
				if err := run.Step(); err != nil {
					t.Fatal(err)
				}
			}
			if uses != a.Products(ch) {
				t.Errorf("%v: %d uses of the matrix, and not %d", ch, uses, a.Products(ch))
			}
		}
	})
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first leaves what pools held
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func TestBytesCoverWhatARunHolds(t *testing.T) {
	forEach(t, func(t *testing.T, a algorithm.Algorithm, plan network.Plan) {
		const rows, n, iterations, bookkeeping = 40, 10_000, 3, 1.05
		p, _ := draw(sparse, plan, channel.Linear(), rows, n, 0.01)
		before := liveBytes()
		run := must(gamp.New(must(a.Prepare(p))))
		for range iterations {
			if err := run.Step(); err != nil {
				t.Fatal(err)
			}
		}
		held := liveBytes() - before
		runtime.KeepAlive(run)
		runtime.KeepAlive(p)
		stated := a.Bytes(plan, 3*rows, n, iterations) + a.PrepareBytes(3, 3*rows, n, 1)
		if held > bookkeeping*stated || held < stated/2 {
			t.Errorf("it holds %.0f bytes, and states %.0f", held, stated)
		}
	})
}

func TestEveryProtocolHasOneGAMP(t *testing.T) {
	for _, protocol := range network.Protocols() {
		plan := network.Plan{Protocol: protocol}
		if got := algorithm.Candidates(se.GAMP, plan); len(got) != 1 {
			t.Errorf("%v has %d", protocol, len(got))
		}
		p, _ := draw(sparse, plan, channel.Linear(), 5, 10, 0.01)
		vamp := algorithm.For(se.VAMP, plan)
		if _, err := vamp.Prepare(p); (err == nil) != vamp.RunsUnder(protocol) {
			t.Errorf("VAMP under %v: %v", protocol, err)
		}
		if chosen := algorithm.Choose(p, false); !chosen.RunsUnder(protocol) || chosen.UsesSpectrum() != vamp.RunsUnder(protocol) {
			t.Errorf("%T is chosen under %v", chosen, protocol)
		}
	}
}
