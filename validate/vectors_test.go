package validate_test

import (
	"math"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func TestSeveralVectorsFollowThePrediction(t *testing.T) {
	bg := must(prior.BernoulliGaussian(0.2))
	circular, pair := must(prior.Circular(bg)), network.Plan{Graph: must(network.Chain(2)), Protocol: network.Weighted}
	for name, m := range map[string]se.Model{
		"4 complex vectors": {Prior: must(prior.Joint(circular, 4)), Nodes: []se.Node{{Delta: 0.3, NoiseVariance: 1.5}}},
		"16 vectors":        {Prior: must(prior.Joint(bg, 16)), Nodes: []se.Node{{Delta: 0.3, NoiseVariance: 2.5}}},
		"a false-alarm rate, gains and a quantizer": {
			Prior: must(must(prior.Joint(bg, 3)).WithFalseAlarm(0.05)), Plan: pair, Groups: must(gains.New([][]float64{{2, 0.5}, {1, 0.5}})),
			Nodes: []se.Node{{Delta: 0.2, NoiseVariance: 0.5, Channel: must(channel.Quantize(2, 1))}},
		},
		"VAMP": {Prior: must(prior.Joint(bg, 3)), Plan: network.Plan{Protocol: network.Central}, Nodes: []se.Node{{Delta: 0.4, NoiseVariance: 0.5, Spectrum: must(spectrum.Conditioned(10))}}},
		"a wrong prior": {
			Prior: must(prior.Joint(bg, 3)), Denoiser: se.Bayes(must(prior.Joint(must(prior.BernoulliGaussian(0.1)), 3))),
			Nodes: []se.Node{{Delta: 0.5, NoiseVariance: 0.7}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			e := validate.Experiment{Model: m, N: 10_000, Iterations: 3, Trials: 16, Errors: true, Engine: sensing.MatrixFree, Seed: 1}
			r := must(e.Run(t.Context()))
			if gap := largestGap(r); !r.Agrees() || !r.Gaussian() || r.RateVerdict() == validate.Differs || gap > 0.2 {
				t.Errorf("MSE %v with a gap of %.3f dB, Gaussian %v, rates %v", r.Verdict(), gap, r.Gaussian(), r.RateVerdict())
			}
			for i, rate := range r.Rows[e.Iterations][0].Rates {
				if !(math.Abs(rate.Mean/rate.Predicted-1) < 0.12) {
					t.Errorf("rate %d is %g, and %g is predicted", i, rate.Mean, rate.Predicted)
				}
			}
		})
	}
}

// With one device in each group, the shared support must bring the error near the prediction, far below that of one vector.
func TestSeveralVectorsAtTheTrueSize(t *testing.T) {
	const devices = 200
	powers := make([]float64, devices)
	for c := range powers {
		powers[c] = float64(1 + c%3)
	}
	m := se.Model{
		Prior: must(prior.Joint(must(prior.BernoulliGaussian(0.1)), 6)), Groups: must(gains.New([][]float64{powers})),
		Nodes: []se.Node{{Delta: 0.25, NoiseVariance: 0.1}},
	}
	r := must(validate.Experiment{Model: m, N: devices, Iterations: 1, Trials: 20, TrueSize: true, Errors: true, Seed: 1}.Run(t.Context()))
	if end := r.Rows[1][0]; r.Diverged() > 0 || math.Abs(end.MSE.GapDB()) > 1.5 || end.Rates[0].Mean > 0.02 {
		t.Errorf("%d diverged, the gap is %.2f dB, and %g are missed", r.Diverged(), end.MSE.GapDB(), end.Rates[0].Mean)
	}
}
