package gamp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/sensing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const noise = 0.01

// problem draws a signal and linear measurements of it, by a chain of nodes.
func problem(p *prior.Prior, nodes, rows, n int) (gamp.Problem, *mat.Dense, []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	x, a := make([]float64, n), mat.NewDense(nodes*rows, n, nil)
	for i := range x {
		x[i] = p.Sample(rng)
	}
	a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() / math.Sqrt(float64(nodes*rows)) }, a)
	result := gamp.Problem{Prior: p, Plan: network.Plan{Graph: must(network.Chain(nodes))}}
	for l := range nodes {
		node, _, _ := gamp.NewNode(rows, n, a.RawMatrix().Data[l*rows*n:(l+1)*rows*n], sensing.Double)
		for i := range rows {
			node.Measurements = append(node.Measurements, floats.Dot(a.RawRowView(l*rows+i), x)+math.Sqrt(noise)*rng.NormFloat64())
		}
		node.NoiseVariance = noise
		result.Nodes = append(result.Nodes, node)
	}
	return result, a, x
}

// With a Gaussian prior the fixed point is the ridge estimate, at any N.
func TestGaussianPriorGivesRidgeRegression(t *testing.T) {
	for _, protocol := range []network.Protocol{network.Weighted, network.Central} {
		p, a, _ := problem(prior.Gaussian(), 3, 100, 120)
		p.Protocol, p.Damping = protocol, 0.9
		var y []float64
		for _, node := range p.Nodes {
			y = append(y, node.Measurements...)
		}
		var normal mat.Dense
		var projected, want mat.VecDense
		normal.Mul(a.T(), a)
		for i := range 120 {
			normal.Set(i, i, normal.At(i, i)+noise)
		}
		projected.MulVec(a.T(), mat.NewVecDense(len(y), y))
		if err := want.SolveVec(&normal, &projected); err != nil {
			t.Fatal(err)
		}
		got := must(gamp.Recover(t.Context(), p, 2000))
		if miss := floats.Distance(got.Estimate, want.RawVector().Data, math.Inf(1)); !got.Converged || miss > 5e-3 || got.Disagreement > 1e-6 {
			t.Errorf("%v: off by %g after %d iterations, with disagreement %g", protocol, miss, got.Iterations, got.Disagreement)
		}
	}
}

// opaque hides the denoiser's type, so the vector kernel is not used.
type opaque struct{ se.Denoiser }

func TestVectorKernelMatchesTheGeneralDenoiser(t *testing.T) {
	p, _, _ := problem(must(prior.BernoulliGaussian(0.1)), 2, 100, 333)
	fast := must(gamp.Recover(t.Context(), p, 10))
	p.Denoiser = opaque{se.Bayes(p.Prior)}
	if miss := floats.Distance(fast.Estimate, must(gamp.Recover(t.Context(), p, 10)).Estimate, math.Inf(1)); miss > 1e-11 {
		t.Errorf("off by %g", miss)
	}
}

func TestDoubtsAboutAMatrix(t *testing.T) {
	const rows, cols = 100, 200
	rng := rand.New(rand.NewPCG(2, 2))
	previous := 0.0
	for want, entry := range map[string]func(i, j int) float64{
		"":               func(int, int) float64 { return math.Copysign(1, rng.Float64()-0.5) },
		"mean":           func(int, int) float64 { return rng.Float64() },
		"columns":        func(_, j int) float64 { return float64(1+3*(j%2)) * rng.NormFloat64() },
		"rows":           func(i, _ int) float64 { return float64(1+i%2) * rng.NormFloat64() },
		"singular value": func(int, int) float64 { previous = 0.9*previous + rng.NormFloat64(); return previous },
	} {
		data := make([]float64, rows*cols)
		for k := range data {
			data[k] = entry(k/cols, k%cols)
		}
		if _, doubts, err := gamp.NewNode(rows, cols, data, sensing.Double); err != nil || !strings.Contains(strings.Join(doubts, ";"), want) || want == "" && doubts != nil {
			t.Errorf("want %q, got %q, %v", want, doubts, err)
		}
	}
}

func TestDampingKeepsAShareOfTheOldEstimateAndVariance(t *testing.T) {
	const damping = 0.3
	p, _, _ := problem(must(prior.Bernoulli(0.2)), 1, 100, 200)
	plain := must(gamp.New(p))
	p.Damping = damping
	damped := must(gamp.New(p))
	if err := errors.Join(plain.Step(), damped.Step()); err != nil {
		t.Fatal(err)
	}
	fresh, freshClaim := plain.Estimate(0)
	got, gotClaim := damped.Estimate(0)
	if want := damping*freshClaim + (1-damping)*p.Prior.Variance(); math.Abs(gotClaim-want) > 1e-14 {
		t.Errorf("the claimed MSE is %v, want %v", gotClaim, want)
	}
	for i := range got {
		if want := damping*fresh[i] + (1-damping)*p.Prior.Mean(); math.Abs(got[i]-want) > 1e-14 {
			t.Fatalf("entry %d is %v, want %v", i, got[i], want)
		}
	}
}

// Damping moves no fixed point, so the run must end where the undamped one does.
func TestOuterDampingCuresHeavyDamping(t *testing.T) {
	p, _, _ := problem(must(prior.BernoulliGaussian(0.1)), 1, 250, 500)
	want := must(gamp.Recover(t.Context(), p, 200))
	p.Damping = 0.02
	limit := gamp.Patience(p.Plan, p.Damping)
	if _, err := gamp.Recover(t.Context(), p, limit); !errors.Is(err, gamp.ErrDiverged) {
		t.Errorf("the paper's damping gave %v", err)
	}
	p.DampOuter = true
	got := must(gamp.Recover(t.Context(), p, limit))
	if miss := floats.Distance(got.Estimate, want.Estimate, math.Inf(1)); !got.Converged || miss > 5e-3 {
		t.Errorf("converged %v after %d iterations, off by %g", got.Converged, got.Iterations, miss)
	}
}

func ExampleRecover() {
	signal, _ := prior.BernoulliGaussian(0.1)
	p, _, x := problem(signal, 4, 150, 1000) // four nodes, each with a matrix and its measurements
	recovered, err := gamp.Recover(context.Background(), p, 200)
	if err != nil {
		fmt.Println(err)
		return
	}
	mse := math.Pow(floats.Distance(recovered.Estimate, x, 2), 2) / 1000
	fmt.Println(recovered.Converged, se.Decibels(mse) < -25)
	// Output: true true
}

// Under a standard normal prior, an entry whose column was divided by s has the posterior variance 1/(1 + s²/τ).
func TestVariancesAreInTheUnitsOfTheSignal(t *testing.T) {
	p, _, _ := problem(prior.Gaussian(), 1, 200, 100)
	for j := range 100 {
		p.Scales = append(p.Scales, []float64{0.2, 1.4}[j%2])
	}
	got := must(gamp.Recover(t.Context(), p, 5))
	for j, scale := range p.Scales {
		if want := 1 / (1 + scale*scale/got.InputNoise); math.Abs(got.Variance[j]/want-1) > 1e-12 {
			t.Fatalf("entry %d has the variance %g and not %g", j, got.Variance[j], want)
		}
	}
}

// Each node soon finds the symbols alone, but the run must go on until its input holds every node's message.
func TestARunWaitsForEveryMessage(t *testing.T) {
	p, _, _ := problem(prior.Rademacher(), 40, 200, 10)
	got := must(gamp.Recover(t.Context(), p, 1000))
	if !got.Converged || math.Abs(got.InputNoise/noise-1) > 0.05 { // the pooled columns have unit norm
		t.Errorf("after %d iterations the input has a noise of %g and not %g", got.Iterations, got.InputNoise, noise)
	}
}
