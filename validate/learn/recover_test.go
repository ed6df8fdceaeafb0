package learn_test

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/learn"
)

// A puzzle says how to make data. Its zero fields give a sparse signal and an i.i.d. matrix, at 30 dB.
type puzzle struct {
	rows, cols int
	complex    bool
	magnitudes bool
	signal     func(rng *rand.Rand) float64
	// entry makes one of the matrix from a standard normal number.
	entry func(i, j int, normal float64) float64
	snr   float64
}

// made is a puzzle's data, and what they were made from.
type made struct {
	learn.Data
	x      []complex128
	matrix [][]complex128
	noise  float64
}

func (z puzzle) make(seed uint64) made {
	rng := rand.New(rand.NewPCG(seed, 2))
	if z.rows == 0 {
		z.rows, z.cols = 200, 400
	}
	if z.signal == nil {
		z.signal = sparse.Sample
	}
	if z.entry == nil {
		z.entry = func(_, _ int, normal float64) float64 { return normal }
	}
	if z.snr == 0 {
		z.snr = 30
	}
	normal := func() complex128 {
		if z.complex {
			return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2
		}
		return complex(rng.NormFloat64(), 0)
	}
	m := made{Data: learn.Data{Rows: z.rows, Cols: z.cols}}
	for range z.cols {
		value := complex(z.signal(rng), 0)
		if z.complex && value != 0 {
			value = normal()
		}
		m.x = append(m.x, value)
	}
	products, power := make([]complex128, z.rows), 0.0
	for i := range products {
		row := make([]complex128, z.cols)
		for j := range row {
			drawn := normal()
			row[j] = complex(z.entry(i, j, real(drawn)), imag(drawn))
			products[i] += row[j] * m.x[j]
		}
		m.matrix = append(m.matrix, row)
		m.Matrix = append(m.Matrix, z.numbers(row...)...)
		power += squared(products[i]) / float64(z.rows)
	}
	m.noise = power * se.NoiseVariance(z.snr)
	for _, product := range products {
		y := product + complex(math.Sqrt(m.noise), 0)*normal()
		if z.magnitudes {
			y, m.Channel = complex(cmplx.Abs(y), 0), channel.Abs()
		}
		m.Measurements = append(m.Measurements, z.numbers(y)...)
	}
	return m
}

func (z puzzle) numbers(values ...complex128) (numbers []float64) {
	for _, value := range values {
		numbers = append(numbers, real(value))
		if z.complex {
			numbers = append(numbers, imag(value))
		}
	}
	return numbers
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func (z puzzle) request(m made, nodes int) learn.Request {
	r := learn.Request{Nodes: m.Split(nodes), Prior: prior.Gaussian(), Unknown: learn.Unknowns{Prior: true, Noise: true}}
	r.Plan = network.Plan{Graph: must(network.Star(nodes)), Protocol: network.Weighted}
	if z.complex {
		r.Prior = must(prior.Circular(r.Prior))
	}
	return r
}

// mse returns an estimate's, after the best change of sign or phase if the data are magnitudes.
func (z puzzle) mse(m made, estimate []float64) (mse float64) {
	values, overlap := make([]complex128, len(m.x)), 0i
	for j := range values {
		values[j] = complex(estimate[j], 0)
		if z.complex {
			values[j] = complex(estimate[2*j], estimate[2*j+1])
		}
		overlap += m.x[j] * cmplx.Conj(values[j])
	}
	for j, value := range values {
		if z.magnitudes {
			value *= cmplx.Rect(1, cmplx.Phase(overlap))
		}
		mse += squared(value-m.x[j]) / float64(len(values))
	}
	return mse
}

// genie returns the MSE of least squares on the true support of a real signal, which no method knows.
func genie(m made) float64 {
	var support [][]float64
	for j, value := range m.x {
		if value == 0 {
			continue
		}
		var column []float64
		for _, row := range m.matrix {
			column = append(column, real(row[j]))
		}
		support = append(support, column)
	}
	columns := mat.NewDense(len(support), len(m.matrix), slices.Concat(support...))
	var gram, inverse mat.Dense
	gram.Mul(columns, columns.T())
	if err := inverse.Inverse(&gram); err != nil {
		panic(err)
	}
	return m.noise * mat.Trace(&inverse) / float64(len(m.x))
}

func TestRecoverComesNearAGenie(t *testing.T) {
	positive := func(rng *rand.Rand) float64 {
		if rng.Float64() > 0.25 {
			return 0
		}
		return 0.5 + rng.Float64()
	}
	for name, z := range map[string]puzzle{
		"plain":           {},
		"tiny signal":     {signal: func(rng *rand.Rand) float64 { return 1e-12 * sparse.Sample(rng) }},
		"huge matrix":     {entry: func(_, _ int, normal float64) float64 { return 1e6 * normal }},
		"zeros and ones":  {entry: func(_, _ int, normal float64) float64 { return (1 + math.Copysign(1, normal)) / 2 }, snr: 40},
		"uneven columns":  {entry: func(_, j int, normal float64) float64 { return normal * math.Pow(10, float64(j%7)/6) }, snr: 40},
		"ill-conditioned": {entry: func(i, _ int, normal float64) float64 { return normal * math.Pow(0.01, float64(i)/200) }, snr: 50},
		"non-negative":    {signal: positive},
	} {
		t.Run(name, func(t *testing.T) {
			const seeds, behindDB, honestDB = 3, 3, 3
			var behind, claimed float64
			for seed := range uint64(seeds) {
				m := z.make(seed)
				result := must(learn.Recover(t.Context(), z.request(m, 1)))
				if result.Recovery == nil || !result.Converged {
					t.Fatalf("seed %d did not converge: %v", seed, result.Divergence)
				}
				mse := z.mse(m, result.Estimate)
				behind += se.Decibels(mse/genie(m)) / seeds
				claimed += se.Decibels(stat.Mean(result.Variance, nil)/mse) / seeds
				if gap := se.Decibels(result.Noises[0] / m.noise); math.Abs(gap) > 2 {
					t.Errorf("the noise is off by %.1f dB", gap)
				}
			}
			if behind > behindDB || math.Abs(claimed) > honestDB {
				t.Errorf("%.1f dB behind the genie, and its own estimate is off by %.1f dB", behind, claimed)
			}
		})
	}
}

func TestGAMPSurvivesAMatrixWithAMean(t *testing.T) {
	z := puzzle{entry: func(_, _ int, normal float64) float64 { return 3 + normal }, snr: 50}
	m := z.make(1)
	request := z.request(m, 1)
	request.Algorithm = se.GAMP
	result := must(learn.Recover(t.Context(), request))
	if result.Recovery == nil || z.mse(m, result.Estimate) > 3*genie(m) {
		t.Errorf("not recovered: %v", result.Divergence)
	}
}

func TestOneOddColumn(t *testing.T) {
	// The signal's first entry is 3, and the puzzle's matrix is changed only in its first two columns.
	recovered := func(change func(row []float64)) *learn.Result {
		var z puzzle
		m := z.make(1)
		m.x[0], m.x[1] = 3, 0
		rng := rand.New(rand.NewPCG(5, 5))
		for i := range m.Rows {
			row := m.Matrix[i*m.Cols : (i+1)*m.Cols]
			change(row)
			m.Measurements[i] = math.Sqrt(m.noise) * rng.NormFloat64()
			for j, entry := range row {
				m.Measurements[i] += entry * real(m.x[j])
			}
		}
		return must(learn.Recover(t.Context(), z.request(m, 1)))
	}
	if r := recovered(func(row []float64) { row[0] = 20 }); math.Abs(r.Estimate[0]-3) > 0.1 || r.Diagnosis.Twins != nil {
		t.Errorf("a constant column's entry is %g, and %v are twins", r.Estimate[0], r.Diagnosis.Twins)
	}
	if r := recovered(func(row []float64) { row[0] = 0 }); r.Variance[0] < 0.5 {
		t.Errorf("an entry that is not measured has a variance of %g", r.Variance[0])
	}
	if r := recovered(func(row []float64) { row[1] = row[0] }); !slices.Equal(r.Diagnosis.Twins, []int{0, 1}) {
		t.Errorf("the twins are %v", r.Diagnosis.Twins)
	}
}

func TestNoiseUnderAnIdentityMatrix(t *testing.T) {
	identity := func(i, j int, _ float64) float64 {
		if i == j {
			return 1
		}
		return 0
	}
	z := puzzle{rows: 300, cols: 300, entry: identity, snr: 10}
	m := z.make(1)
	result := must(learn.Recover(t.Context(), z.request(m, 1)))
	if gap := se.Decibels(result.Noises[0] / m.noise); math.Abs(gap) > 1 || result.HiddenNoise {
		t.Errorf("a sparse signal's noise is off by %.1f dB; hidden: %v", gap, result.HiddenNoise)
	}
	z.signal = (*rand.Rand).NormFloat64
	if !must(learn.Recover(t.Context(), z.request(z.make(1), 1))).HiddenNoise {
		t.Error("a Gaussian signal was told from Gaussian noise")
	}
}

func TestNodesWithFewRowsShareTheirNoise(t *testing.T) {
	var z puzzle
	m := z.make(1)
	for l, noise := range must(learn.Recover(t.Context(), z.request(m, 50))).Noises {
		if gap := se.Decibels(noise / m.noise); math.Abs(gap) > 2 {
			t.Fatalf("node %d's noise is off by %.1f dB", l+1, gap)
		}
	}
}

func TestEachNodeLearnsItsOwnNoise(t *testing.T) {
	for _, z := range []puzzle{{rows: 450, cols: 500}, {rows: 300, cols: 300, complex: true}} {
		m := z.make(1)
		request := z.request(m, 3)
		rng := rand.New(rand.NewPCG(3, 3))
		const louder = 30
		noisy := request.Nodes[2].Measurements
		for i := range noisy {
			noisy[i] += math.Sqrt((louder-1)*m.noise*float64(request.Nodes[2].Rows)/float64(len(noisy))) * rng.NormFloat64()
		}
		result := must(learn.Recover(t.Context(), request))
		for l, factor := range []float64{1, 1, louder} {
			if gap := se.Decibels(result.Noises[l] / (factor * m.noise)); math.Abs(gap) > 2 {
				t.Errorf("complex %v: node %d's noise is off by %.1f dB", z.complex, l+1, gap)
			}
		}
		if mse, own := z.mse(m, result.Estimate), stat.Mean(result.Variance, nil); math.Abs(se.Decibels(mse/own)) > 3 {
			t.Errorf("complex %v: an MSE of %g, and a claim of %g", z.complex, mse, own)
		}
	}
}

func TestWhatIsStatedIsKept(t *testing.T) {
	var z puzzle
	m := z.make(1)
	m.NoiseVariance = 1.5 * m.noise
	request := z.request(m, 1)
	request.Prior, request.Unknown, request.Algorithm, request.Damping = sparse, learn.Unknowns{}, se.GAMP, 0.7
	p := must(learn.Recover(t.Context(), request)).Problem
	if p.Prior != sparse || p.Nodes[0].NoiseVariance != m.NoiseVariance || p.Algorithm != nil || p.Damping != 0.7 {
		t.Errorf("it ran with %v, a noise of %g, %T and a damping of %g", p.Prior, p.Nodes[0].NoiseVariance, p.Algorithm, p.Damping)
	}
}

func TestRehearsalExposesALowPassMatrix(t *testing.T) {
	const rows, cols = 100, 200
	lowPass := func(i, j int, _ float64) float64 { return math.Cos(math.Pi * float64(i+1) * (float64(j) + 0.5) / cols) }
	for seed := range uint64(2) {
		for _, z := range []puzzle{{rows: rows, cols: cols}, {rows: rows, cols: cols, entry: lowPass, signal: must(prior.BernoulliGaussian(0.2)).Sample}} {
			result := must(learn.Recover(t.Context(), z.request(z.make(seed), 1)))
			if result.Rehearsal.Honest != (z.entry == nil) {
				t.Errorf("low-pass %v, seed %d: %+v", z.entry != nil, seed, result.Rehearsal)
			}
		}
	}
}

func TestMagnitudesGetASpectralStart(t *testing.T) {
	const n = 100
	for _, z := range []puzzle{{rows: 3 * n}, {rows: 5 * n, complex: true}} {
		z.cols, z.magnitudes, z.snr, z.signal = n, true, 60, (*rand.Rand).NormFloat64
		for _, algorithm := range []se.Algorithm{se.GAMP, se.VAMP} {
			m := z.make(1)
			request := z.request(m, 1)
			request.Algorithm = algorithm
			result := must(learn.Recover(t.Context(), request))
			if result.Recovery == nil || z.mse(m, result.Estimate) > 2e-6 {
				t.Errorf("complex %v, algorithm %v: not recovered (%v)", z.complex, algorithm, result.Divergence)
			}
			if mse := z.mse(m, result.Problem.Start); mse > 0.6 { // a random start has 1.4
				t.Errorf("complex %v: the start has an MSE of %.2f", z.complex, mse)
			}
		}
	}
}

func TestSplitDealsEveryRowOnce(t *testing.T) {
	whole := learn.Data{Rows: 5, Cols: 2, Matrix: []float64{1, -2, 3, -4, 5, -6, 7, -8, 9, -10}, Measurements: []float64{1, 2, 3, 4, 5}}
	var matrix, measurements []float64
	for _, share := range whole.Split(3) {
		matrix = append(matrix, share.Matrix...)
		measurements = append(measurements, share.Measurements...)
		if share.Rows > 2 || len(share.Matrix) != 2*share.Rows || len(share.Measurements) != share.Rows {
			t.Errorf("a node has %+v", share)
		}
	}
	if !floats.Equal(matrix, whole.Matrix) || !floats.Equal(measurements, whole.Measurements) {
		t.Errorf("the nodes have %v and %v", matrix, measurements)
	}
}

func ExampleRecover() {
	data := puzzle{}.make(1).Data // a matrix and its measurements, and nothing else
	alone, _ := network.Chain(1)
	result, err := learn.Recover(context.Background(), learn.Request{
		Nodes:   []learn.Data{data},
		Plan:    network.Plan{Graph: alone, Protocol: network.Weighted},
		Unknown: learn.Unknowns{Prior: true, Noise: true},
	})
	if err != nil || result.Recovery == nil {
		fmt.Println("no estimate")
		return
	}
	for _, c := range result.Problem.Prior.Components() {
		fmt.Printf("a share of %.1f is spread: %v\n", c.Weight, c.Variance > 0)
	}
	// Unordered output:
	// a share of 0.9 is spread: false
	// a share of 0.1 is spread: true
}
