package validate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var sparse = must(prior.BernoulliGaussian(0.1))

func chain(nodes int, delta float64, ch channel.Channel) se.Model {
	return se.Model{
		Prior: sparse, Plan: network.Plan{Graph: must(network.Chain(nodes))},
		Nodes: []se.Node{{Delta: delta, NoiseVariance: 1e-3, Channel: ch}},
	}
}

func figure2() se.Model { return chain(4, 0.075, nil) }
func figure3() se.Model { return chain(4, 0.2, must(channel.Clip(2))) }

func largestGap(r *validate.Report) (gap float64) {
	for _, rows := range r.Rows {
		for _, row := range rows {
			gap = max(gap, math.Abs(row.MSE.GapDB()))
		}
	}
	return gap
}

// follows runs an experiment, and asks for every verdict and for a gap in dB.
func follows(t *testing.T, e validate.Experiment, toleranceDB float64) {
	t.Helper()
	e.Engine, e.Seed = sensing.MatrixFree, 1
	r, err := e.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if gap := largestGap(r); !r.Agrees() || !r.Gaussian() || !r.CovariancesAgree() || gap > toleranceDB {
		t.Errorf("agrees %v, Gaussian %v, covariances %v, %d diverged, gap %.3f dB", r.Agrees(), r.Gaussian(), r.CovariancesAgree(), r.Diverged(), gap)
	}
}

func TestEveryProtocolFollowsThePrediction(t *testing.T) {
	for _, protocol := range []network.Protocol{network.Propagation, network.Weighted, network.Naive, network.Central} {
		t.Run(protocol.String(), func(t *testing.T) {
			m := figure3()
			m.Protocol = protocol
			follows(t, validate.Experiment{Model: m, N: 100_000, Iterations: 15, Trials: 10}, 0.3)
			m = figure2()
			m.Protocol = protocol
			follows(t, validate.Experiment{Model: m, N: 6400, Iterations: 45, Trials: 20}, math.Inf(1))
		})
	}
}

func TestTrackingFollowsThePrediction(t *testing.T) {
	lossy := network.Plan{Graph: must(network.NewDirected(4, []network.Edge{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}})), LinkLoss: 0.3, ConsensusIters: 2}
	for name, plan := range map[string]network.Plan{"directed and lossy": lossy, "plain": {Graph: must(network.Ring(4)), Plain: true}} {
		t.Run(name, func(t *testing.T) {
			m := figure3()
			m.Plan, m.Protocol = plan, network.Tracking
			m.Nodes = append(m.Nodes, se.Node{Delta: 0.1, NoiseVariance: 0.01})
			follows(t, validate.Experiment{Model: m, N: 50_000, Iterations: 7, Trials: 12, Covariance: true}, 0.3)
		})
	}
}

func TestVAMPFollowsThePrediction(t *testing.T) {
	conditioned := must(spectrum.Conditioned(100))
	m := chain(3, 0.3, must(channel.Quantize(3, 0.5)))
	m.Protocol, m.LocalIters = network.Weighted, []int{2, 1}
	m.Nodes[0].Spectrum = conditioned
	m.Nodes = append(m.Nodes, se.Node{Delta: 1.2, NoiseVariance: 0.1, Spectrum: spectrum.Orthogonal()})
	follows(t, validate.Experiment{Model: m, N: 20_000, Iterations: 6, Trials: 16, Covariance: true}, 0.3)

	m = chain(1, 2, channel.Abs())
	m.Prior, m.Protocol, m.Overlap = prior.Gaussian(), network.Central, 0.3
	m.Nodes[0].Spectrum = spectrum.Orthogonal()
	follows(t, validate.Experiment{Model: m, N: 20_000, Iterations: 4, Trials: 10}, 0.3)
}

func TestSchedulesAndCovariances(t *testing.T) {
	for _, protocol := range []network.Protocol{network.Propagation, network.Weighted, network.Central} {
		m := figure3()
		m.Protocol, m.LocalIters, m.ConsensusIters = protocol, []int{2, 1}, 2
		m.Nodes = append(m.Nodes, se.Node{Delta: 0.1, NoiseVariance: 0.01})
		follows(t, validate.Experiment{Model: m, N: 30_000, Iterations: 6, Trials: 20, Covariance: true}, 0.4)
	}
}

func TestEveryModelAgreesWithRuns(t *testing.T) {
	with := func(delta float64, ch channel.Channel, change func(*se.Model)) se.Model {
		m := chain(2, delta/2, ch)
		m.Nodes[0].NoiseVariance = 0.03
		if change != nil {
			change(&m)
		}
		return m
	}
	signal := func(p *prior.Prior) func(*se.Model) { return func(m *se.Model) { m.Prior = p } }
	for name, m := range map[string]se.Model{
		"gauss":      with(2, nil, signal(prior.Gaussian())),
		"rademacher": with(0.5, nil, signal(prior.Rademacher())),
		"bernoulli":  with(0.25, nil, signal(must(prior.Bernoulli(0.2)))),
		"pam":        with(1, nil, signal(must(prior.PAM(4)))),
		"laplace":    with(0.8, nil, signal(prior.Laplace())),
		"mixture":    with(0.6, nil, signal(must(prior.Mixture(prior.Component{Weight: 0.7, Mean: 0.3}, prior.Component{Weight: 0.3, Mean: -1, Variance: 2})))),
		"sign":       with(1.5, channel.Sign(), nil),
		"relu":       with(0.8, channel.ReLU(), nil),
		"quantize":   with(0.9, must(channel.Quantize(2, 1)), nil),
		"logistic":   with(2, must(channel.Logistic(4)), nil),
		"outlier":    with(0.6, must(channel.Outlier(0.1, 5)), nil),
		"abs":        with(2, channel.Abs(), signal(prior.Gaussian())),
		"rows":       with(0.6, must(channel.Clip(1)), func(m *se.Model) { m.Scaling = se.Rows }),
		"soft":       with(0.6, nil, func(m *se.Model) { m.Denoiser = must(se.Soft(1.3)) }),
		"lasso":      with(0.6, nil, func(m *se.Model) { m.Denoiser = must(se.Lasso(2)) }),
		"mismatch": with(0.8, must(channel.Clip(1)), func(m *se.Model) {
			m.Denoiser, m.Nodes[0].AssumedNoise = se.Bayes(must(prior.BernoulliGaussian(0.3))), new(0.1)
		}),
	} {
		t.Run(name, func(t *testing.T) {
			follows(t, validate.Experiment{Model: m, N: 20_000, Iterations: 6, Trials: 12, Covariance: name == "soft" || name == "mismatch" || name == "bernoulli"}, 0.4)
		})
	}
}

func TestNoiseFreeRunsUseDoublePrecision(t *testing.T) {
	m := chain(1, 0.8, nil)
	m.Nodes[0].NoiseVariance = 0
	r := must(validate.Experiment{Model: m, N: 20_000, Iterations: 60, Trials: 2, Engine: sensing.MatrixFree}.Run(t.Context()))
	if end := r.Worst(60).MSE.Mean; !r.Agrees() || end > 1e-24 {
		t.Errorf("agrees %v, final MSE %g", r.Agrees(), end)
	}
}

// understated reports too small a slope. With soft thresholding on a linear
// channel the slope enters nothing but the Onsager term.
type understated struct {
	se.Denoiser
	se.Rule
}

func (u understated) Tune(claimed, actual float64) se.Rule {
	return understated{Rule: u.Denoiser.Tune(claimed, actual)}
}

func (u understated) Apply(r float64) (se.Denoised, error) {
	f, err := u.Rule.Apply(r)
	f.Slope *= 0.7
	return f, err
}

func TestWrongOnsagerTermFails(t *testing.T) {
	e := validate.Experiment{Model: chain(4, 0.15, nil), N: 30_000, Iterations: 15, Trials: 20, Engine: sensing.MatrixFree, Covariance: true}
	e.Model.Denoiser = must(se.Soft(1.3))
	right := must(e.Run(t.Context()))
	e.Model.Denoiser = understated{Denoiser: e.Model.Denoiser}
	wrong := must(e.Run(t.Context()))
	if math.Abs(wrong.Worst(15).MSE.Predicted/right.Worst(15).MSE.Predicted-1) > 1e-9 {
		t.Fatal("the prediction changed, so more than the Onsager term is wrong")
	}
	if !right.Agrees() || !right.Gaussian() || !right.Within(0.3) || wrong.Agrees() || wrong.Gaussian() || wrong.Within(0.3) {
		t.Errorf("gaps of %.2f and %.2f dB got the wrong verdicts", largestGap(right), largestGap(wrong))
	}
	if wrong.Verdict() != validate.Differs || right.CovarianceVerdict() != validate.Agrees || !right.CovariancesAgree() || wrong.CovariancesAgree() {
		t.Errorf("the wrong runs get %v, and the covariances %v and %v", wrong.Verdict(), right.CovarianceVerdict(), wrong.CovarianceVerdict())
	}
}

// Each node has 6 rows, so by the last iterations it has seen its whole matrix.
func TestEnginesAgreeInDistribution(t *testing.T) {
	const trials, iterations = 1500, 10
	var samples [2][iterations + 1][]float64
	for i, engine := range []sensing.Engine{sensing.Dense, sensing.MatrixFree} {
		e := validate.Experiment{Model: chain(3, 0.25, nil), N: 24, Iterations: iterations, Trials: 1, Engine: engine}
		e.Model.Prior, e.Model.Nodes[0].NoiseVariance = must(prior.BernoulliGaussian(0.3)), 0.02
		for trial := range trials {
			e.Seed = uint64(i*trials + trial)
			for now, rows := range must(e.Run(t.Context())).Rows {
				samples[i][now] = append(samples[i][now], rows[0].MSE.Mean)
			}
		}
	}
	for now := range iterations + 1 {
		distance := stat.KolmogorovSmirnov(slices.Sorted(slices.Values(samples[0][now])), nil, slices.Sorted(slices.Values(samples[1][now])), nil)
		if critical := 1.95 * math.Sqrt(2.0/trials); distance > critical { // p = 0.001
			t.Errorf("iteration %d: Kolmogorov–Smirnov distance %.4f, above %.4f", now, distance, critical)
		}
	}
}

func TestConcurrentWorkersGiveTheSameReport(t *testing.T) {
	for _, engine := range []sensing.Engine{sensing.Dense, sensing.MatrixFree} {
		e := validate.Experiment{Model: figure3(), N: 300, Iterations: 8, Trials: 9, Engine: engine, Workers: 1, Damping: 0.9}
		one := must(e.Run(t.Context()))
		e.Workers = 4
		if !reflect.DeepEqual(one, must(e.Run(t.Context()))) {
			t.Errorf("%v: the report depends on the workers", engine)
		}
	}
}

func TestDivergedTrialsAreCountedAndKept(t *testing.T) {
	m := chain(1, 0.6, nil)
	m.Denoiser = must(se.Soft(0.6))
	r := must(validate.Experiment{Model: m, N: 10, Iterations: 60, Trials: 200}.Run(t.Context()))
	if end := r.Worst(60); r.Diverged() == 0 || r.Agrees() || end.MSE.Mean < 1e3*float64(r.Diverged())/200 || math.IsInf(end.MSE.Mean, 0) {
		t.Errorf("%d diverged, and the mean is %g", r.Diverged(), end.MSE.Mean)
	}
}

func TestMemoryIsCheckedFirst(t *testing.T) {
	e := validate.Experiment{Model: figure3(), N: 1_000_000, Iterations: 25, Trials: 1, Memory: 4 << 30}
	var tooLarge *validate.MemoryError
	if err := e.Validate(t.Context()); !errors.As(err, &tooLarge) || tooLarge.Need < 3.2e12 {
		t.Errorf("dense: %v", err)
	}
	e.Engine = sensing.MatrixFree
	if err := e.Validate(t.Context()); err != nil {
		t.Errorf("matrix-free: %v", err)
	}
}

func BenchmarkTrial(b *testing.B) {
	for _, engine := range []sensing.Engine{sensing.Dense, sensing.MatrixFree} {
		b.Run(engine.String(), func(b *testing.B) {
			e := validate.Experiment{Model: figure2(), N: 6400, Iterations: 60, Trials: b.N, Engine: engine, Workers: 1}
			must(e.Run(b.Context()))
		})
	}
}

func ExampleExperiment_Run() {
	signal, _ := prior.BernoulliGaussian(0.1)
	report, err := validate.Experiment{
		Model: se.Model{Prior: signal, Nodes: []se.Node{{Delta: 0.6, NoiseVariance: 1e-3}}},
		N:     20_000, Iterations: 15, Trials: 8, Engine: sensing.MatrixFree,
	}.Run(context.Background())
	if err != nil {
		fmt.Println(err)
		return
	}
	end := report.Worst(15).MSE
	fmt.Printf("predicted %.1f dB, within 0.3 dB: %v\n", se.Decibels(end.Predicted), math.Abs(end.GapDB()) < 0.3)
	// Output: predicted -38.5 dB, within 0.3 dB: true
}
