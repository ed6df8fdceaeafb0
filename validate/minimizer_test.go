package validate_test

import (
	"errors"
	"math"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func TestTrueMinimizersMatchTheirFixedPoints(t *testing.T) {
	sparse := must(prior.BernoulliGaussian(0.1))
	for name, m := range map[string]se.Model{
		"a LASSO whose iteration is unstable": {Prior: sparse, Nodes: []se.Node{{Delta: 0.15, NoiseVariance: 0.01}}, Penalty: must(denoise.L1(1.5))},
		"sparse logistic regression": {
			Prior: sparse, Nodes: []se.Node{{Delta: 2, Channel: must(channel.Logistic(1))}}, Scaling: se.Rows,
			Loss: denoise.Logistic(), Penalty: must(denoise.L1(0.5)),
		},
		"Huber's loss on clipped values": {
			Prior: sparse, Nodes: []se.Node{{Delta: 1.5, NoiseVariance: 0.05, Channel: must(channel.Clip(1))}},
			Loss: must(denoise.Huber(0.3)), Penalty: must(denoise.ElasticNet(0.1, 0.1)),
		},
	} {
		report := must(validate.Experiment{Model: m, N: 2000, Trials: 20, Seed: 1, Errors: true, Engine: sensing.MatrixFree}.Run(t.Context()))
		row := report.Rows[0][0]
		if !report.Minimized || !(report.Residual > 0 && report.Residual <= 5e-4) || report.Diverged() > 0 {
			t.Errorf("%s: a residual of %g, and %d trials without a minimizer", name, report.Residual, report.Diverged())
		}
		for i, c := range []validate.Comparison{row.MSE, row.Scores.Bias, row.Scores.Spread, row.Rates[0], row.Rates[1], row.Scores.TestError} {
			if applies := i < 5 || m.HasTestError(); applies && (!c.Judged || !c.Agrees() || math.Abs(c.Mean/c.Predicted-1) > 0.1) {
				t.Errorf("%s: quantity %d is %+v", name, i, c)
			}
		}
	}
}

// Under cp unequal nodes minimize no plain sum, so the trials run the iteration, and follow its whole course.
func TestDecentralizedRunsWithALossFollowThePrediction(t *testing.T) {
	labels := must(channel.Logistic(2))
	m := se.Model{
		Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 1, Channel: labels}, {Delta: 2, Channel: labels}}, Plan: network.Plan{Graph: must(network.Chain(3))},
		Scaling: se.Rows, Loss: denoise.Logistic(), Penalty: must(denoise.ElasticNet(0.1, 0.5)),
	}
	report := must(validate.Experiment{Model: m, N: 5000, Iterations: 6, Trials: 4, Seed: 1, Errors: true, Engine: sensing.MatrixFree}.Run(t.Context()))
	if report.Minimized || !report.Agrees() || !report.Gaussian() || report.RateVerdict() == validate.Differs || largestGap(report) > 0.3 {
		t.Errorf("the verdict is %v, with a gap of %g dB", report.Verdict(), largestGap(report))
	}
}

func TestNothingToValidateWithoutAMinimizer(t *testing.T) {
	m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 0.5}}, Loss: denoise.Square()}
	if err := (validate.Experiment{Model: m, N: 100, Trials: 1}).Validate(t.Context()); !errors.Is(err, validate.ErrNoMinimizer) {
		t.Error(err)
	}
}
