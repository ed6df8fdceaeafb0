package validate_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate"
)

var (
	experiments     = flag.Int("experiments", 12, "the number of random experiments in TestTruePredictionsDoNotDiffer")
	firstExperiment = flag.Int("first-experiment", 0, "the index of the first of them")
)

type named[T any] struct {
	name  string
	value T
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// drawExperiment returns a small experiment on a Bayes-optimal model, with its description.
func drawExperiment(index int) (validate.Experiment, string) {
	rng := rand.New(rand.NewPCG(uint64(index), 21))
	signal := pick(rng, calibrationPriors...)
	output := pick(rng, calibrationChannels...)
	if _, err := channel.InPlane(output.value); err != nil && signal.value.Complex() {
		output = calibrationChannels[0]
	}
	nodes := pick(rng, 1, 1, 2, 4)
	delta := 0.3 * math.Pow(10, rng.Float64())
	snr := pick(rng, 5, 15, 30, 50, math.Inf(1))
	m := se.Model{Prior: signal.value, Nodes: []se.Node{{Delta: delta / float64(nodes), NoiseVariance: se.NoiseVariance(snr), Channel: output.value}}}
	m.Graph = must(network.Chain(nodes))
	m.Protocol = pick(rng, network.Propagation, network.Weighted, network.Naive)
	kappa := pick(rng, 0, 0, 0, 0, 1.0, 30)
	if kappa > 0 {
		m.Nodes[0].Spectrum, m.Protocol = must(spectrum.Conditioned(kappa)), network.Weighted
	}
	e := validate.Experiment{
		Model: m, N: pick(rng, 500, 1000, 2000, 4000), Trials: pick(rng, 5, 20, 50), Iterations: pick(rng, 6, 12), Seed: uint64(index),
	}
	_, err := signal.value.Detector()
	e.Errors = err == nil
	return e, fmt.Sprintf("%d: %s, %s, δ = %.3f, %g dB, %d nodes, %v, κ = %g, N = %d, %d trials", index, signal.name, output.name, delta, snr, nodes, m.Protocol, kappa, e.N, e.Trials)
}

var calibrationPriors = []named[*prior.Prior]{
	{"bg 0.1", must(prior.BernoulliGaussian(0.1))}, {"bg 0.02", must(prior.BernoulliGaussian(0.02))}, {"gauss", prior.Gaussian()},
	{"rademacher", prior.Rademacher()}, {"pam 4", must(prior.PAM(4))}, {"qpsk", must(prior.QAM(4))},
}

var calibrationChannels = []named[channel.Channel]{
	{"linear", channel.Linear()}, {"linear", channel.Linear()}, {"sign", channel.Sign()}, {"clip", must(channel.Clip(1))},
	{"quantize", must(channel.Quantize(2, 1))}, {"outlier", must(channel.Outlier(0.1, 5))}, {"relu", channel.ReLU()},
}

// The manual's figures are from this test with -experiments 3000 -first-experiment 4000 -v.
func TestTruePredictionsDoNotDiffer(t *testing.T) {
	var mse, gaussian, rates [validate.Differs + 1]int
	diverged := 0
	for index := *firstExperiment; index < *firstExperiment+*experiments; index++ {
		e, description := drawExperiment(index)
		r := report(t, e)
		if r.Diverged() > 0 {
			diverged++
			t.Logf("%s: %d trials diverged", description, r.Diverged())
			continue
		}
		mse[r.Verdict()]++
		gaussian[r.GaussianVerdict()]++
		rates[r.RateVerdict()]++
		if max(r.Verdict(), r.GaussianVerdict(), r.RateVerdict()) == validate.Differs {
			t.Logf("%s: %s", description, firstDifference(r))
		}
	}
	t.Logf("by verdict: MSE %v, Theorem 1 %v, error rates %v; %d had a trial that diverged", mse, gaussian, rates, diverged)
	if allowed := *experiments / 500; mse[validate.Differs] > allowed {
		t.Errorf("%d of %d true predictions differ", mse[validate.Differs], *experiments)
	}
}

func firstDifference(r *validate.Report) string {
	for kind, name := range []string{"MSE", "inner variance", "outer variance", "inner kurtosis", "outer kurtosis", "first rate", "second rate"} {
		for t, rows := range r.Rows {
			for _, row := range rows {
				c := [...]validate.Comparison{row.MSE, row.InnerVariance, row.OuterVariance, row.InnerKurtosis, row.OuterKurtosis, row.Rates[0], row.Rates[1]}[kind]
				if c.Verdict() == validate.Differs {
					return fmt.Sprintf("%s at t = %d is %.3g against %.3g, allowed %.3g dB; median MSE %.3g", name, t, c.Mean, c.Predicted, c.AllowanceDB(), row.Median)
				}
			}
		}
	}
	return ""
}
