package validate_test

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func report(t *testing.T, e validate.Experiment) *validate.Report {
	t.Helper()
	e.Engine = sensing.MatrixFree
	r, err := e.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// shifted returns the report with the prediction moved by dB, from one iteration to another.
func shifted(r *validate.Report, dB float64, from, to int) *validate.Report {
	moved := *r
	moved.Rows = slices.Clone(r.Rows)
	for t := from; t <= to; t++ {
		moved.Rows[t] = slices.Clone(r.Rows[t])
		for l := range moved.Rows[t] {
			moved.Rows[t][l].MSE.Predicted *= math.Pow(10, dB/10)
		}
	}
	return &moved
}

func TestHalfADecibelDiffersAtLargeN(t *testing.T) {
	const last = 15
	r := report(t, validate.Experiment{Model: figure3(), N: 100_000, Iterations: last, Trials: 10, Seed: 2})
	if tally := r.Tally(); r.Verdict() != validate.Agrees || tally.Inconclusive > 0 {
		t.Fatalf("%v: %+v", r.Verdict(), tally)
	}
	for _, dB := range []float64{-0.5, 0.5} {
		for _, span := range [][2]int{{0, last}, {4, 10}, {last, last}} {
			if got := shifted(r, dB, span[0], span[1]).Verdict(); got != validate.Differs {
				t.Errorf("a shift of %g dB at iterations %v gives %v", dB, span, got)
			}
		}
	}
}

func TestCorrectRunsAgreeOverManySeeds(t *testing.T) {
	for seed := range uint64(40) {
		e := validate.Experiment{Model: chain(2, 0.3, nil), N: 4000, Iterations: 16, Trials: 25, Seed: seed}
		if r := report(t, e); r.Verdict() != validate.Agrees || !r.Gaussian() {
			t.Errorf("seed %d: %v, Theorem 1 %v: %+v", seed, r.Verdict(), r.GaussianVerdict(), r.Tally())
		}
	}
}

// With a Gaussian prior the recursion, and so the allowances, are closed forms.
func TestAllowancesInClosedForm(t *testing.T) {
	const n, delta, noise, iterations, trials = 400, 1.5, 0.01, 6, 1
	m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: delta, NoiseVariance: noise}}}
	got := report(t, validate.Experiment{Model: m, N: n, Iterations: iterations, Trials: trials}).Rows[iterations][0].MSE
	mse := func(delta float64) float64 {
		mse := 1.0
		for range iterations {
			mse = 1 / (1 + 1/(mse/delta+noise))
		}
		return mse
	}
	epsilon := math.Sqrt(1.0/n + 1/(delta*n))
	change := math.Log(mse(delta*math.Exp(-epsilon)) / mse(delta))
	curvature := (mse(delta*math.Exp(-epsilon))+mse(delta*math.Exp(epsilon)))/mse(delta) - 2
	variance := max(change*change, math.Log1p(curvature)) + 3.0/n + 2/(delta*n)
	quantile := math.Sqrt2 * math.Erfcinv(1e-3/(iterations+1))
	wantBias, wantSampling := se.Decibels(math.Exp(variance)), se.Decibels(math.Exp(quantile*math.Sqrt(variance)))
	if math.Abs(got.BiasDB/wantBias-1) > 1e-3 || math.Abs(got.SamplingDB/wantSampling-1) > 1e-3 || got.AllowanceDB() != got.BiasDB+got.SamplingDB {
		t.Errorf("%+v; want %v dB for bias and %v dB for sampling", got, wantBias, wantSampling)
	}
}

func TestVerdictOfAComparison(t *testing.T) {
	const floor = 1e-22
	for name, c := range map[string]struct {
		comparison    validate.Comparison
		want, within2 validate.Verdict
	}{
		"narrow and inside":   {validate.Comparison{Predicted: 1, Mean: 1.25, SamplingDB: 0.6, BiasDB: 0.4}, validate.Agrees, validate.Agrees},
		"narrow and above":    {validate.Comparison{Predicted: 1, Mean: 1.27, SamplingDB: 0.6, BiasDB: 0.4}, validate.Differs, validate.Agrees},
		"narrow and below":    {validate.Comparison{Predicted: 1, Mean: 0.79, SamplingDB: 0.6, BiasDB: 0.4}, validate.Differs, validate.Agrees},
		"just too wide":       {validate.Comparison{Predicted: 1, Mean: 1, SamplingDB: 0.6, BiasDB: 0.41}, validate.Inconclusive, validate.Agrees},
		"too few trials":      {validate.Comparison{Predicted: 1, Mean: 1, SamplingDB: 1.01, BiasDB: 0.1}, validate.Inconclusive, validate.Inconclusive},
		"wide and far below":  {validate.Comparison{Predicted: 1, Mean: 0.03, SamplingDB: 3, BiasDB: 3}, validate.Differs, validate.Differs},
		"both below floor":    {validate.Comparison{Predicted: 0, Mean: 1e-28, Floor: floor, SamplingDB: 9}, validate.Agrees, validate.Agrees},
		"runs above floor":    {validate.Comparison{Predicted: 0, Mean: 1e-9, Floor: floor, SamplingDB: 0.5}, validate.Differs, validate.Differs},
		"runs at floor":       {validate.Comparison{Predicted: 1e-30, Mean: floor, Floor: floor, SamplingDB: 0.5}, validate.Inconclusive, validate.Inconclusive},
		"runs alone below":    {validate.Comparison{Predicted: 1e-9, Mean: 0, Floor: floor, SamplingDB: 0.5}, validate.Differs, validate.Differs},
		"moving":              {validate.Comparison{Predicted: 1, Mean: 9, SamplingDB: 0.1, Moving: true}, validate.Inconclusive, validate.Inconclusive},
		"not a number":        {validate.Comparison{Predicted: 1, Mean: math.NaN(), SamplingDB: 0.1}, validate.Differs, validate.Differs},
		"absolute allowances": {validate.Comparison{Predicted: 1, Mean: 1.3, Sampling: 0.1, Bias: 0.1}, validate.Differs, validate.Agrees},
	} {
		c.comparison.Judged = true
		got, within := c.comparison.Verdict(), c.comparison.WithTolerance(2).Verdict()
		if got != c.want || within != c.within2 || c.comparison.Agrees() != (c.want != validate.Differs) {
			t.Errorf("%s: %v, and %v with a tolerance of 2 dB", name, got, within)
		}
	}
}

func TestAdviceSettlesInconclusiveRows(t *testing.T) {
	e := validate.Experiment{Model: chain(1, 0.6, nil), N: 6000, Iterations: 8, Trials: 2}
	small := report(t, e)
	tally := small.Tally()
	if small.Verdict() != validate.Inconclusive || small.Agrees() || small.Within(5) || tally.Inconclusive == 0 || tally.Trials == 0 {
		t.Fatalf("%v: %+v", small.Verdict(), tally)
	}
	longer, more := e, e
	longer.N, more.Trials = tally.N, tally.Trials
	for _, advised := range []validate.Experiment{longer, more} {
		if r := report(t, advised); r.Verdict() != validate.Agrees || r.Tally().Inconclusive > 0 {
			t.Errorf("N = %d with %d trials: %v, %+v", advised.N, advised.Trials, r.Verdict(), r.Tally())
		}
	}
}

func TestDampedRunsAreJudgedOnceAtRest(t *testing.T) {
	e := validate.Experiment{Model: chain(2, 0.3, nil), N: 10_000, Trials: 12, Damping: 0.8}
	for _, e.DampOuter = range []bool{false, true} {
		e.Iterations, _, _ = e.Length(t.Context(), 200)
		r := report(t, e)
		if r.Verdict() != validate.Agrees || r.Tally().Judged != 2 || shifted(r, 1, e.Iterations, e.Iterations).Verdict() != validate.Differs {
			t.Errorf("%d iterations: %v, %+v", e.Iterations, r.Verdict(), r.Tally())
		}
		e.Iterations = 10
		if r := report(t, e); r.Verdict() != validate.Inconclusive || r.Tally().Moving != 2 || r.Within(100) {
			t.Errorf("%d iterations: %v, %+v", e.Iterations, r.Verdict(), r.Tally())
		}
	}
}

func TestDampedRunsThatDivergeDiffer(t *testing.T) {
	r := report(t, validate.Experiment{Model: chain(1, 0.5, nil), N: 2000, Trials: 3, Damping: 0.02, Iterations: 100})
	if r.Diverged() != 3 || r.Tally().Differing != 1 {
		t.Errorf("%d diverged, %+v", r.Diverged(), r.Tally())
	}
}

func TestExactRecoveryAgreesAtTheLengthChosen(t *testing.T) {
	noiseFree, binary, oneBit := chain(1, 0.8, nil), chain(1, 0.8, nil), chain(1, 2.5, channel.Sign())
	noiseFree.Nodes[0].NoiseVariance, oneBit.Nodes[0].NoiseVariance = 0, 0
	binary.Prior, oneBit.Prior = prior.Rademacher(), prior.Rademacher()
	for name, e := range map[string]validate.Experiment{
		"noise-free": {Model: noiseFree}, "binary": {Model: binary}, "damped binary": {Model: binary, Damping: 0.7}, "one bit": {Model: oneBit},
	} {
		e.N, e.Trials = 4000, 4
		e.Iterations, _, _ = e.Length(t.Context(), 200)
		r := report(t, e)
		if end := r.Worst(e.Iterations).MSE; r.Verdict() != validate.Agrees || !end.BelowFloor() {
			t.Errorf("%s: %v after %d iterations, at %+v", name, r.Verdict(), e.Iterations, end)
		}
	}
}

// The prediction is a tenth of a wrong entry in all the trials, so they show about none.
func TestRareWrongEntriesAreInconclusive(t *testing.T) {
	m := se.Model{Prior: prior.Rademacher(), Nodes: []se.Node{{Delta: 2, NoiseVariance: 0.05}}}
	r := report(t, validate.Experiment{Model: m, N: 2000, Iterations: 8, Trials: 4})
	if end := r.Worst(8).MSE; r.Verdict() != validate.Inconclusive || end.GapDB() > -6 {
		t.Errorf("%v, with a gap of %.1f dB from %g", r.Verdict(), end.GapDB(), end.Predicted)
	}
}

// A wrong Onsager term leaves a share of the sparse estimate in the error of the inner input.
func TestInputsThatAreNotGaussianAreSeen(t *testing.T) {
	e := validate.Experiment{Model: chain(1, 0.6, nil), N: 30_000, Iterations: 8, Trials: 4}
	e.Model.Denoiser = understated{Denoiser: must(se.Soft(1.3))}
	r := report(t, e)
	seen := slices.ContainsFunc(r.Rows, func(rows []validate.Row) bool { return rows[0].InnerKurtosis.Verdict() == validate.Differs })
	if !seen {
		t.Errorf("no kurtosis differs; the last is %+v", r.Worst(8).InnerKurtosis)
	}
}

func TestFiniteSizeEffectsDoNotDiffer(t *testing.T) {
	node := func(delta, snr float64, ch channel.Channel) []se.Node {
		return []se.Node{{Delta: delta, NoiseVariance: se.NoiseVariance(snr), Channel: ch}}
	}
	illConditioned := se.Model{Prior: must(prior.BernoulliGaussian(0.1)), Nodes: node(1.5, math.Inf(1), nil)}
	illConditioned.Nodes[0].Spectrum, illConditioned.Protocol = must(spectrum.Conditioned(1e10)), network.Weighted
	for name, e := range map[string]validate.Experiment{
		"slow trials": {Model: se.Model{Prior: prior.Rademacher(), Nodes: node(0.8, 30, must(channel.Outlier(0.1, 5)))}, N: 1000, Trials: 50, Iterations: 15, Seed: 1},
		"rounding":    {Model: illConditioned, N: 4000, Trials: 10, Iterations: 5},
		"32 users":    {Model: se.Model{Prior: must(prior.QAM(16)), Nodes: node(2, 20, nil)}, N: 32, Trials: 500, Iterations: 7, Errors: true, Seed: 1},
	} {
		if r := report(t, e); max(r.Verdict(), r.GaussianVerdict(), r.RateVerdict()) == validate.Differs {
			t.Errorf("%s: %s", name, firstDifference(r))
		}
	}
}

// Without noise, signs show nothing of the norm, so the MSE gains up to (κ − 1)/(4N), with κ = 3/ρ.
func TestSignsHideTheNorm(t *testing.T) {
	const rho, n, last = 0.02, 10_000, 7
	m := se.Model{Prior: must(prior.BernoulliGaussian(rho)), Nodes: []se.Node{{Delta: 2, Channel: channel.Sign()}}}
	r := report(t, validate.Experiment{Model: m, N: n, Trials: 20, Iterations: last})
	end := r.Worst(last).MSE
	if want := (3/rho - 1) / (4 * n); math.Abs(r.HiddenNorm/want-1) > 0.01 || end.Mean-end.Predicted < want/4 {
		t.Errorf("%g is allowed and %g measured, want about %g", r.HiddenNorm, end.Mean-end.Predicted, want)
	}
	if r.Verdict() != validate.Inconclusive || r.GaussianVerdict() == validate.Differs {
		t.Errorf("%v: %s", r.Verdict(), firstDifference(r))
	}
}

// scaledTrial returns a trial with every measured value multiplied by a factor.
func scaledTrial(t *testing.T, trial validate.Trial, factor float64) validate.Trial {
	data := must(trial.MarshalBinary())
	for at := 8; at < len(data); at += 8 {
		value := math.Float64frombits(binary.LittleEndian.Uint64(data[at:]))
		binary.LittleEndian.PutUint64(data[at:], math.Float64bits(factor*value))
	}
	if err := trial.UnmarshalBinary(data); err != nil {
		t.Fatal(err)
	}
	return trial
}

// The ceiling for unlucky trials and a hidden norm must not excuse runs that are 0.5 dB high.
func TestRunsHalfADecibelHighDiffer(t *testing.T) {
	e := validate.Experiment{Model: figure3(), N: 100_000, Iterations: 15, Trials: 10, Seed: 3, Engine: sensing.MatrixFree}
	summary := must(validate.NewSummary(t.Context(), e))
	err := e.Each(t.Context(), nil, func(_ int, trial validate.Trial) error { return summary.Add(scaledTrial(t, trial, math.Pow(10, 0.05))) })
	if err != nil {
		t.Fatal(err)
	}
	if r := must(summary.Report(t.Context())); r.Worst(e.Iterations).MSE.Verdict() != validate.Differs {
		t.Errorf("the last row is %+v", r.Worst(e.Iterations).MSE)
	}
}

func TestAnInfiniteAllowanceJudgesNothing(t *testing.T) {
	m := se.Model{Prior: prior.Rademacher(), Nodes: []se.Node{{Delta: 2, NoiseVariance: 0.05}}}
	r := report(t, validate.Experiment{Model: m, N: 2000, Iterations: 8, Trials: 4})
	tally := r.Tally()
	if !r.Worst(8).MSE.Unbounded() || tally.Unbounded == 0 || tally.Judged+tally.Unbounded != 9 || r.Within(100) {
		t.Errorf("%+v, ending at %+v", tally, r.Worst(8).MSE)
	}
}
