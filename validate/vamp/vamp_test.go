package vamp_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
	"example.com/dgamp/validate/vamp"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func draw(p *prior.Prior, n int, rng *rand.Rand) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = p.Sample(rng)
	}
	return x
}

func measure(a sensing.Matrix, x []float64, noise float64, rng *rand.Rand) []float64 {
	rows, _ := a.Dims()
	y := make([]float64, rows)
	a.Apply(y, x)
	floats.AddScaled(y, math.Sqrt(noise), draw(prior.Gaussian(), rows, rng))
	return y
}

// correlated returns a matrix whose rows follow one another closely, on which GAMP diverges.
func correlated(rows, cols int, rng *rand.Rand) *mat.Dense {
	a := mat.NewDense(rows, cols, draw(prior.Gaussian(), rows*cols, rng))
	for i := 1; i < rows; i++ {
		floats.AddScaled(a.RawRowView(i), 0.95, a.RawRowView(i-1))
	}
	a.Scale(1/mat.Norm(a, 2)*math.Sqrt(float64(cols)), a)
	return a
}

func problemOf(p *prior.Prior, a *mat.Dense, x []float64, nodes int, noise float64, rng *rand.Rand) (gamp.Problem, []float64) {
	rows, cols := a.Dims()
	y := measure(must(sensing.FromRows(rows, cols, a.RawMatrix().Data, sensing.Double)), x, noise, rng)
	problem := gamp.Problem{Prior: p, Plan: network.Plan{Graph: must(network.Chain(nodes)), Protocol: network.Weighted}}
	whole := learn.Data{Rows: rows, Cols: cols, Matrix: a.RawMatrix().Data, Measurements: y, Precision: sensing.Double, NoiseVariance: noise}
	for _, share := range whole.Split(nodes) {
		node, _, _ := share.Node()
		problem.Nodes = append(problem.Nodes, node)
	}
	return problem, y
}

// With a Gaussian prior the fixed point is the ridge estimate, for any matrix and at any N.
func TestGaussianPriorGivesRidgeRegression(t *testing.T) {
	const noise, cols = 0.01, 60
	for _, c := range []struct{ rows, nodes int }{{40, 1}, {150, 1}, {90, 3}} {
		rng := rand.New(rand.NewPCG(1, 1))
		a := correlated(c.rows, cols, rng)
		p, y := problemOf(prior.Gaussian(), a, draw(prior.Gaussian(), cols, rng), c.nodes, noise, rng)
		p.Damping, p.DampOuter = 0.8, c.nodes > 1
		var normal mat.Dense
		var projected, want mat.VecDense
		normal.Mul(a.T(), a)
		for i := range cols {
			normal.Set(i, i, normal.At(i, i)+noise)
		}
		projected.MulVec(a.T(), mat.NewVecDense(len(y), y))
		if err := want.SolveVec(&normal, &projected); err != nil {
			t.Fatal(err)
		}
		run := must(gamp.New(must(vamp.Prepare(p))))
		for range 3000 {
			if err := run.Step(); err != nil {
				t.Fatal(err)
			}
		}
		if got, _ := run.Estimate(0); !floats.EqualApprox(got, want.RawVector().Data, 1e-8) {
			t.Errorf("%+v: %g from the ridge estimate", c, floats.Distance(got, want.RawVector().Data, 2))
		}
	}
}

// A channel that clips far beyond every measurement takes the nonlinear path, and must give what the linear one does.
func TestAChannelThatNeverClipsIsLinear(t *testing.T) {
	const rows, cols = 90, 60
	rng := rand.New(rand.NewPCG(1, 1))
	p, _ := problemOf(prior.Gaussian(), correlated(rows, cols, rng), draw(prior.Gaussian(), cols, rng), 1, 0.1, rng)
	want := must(vamp.Recover(t.Context(), p, 100))
	p.Nodes[0].Channel = must(channel.Clip(1e3))
	got := must(vamp.Recover(t.Context(), p, 100))
	if !floats.EqualApprox(got.Estimate, want.Estimate, 1e-9) || !floats.EqualApprox(got.Variance, want.Variance, 1e-9) {
		t.Errorf("the estimates are %g apart", floats.Distance(got.Estimate, want.Estimate, 2))
	}
}

func TestRecoversWhereGAMPDiverges(t *testing.T) {
	const rows, cols = 300, 600
	sparse := must(prior.BernoulliGaussian(0.1))
	for noise, wantDB := range map[float64]float64{1e-4: -35, 0: -200} {
		rng := rand.New(rand.NewPCG(1, 1))
		x := draw(sparse, cols, rng)
		p, _ := problemOf(sparse, correlated(rows, cols, rng), x, 1, noise, rng)
		if _, err := gamp.Recover(t.Context(), p, 200); err == nil {
			t.Error("GAMP does not diverge")
		}
		p.Damping = 0.7
		got := must(vamp.Recover(t.Context(), p, 300))
		if mse := se.Decibels(math.Pow(floats.Distance(got.Estimate, x, 2), 2) / cols); !got.Converged || mse > wantDB {
			t.Errorf("σ² = %g: converged %v, to %.1f dB", noise, got.Converged, mse)
		}
	}
}

// A partialDCT keeps some of the coefficients of a signal whose signs are flipped at
// random. Its rows are orthogonal, with the squared norm gain².
type partialDCT struct {
	transform *fourier.QuarterWaveFFT
	signs     []float64
	kept      []int // none is 0
	gain      float64
}

func (d partialDCT) Dims() (rows, cols int) { return len(d.kept), len(d.signs) }

func (d partialDCT) Apply(z, x []float64) {
	all := d.transform.CosSequence(nil, floats.MulTo(make([]float64, len(x)), x, d.signs))
	for i, k := range d.kept {
		z[i] = d.gain * all[k] / math.Sqrt(8*float64(len(x)))
	}
}

func (d partialDCT) Pass([]float64, []float64, func(int, []float64)) { panic("VAMP makes no pass") }

func (d partialDCT) SingularValues() []float64 { return slices.Repeat([]float64{d.gain}, len(d.kept)) }

func (d partialDCT) LeastShift() float64 { return 0 }

func (d partialDCT) Solve(step, left, residual []float64, shift float64) {
	inverse := 1 / (d.gain*d.gain + shift)
	floats.ScaleTo(left, shift*inverse, residual)
	clear(step)
	for i, k := range d.kept {
		step[k] = d.gain * inverse * residual[i] / math.Sqrt(2*float64(len(step)))
	}
	floats.Mul(d.transform.CosCoefficients(step, step), d.signs)
}

func TestPartialDCTFollowsTheOrthogonalPrediction(t *testing.T) {
	const n, rows, noise, iterations, trials = 1 << 16, 26_000, 1e-3, 10, 12
	rng := rand.New(rand.NewPCG(1, 1))
	sparse := must(prior.BernoulliGaussian(0.1))
	plan := network.Plan{Protocol: network.Central}
	var mean [iterations + 1]float64
	for range trials {
		a := partialDCT{transform: fourier.NewQuarterWaveFFT(n), signs: draw(prior.Rademacher(), n, rng), gain: math.Sqrt(n / float64(rows))}
		for _, k := range rng.Perm(n - 1)[:rows] {
			a.kept = append(a.kept, k+1)
		}
		x := draw(sparse, n, rng)
		node := gamp.Node{Matrix: a, EntryVariance: 1.0 / rows, Measurements: measure(a, x, noise, rng), NoiseVariance: noise}
		run := must(gamp.New(must(vamp.Prepare(gamp.Problem{Prior: sparse, Nodes: []gamp.Node{node}, Plan: plan}))))
		for now := range mean {
			estimate, _ := run.Estimate(0)
			mean[now] += math.Pow(floats.Distance(estimate, x, 2), 2) / n / trials
			if err := run.Step(); err != nil {
				t.Fatal(err)
			}
		}
	}
	m := se.Model{Prior: sparse, Plan: plan, Nodes: []se.Node{{Delta: rows / float64(n), NoiseVariance: noise, Spectrum: spectrum.Orthogonal()}}}
	for now, states := range must(se.Evolve(t.Context(), m, se.Uninformed, iterations)).States {
		gap := se.Decibels(mean[now] / states[0].MSE)
		if math.Abs(gap) > 0.3 {
			t.Errorf("t = %d: the runs are %.2f dB from the prediction", now, gap)
		}
	}
}
