package learn_test

import (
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
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
)

// copied returns the data in memory of their own, since Recover changes them.
func copied(d learn.Data) learn.Data {
	d.Matrix, d.Measurements, d.Precision = slices.Clone(d.Matrix), slices.Clone(d.Measurements), sensing.Double
	return d
}

// onGraph returns a request that learns everything, with the rows split over a graph.
func onGraph(d learn.Data, graph *network.Graph) learn.Request {
	r := learn.Request{Nodes: copied(d).Split(graph.Len()), Prior: prior.Gaussian(), Unknown: learn.Unknowns{Prior: true, Noise: true}}
	r.Plan = network.Plan{Graph: must(graph.SpanningTree()), Protocol: network.Weighted}
	r.ConsensusIters = learn.ConsensusSteps(r.Plan)
	if len(d.Measurements) > d.Rows {
		r.Prior = must(prior.Circular(r.Prior))
	}
	return r
}

func alone(d learn.Data) learn.Request { return onGraph(d, must(network.Chain(1))) }

// regression returns predictors with large means and units of their own, after a column of ones if the intercept is not 0.
func regression(seed uint64, intercept, unitRange float64) (d learn.Data) {
	const rows, noise = 300, 60
	rng := rand.New(rand.NewPCG(seed, 3))
	means, spreads := []float64{45, 27, 95, 190, 52, 4.6, 90, 4}, []float64{12, 4, 14, 35, 12, 0.5, 11, 1.3}
	x := []float64{0, 25, 15, 0, -10, 25, 0, 0}
	for j := range x {
		unit := math.Pow(unitRange, float64(j%3-1))
		means[j], spreads[j] = unit*means[j], unit*spreads[j]
		x[j] /= spreads[j]
	}
	if intercept != 0 {
		means, spreads, x = slices.Insert(means, 0, 1), slices.Insert(spreads, 0, 0), slices.Insert(x, 0, intercept)
	}
	d = learn.Data{Rows: rows, Cols: len(x)}
	for range rows {
		y := noise * rng.NormFloat64()
		for j := range x {
			entry := means[j] + spreads[j]*rng.NormFloat64()
			d.Matrix, y = append(d.Matrix, entry), y+entry*x[j]
		}
		d.Measurements = append(d.Measurements, y)
	}
	return d
}

func realResiduals(d learn.Data, estimate []float64) []float64 {
	residuals := slices.Clone(d.Measurements)
	for i := range residuals {
		residuals[i] -= floats.Dot(d.Matrix[i*d.Cols:(i+1)*d.Cols], estimate)
	}
	return residuals
}

func TestRegressionComesNearLeastSquares(t *testing.T) {
	for _, c := range []struct {
		intercept, unitRange float64
		nodes                int
	}{{-300, 1, 1}, {-300, 1e4, 1}, {-300, 1, 4}, {0, 1, 1}, {0, 1, 3}} {
		for seed := range uint64(4) {
			d := regression(seed, c.intercept, c.unitRange)
			result := must(learn.Recover(t.Context(), onGraph(d, must(network.Chain(c.nodes)))))
			var best mat.VecDense
			if err := best.SolveVec(mat.NewDense(d.Rows, d.Cols, d.Matrix), mat.NewVecDense(d.Rows, d.Measurements)); err != nil {
				t.Fatal(err)
			}
			residuals := realResiduals(d, result.Estimate)
			ratio := floats.Norm(residuals, 2) / floats.Norm(realResiduals(d, best.RawVector().Data), 2)
			allowedMean := 1e-9
			if c.intercept == 0 { // the noise's own mean has a deviation of 3.5
				allowedMean = 3.5
			}
			if mean := stat.Mean(residuals, nil); ratio > 1.03 || math.Abs(mean) > allowedMean || !result.Fits() {
				t.Errorf("%+v, seed %d: residuals of mean %.3g and %.3f times least squares'; concerns %v", c, seed, mean, ratio, result.Concerns)
			}
		}
	}
}

// The intercept of a regression has the variance σ²·(AᵀA)⁻¹ at most, and σ²/M at least.
func TestVarianceOfAConstantColumn(t *testing.T) {
	d := regression(1, -300, 1)
	for i := range d.Rows {
		d.Matrix[i*d.Cols] = 2
	}
	result := must(learn.Recover(t.Context(), alone(d)))
	a := mat.NewDense(d.Rows, d.Cols, d.Matrix)
	var gram, inverse mat.Dense
	gram.Mul(a.T(), a)
	if err := inverse.Inverse(&gram); err != nil {
		t.Fatal(err)
	}
	if share := result.Variance[0] / (result.Noises[0] * inverse.At(0, 0)); share < 0.5 || share > 1.2 || result.Intercept != nil || *result.ConstantColumn != 0 {
		t.Errorf("the variance is %.2f times that of least squares, with the intercept %v", share, result.Intercept)
	}
}

func shifted(m made, offset complex128) learn.Data {
	d, parts := copied(m.Data), len(m.Measurements)/m.Rows
	for i := range d.Measurements {
		d.Measurements[i] += []float64{real(offset), imag(offset)}[i%parts]
	}
	return d
}

func TestAnOffsetIsFitted(t *testing.T) {
	withMean := func(_, _ int, normal float64) float64 { return 2 + normal }
	for name, c := range map[string]struct {
		puzzle
		offset complex128
		nodes  int
	}{
		"large":            {puzzle{rows: 60, cols: 100}, 30, 1},
		"below the signal": {puzzle{rows: 120, cols: 150}, 0.5, 1},
		"complex":          {puzzle{rows: 80, cols: 100, complex: true}, 20 - 40i, 1},
		"network":          {puzzle{rows: 120, cols: 150}, -1e4, 5},
		"matrix's mean":    {puzzle{rows: 140, cols: 110, entry: withMean, snr: 50}, 30, 1},
	} {
		for seed := range uint64(3) {
			m := c.make(seed)
			graph := must(network.Chain(c.nodes))
			plain := must(learn.Recover(t.Context(), onGraph(m.Data, graph)))
			result := must(learn.Recover(t.Context(), onGraph(shifted(m, c.offset), graph)))
			if plain.Intercept != nil || result.Intercept == nil {
				t.Fatalf("%s, seed %d: the intercept is %v without an offset, and %v with one", name, seed, plain.Intercept, result.Intercept)
			}
			miss := cmplx.Abs(result.Intercept.Value-c.offset) / math.Sqrt(result.Intercept.Variance)
			if loss := c.mse(m, result.Estimate) / c.mse(m, plain.Estimate); miss > 4 || loss > 2 || !result.Fits() {
				t.Errorf("%s, seed %d: %+v, with %.2f times the MSE and the concerns %v", name, seed, *result.Intercept, loss, result.Concerns)
			}
		}
	}
}

func TestAnOffsetThatMayNotBeFittedIsNamed(t *testing.T) {
	m := puzzle{rows: 120, cols: 150}.make(1)
	m.NoiseVariance = m.noise
	forbidden, stated := alone(shifted(m, 3)), alone(shifted(m, 3))
	forbidden.Intercept = learn.WithoutIntercept
	stated.AsGiven, stated.Prior, stated.Unknown = true, sparse, learn.Unknowns{}
	for _, request := range []learn.Request{forbidden, stated} {
		if result := must(learn.Recover(t.Context(), request)); result.Diagnosis.Cause != learn.UnfittedOffset || result.Fits() {
			t.Errorf("as given %v: %+v", request.AsGiven, result.Diagnosis)
		}
	}
}

// A signal's own mean, or its own background, is no offset.
func TestNoInterceptForTheSignalsMean(t *testing.T) {
	identity := func(i, j int, _ float64) float64 { return float64(max(1-(i-j)*(i-j), 0)) }
	background := func(rng *rand.Rand) float64 { return 5 + sparse.Sample(rng) }
	for name, z := range map[string]puzzle{
		"identity":       {rows: 100, cols: 100, entry: identity, signal: background},
		"zeros and ones": {rows: 150, cols: 100, entry: func(_, _ int, normal float64) float64 { return float64(max(math.Copysign(1, normal), 0)) }, signal: background, snr: 70},
	} {
		m := z.make(1)
		if result := must(learn.Recover(t.Context(), alone(m.Data))); result.Intercept != nil || z.mse(m, result.Estimate) > 0.1 {
			t.Errorf("%s: the intercept is %v, and the MSE %g", name, result.Intercept, z.mse(m, result.Estimate))
		}
	}
}

func TestEqualMeasurementsAreNoOffset(t *testing.T) {
	d := puzzle{rows: 30, cols: 10}.make(1).Data
	d.Measurements = slices.Repeat([]float64{1}, d.Rows)
	if result, err := learn.Recover(t.Context(), alone(d)); err != nil || result.Intercept != nil {
		t.Errorf("it fitted an intercept, or failed with %v", err)
	}
}

func TestANoiseLearnedFromFewSpareRowsIsAConcern(t *testing.T) {
	for rows, want := range map[int]bool{12: true, 30: false} {
		m := puzzle{rows: rows, cols: 10, signal: func(rng *rand.Rand) float64 { return 3 * rng.NormFloat64() }, snr: 50}.make(1)
		if concerns := must(learn.Recover(t.Context(), alone(m.Data))).Concerns; slices.Contains(concerns, learn.FewSpareRows) != want {
			t.Errorf("%d rows for 10 entries have the concerns %v", rows, concerns)
		}
	}
}

// An intercept weighs each row by its noise's precision, so a noisy node does not spoil it.
func TestInterceptWithUnequalNoises(t *testing.T) {
	m := puzzle{rows: 200, cols: 100, snr: 60}.make(1)
	request := onGraph(shifted(m, 7), must(network.Chain(2)))
	request.Unknown.Noise, request.Intercept = false, learn.WithIntercept
	request.Nodes[0].NoiseVariance, request.Nodes[1].NoiseVariance = m.noise, 100
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range request.Nodes[1].Measurements {
		request.Nodes[1].Measurements[i] += 10 * rng.NormFloat64()
	}
	result := must(learn.Recover(t.Context(), request))
	deviation := math.Sqrt(m.noise / 100)
	if got := result.Intercept; cmplx.Abs(got.Value-7) > 4*deviation || math.Abs(math.Log(got.Variance/(deviation*deviation))) > 0.3 {
		t.Errorf("%+v, where the quiet node's mean has the deviation %g", *got, deviation)
	}
}

func TestUnmeasuredEntriesKeepThePrior(t *testing.T) {
	z := puzzle{rows: 60, cols: 100, snr: math.Inf(1), entry: func(_, j int, normal float64) float64 {
		if j == 19 || j == 50 {
			return 0
		}
		return normal
	}}
	m := z.make(1)
	learned, stated := alone(m.Data), alone(m.Data)
	stated.AsGiven, stated.Prior, stated.Unknown, stated.Algorithm = true, sparse, learn.Unknowns{}, se.GAMP
	for _, request := range []learn.Request{learned, stated} {
		result := must(learn.Recover(t.Context(), request))
		if !slices.Equal(result.Unmeasured, []int{19, 50}) || !slices.Contains(result.Concerns, learn.UnmeasuredEntries) {
			t.Fatalf("unmeasured are %v, with the concerns %v", result.Unmeasured, result.Concerns)
		}
		for j, variance := range result.Variance {
			want, miss := 0.0, result.Estimate[j]-real(m.x[j])
			if j == 19 || j == 50 {
				want, miss = result.Problem.Prior.Variance(), result.Estimate[j]-result.Problem.Prior.Mean()
			}
			if math.Abs(variance-want) > 1e-12 || math.Abs(miss) > 1e-6 {
				t.Errorf("entry %d is off by %g, with the variance %g and not %g", j, miss, variance, want)
			}
		}
	}
}

func circular(rng *rand.Rand) complex128 {
	return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2
}

// transmit returns symbols from a constellation, times a factor, as they are received through a channel with the given power gains.
func transmit(rng *rand.Rand, rows, cols int, gain func(i, j int) float64, constellation *prior.Prior, factor complex128, noise float64) learn.Data {
	x := make([]complex128, cols)
	for j := range x {
		x[j] = factor * constellation.SampleComplex(rng)
	}
	d := learn.Data{Rows: rows, Cols: cols, NoiseVariance: noise}
	for i := range rows {
		y := complex(math.Sqrt(noise), 0) * circular(rng)
		for j := range x {
			entry := complex(math.Sqrt(gain(i, j)), 0) * circular(rng)
			d.Matrix, y = append(d.Matrix, real(entry), imag(entry)), y+entry*x[j]
		}
		d.Measurements = append(d.Measurements, real(y), imag(y))
	}
	return d
}

var qpsk, qam16 = must(prior.QAM(4)), must(prior.QAM(16))

func TestAWrongConstellationIsNamed(t *testing.T) {
	even := func(int, int) float64 { return 1 }
	for name, c := range map[string]struct {
		rows   int
		stated *prior.Prior
		factor complex128
		noise  float64
		want   learn.Cause
	}{
		"right":          {64, qam16, 1, 1, learn.NoCause},
		"right in noise": {64, qam16, 1, 144, learn.NoCause}, // with the power of the next
		"levels":         {64, qam16, complex(math.Sqrt(10), 0), 1, learn.UnscaledSymbols},
		"square levels":  {16, qam16, complex(math.Sqrt(10), 0), 0.01, learn.UnscaledSymbols},
		"axes":           {64, qpsk, cmplx.Rect(1, math.Pi/4), 0.09, learn.WrongPrior},
	} {
		for seed := range uint64(4) {
			request := alone(transmit(rand.New(rand.NewPCG(seed, 4)), c.rows, 16, even, c.stated, c.factor, c.noise))
			request.Prior, request.Unknown.Prior = c.stated, false
			result := must(learn.Recover(t.Context(), request))
			if d := result.Diagnosis; d.Cause != c.want || result.Fits() != (c.want == learn.NoCause) || d.Cause == learn.UnscaledSymbols && d.SymbolPower != 10 {
				t.Errorf("%s, seed %d: %+v, with the concerns %v", name, seed, d, result.Concerns)
			}
		}
	}
}

// cellFree returns the uplink of 40 users to 16 access points of 8 antennas in a square kilometre, with a stated model.
func cellFree(seed uint64, constellation *prior.Prior, graph *network.Graph) learn.Request {
	const sites, antennas, users = 16, 8, 40
	rng := rand.New(rand.NewPCG(seed, 5))
	var gains [sites][users]float64
	for j := range users {
		east, north := 1000*rng.Float64(), 1000*rng.Float64()
		for l := range sites {
			distance := math.Hypot(10, math.Hypot(east-float64(125+250*(l%4)), north-float64(125+250*(l/4))))
			gains[l][j] = math.Pow(10, (73.5-36.7*math.Log10(distance)+4*rng.NormFloat64())/10)
		}
	}
	gain := func(i, j int) float64 { return gains[i/antennas][j] }
	request := onGraph(transmit(rng, sites*antennas, users, gain, constellation, 1, 1), graph)
	request.Prior, request.Unknown = constellation, learn.Unknowns{}
	return request
}

func TestUnevenColumnsAsGivenFailTheRehearsal(t *testing.T) {
	for seed := range uint64(5) {
		request := cellFree(seed, qpsk, must(network.Chain(1)))
		request.AsGiven, request.Algorithm = true, se.VAMP
		asGiven := must(learn.Recover(t.Context(), request))
		evened := must(learn.Recover(t.Context(), cellFree(seed, qpsk, must(network.Chain(1)))))
		if !slices.Equal(asGiven.Concerns, []learn.Concern{learn.FailedRehearsal}) || !asGiven.UnevenColumns || !evened.Fits() {
			t.Errorf("seed %d: the concerns are %v as given, and %v once evened; %+v", seed, asGiven.Concerns, evened.Concerns, asGiven.Rehearsal)
		}
	}
}

// quantize gives a node a 3-bit quantizer that suits the power that it expects.
func quantize(d *learn.Data) {
	step := 0.586 * math.Sqrt((floats.Dot(d.Matrix, d.Matrix)/float64(d.Rows)+d.NoiseVariance)/2)
	d.Channel = must(channel.Quantize(3, step))
	for i, y := range d.Measurements {
		d.Measurements[i] = d.Channel.Sample(y, 0, rand.New(rand.NewPCG(1, 1)))
	}
}

func TestExactCellFreeModelsAreNotAccused(t *testing.T) {
	grid, single := must(network.Grid(4, 4)), must(network.Chain(1))
	for seed := range uint64(8) {
		quantized := cellFree(seed, qpsk, grid)
		for l := range quantized.Nodes {
			quantize(&quantized.Nodes[l])
		}
		for name, request := range map[string]learn.Request{"QPSK": cellFree(seed, qpsk, grid), "16-QAM": cellFree(seed, qam16, single), "3 bits": quantized} {
			if result := must(learn.Recover(t.Context(), request)); result.Diagnosis.Cause != learn.NoCause || result.Recovery == nil || !result.Converged {
				t.Errorf("%s, seed %d: %+v, with the concerns %v", name, seed, result.Diagnosis, result.Concerns)
			}
		}
	}
}

// Each of 50 sensors has five measurements of the sources near it, and talks to the sensors near it.
func TestSensorsWithLocalViews(t *testing.T) {
	const sensors, each, sources, reach, noise = 50, 5, 500, 0.3, 1e-3
	rng := rand.New(rand.NewPCG(1, 7))
	place := func() complex128 { return complex(rng.Float64(), rng.Float64()) }
	at, x := make([]complex128, sources), make([]float64, sources)
	for j := range x {
		at[j], x[j] = place(), sparse.Sample(rng)
	}
	d := learn.Data{Rows: sensors * each, Cols: sources, NoiseVariance: noise}
	for range sensors {
		sensor := place()
		for range each {
			row := make([]float64, sources)
			for j := range row {
				if cmplx.Abs(at[j]-sensor) < reach {
					row[j] = rng.NormFloat64() / math.Sqrt(sensors)
				}
			}
			d.Matrix, d.Measurements = append(d.Matrix, row...), append(d.Measurements, floats.Dot(row, x)+math.Sqrt(noise)*rng.NormFloat64())
		}
	}
	request := onGraph(d, must(network.Geometric(sensors, reach, rng)))
	request.Prior, request.Unknown = sparse, learn.Unknowns{}
	result := must(learn.Recover(t.Context(), request))
	if mse := se.Decibels(math.Pow(floats.Distance(result.Estimate, x, 2), 2) / sources); mse > -35 || result.Iterations > 100 || !result.Fits() {
		t.Errorf("%.1f dB after %d iterations, with the concerns %v", mse, result.Iterations, result.Concerns)
	}
}

func TestIdentityMatrixOnANetwork(t *testing.T) {
	const n, noise = 200, 1e-6
	for _, share := range []float64{0.1, 1} {
		rng := rand.New(rand.NewPCG(1, 6))
		d := learn.Data{Rows: n, Cols: n, Matrix: make([]float64, 2*n*n)}
		var x []float64
		for i := range n {
			entry := circular(rng)
			if rng.Float64() > share {
				entry = 0
			}
			y := entry + complex(math.Sqrt(noise), 0)*circular(rng)
			d.Matrix[2*(i*n+i)] = 1
			x, d.Measurements = append(x, real(entry), imag(entry)), append(d.Measurements, real(y), imag(y))
		}
		result := must(learn.Recover(t.Context(), onGraph(d, must(network.Ring(4)))))
		mse := math.Pow(floats.Distance(result.Estimate, x, 2), 2) / n
		if share == 1 && !slices.Contains(result.Concerns, learn.UnknownNoise) {
			t.Errorf("a Gaussian signal was told from Gaussian noise: %v", result.Concerns)
		}
		if share < 1 && (!result.Fits() || mse > 2*share*noise) {
			t.Errorf("an MSE of %g, with the concerns %v", mse, result.Concerns)
		}
	}
}

func TestConsensusStepsCrossTheGraph(t *testing.T) {
	cycle := must(network.NewDirected(4, []network.Edge{{0, 1}, {1, 2}, {2, 3}, {3, 0}}))
	for want, plan := range map[int]network.Plan{
		6: {Graph: must(network.Chain(7)), Protocol: network.Weighted, ConsensusIters: 2},
		2: {Graph: must(network.Star(9)), Protocol: network.Propagation},
		3: {Graph: cycle, Protocol: network.Tracking},
		1: {Graph: must(network.Chain(7)), Protocol: network.Naive},
	} {
		if got := learn.ConsensusSteps(plan); got != want {
			t.Errorf("%v takes %d steps and not %d", plan.Protocol, got, want)
		}
	}
}

// On some small matrices undamped GAMP neither settles nor blows up.
func TestSteadyDoesNotAcceptAnUnconvergedRun(t *testing.T) {
	tried := 0
	for seed := range uint64(40) {
		m := puzzle{rows: 20, cols: 24, snr: 25}.make(seed)
		m.NoiseVariance = m.noise
		node, _, _ := m.Node()
		p := gamp.Problem{Prior: sparse, Nodes: []gamp.Node{node}}
		if undamped, err := gamp.Recover(t.Context(), p, 1000); err != nil || undamped.Converged {
			continue
		}
		damped := p
		damped.Damping = 0.8
		if recovery, err := gamp.Recover(t.Context(), damped, 150); err != nil || !recovery.Converged {
			continue
		}
		tried++
		recovery, chosen, err := learn.Steady(t.Context(), p, 1000)
		if err != nil || !recovery.Converged || chosen.Damping != damped.Damping {
			t.Errorf("seed %d: it ends with the damping %g and the error %v", seed, chosen.Damping, err)
		}
	}
	if tried == 0 {
		t.Error("no problem needed damping to settle, so nothing was tested")
	}
}
