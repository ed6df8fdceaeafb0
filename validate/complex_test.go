package validate_test

import (
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func circularSparse(rho float64) *prior.Prior {
	return must(prior.Circular(must(prior.BernoulliGaussian(rho))))
}

func TestComplexRunsFollowThePrediction(t *testing.T) {
	with := func(p *prior.Prior, delta, noise float64, ch channel.Channel, change func(*se.Model)) se.Model {
		m := chain(2, delta/2, ch)
		m.Prior, m.Nodes[0].NoiseVariance = p, noise
		if change != nil {
			change(&m)
		}
		return m
	}
	sparse, gaussian := circularSparse(0.2), must(prior.Circular(prior.Gaussian()))
	for name, m := range map[string]se.Model{
		"bg":     with(sparse, 0.5, 0.02, must(channel.Clip(1.5)), nil),
		"16-QAM": with(must(prior.QAM(16)), 2, 0.05, must(channel.Quantize(2, 0.5)), nil),
		"QPSK":   with(must(prior.PSK(4)), 2, 0.2, channel.Sign(), nil),
		"BPSK":   with(must(prior.PSK(2)), 0.5, 0.5, nil, nil),
		"8-PSK": with(must(prior.PSK(8)), 1.5, 0.1, nil, func(m *se.Model) {
			m.Protocol, m.Nodes[0].Spectrum = network.Weighted, must(spectrum.Conditioned(10))
		}),
		"abs":         with(gaussian, 2.5, 0.01, channel.Abs(), func(m *se.Model) { m.Overlap = 0.3 }),
		"soft":        with(sparse, 0.7, 0.02, nil, func(m *se.Model) { m.Denoiser = must(se.Soft(1)) }),
		"wrong prior": with(sparse, 0.6, 0.02, nil, func(m *se.Model) { m.Denoiser = se.Bayes(circularSparse(0.05)) }),
		"tracking":    with(sparse, 0.4, 0.02, nil, func(m *se.Model) { m.Graph, m.Protocol = must(network.Ring(4)), network.Tracking }),
	} {
		t.Run(name, func(t *testing.T) {
			_, undetected := m.Prior.Detector()
			e := validate.Experiment{
				Model: m, N: 10_000, Iterations: 4, Trials: 12, Engine: sensing.MatrixFree,
				Covariance: m.UsesVAMP() || m.CheckPairs() == nil, Errors: undetected == nil,
			}
			r := must(e.Run(t.Context()))
			if !r.Agrees() || !r.Gaussian() || !r.CovariancesAgree() || e.Errors && r.RateVerdict() == validate.Differs || largestGap(r) > 0.3 {
				t.Errorf("%v, Gaussian %v, covariances %v, rates %v, gap %.2f dB", r.Verdict(), r.GaussianVerdict(), r.CovarianceVerdict(), r.RateVerdict(), largestGap(r))
			}
		})
	}
}

func TestComplexDenseRuns(t *testing.T) {
	for _, s := range []*spectrum.Spectrum{nil, spectrum.Orthogonal()} {
		m := chain(1, 0.5, must(channel.Quantize(3, 0.6)))
		m.Prior, m.Protocol, m.Nodes[0].Spectrum = circularSparse(0.3), network.Central, s
		if r := must(validate.Experiment{Model: m, N: 700, Iterations: 3, Trials: 40}.Run(t.Context())); !r.Agrees() || largestGap(r) > 0.3 {
			t.Errorf("%v, with a gap of %.2f dB", r.Verdict(), largestGap(r))
		}
	}
}

func TestVerdictOnErrorRates(t *testing.T) {
	report := func(noise float64) *validate.Report {
		m := chain(1, 2, nil)
		m.Prior, m.Nodes[0].NoiseVariance = must(prior.QAM(4)), noise
		return must(validate.Experiment{Model: m, N: 20_000, Iterations: 5, Trials: 20, Engine: sensing.MatrixFree, Errors: true}.Run(t.Context()))
	}
	if got := report(0.05).RateVerdict(); got != validate.Inconclusive {
		t.Errorf("with a few errors in all, the verdict is %v", got)
	}
	many := report(0.3)
	if got := many.RateVerdict(); got != validate.Agrees {
		t.Errorf("with thousands of errors, the verdict is %v", got)
	}
	many.Rows[5][0].Rates[1].Predicted *= 1.2
	if got := many.RateVerdict(); got != validate.Differs {
		t.Errorf("with a BER that is a fifth off, the verdict is %v", got)
	}
}
