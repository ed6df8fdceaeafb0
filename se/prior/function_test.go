package prior_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/function"
	"example.com/dgamp/se/prior"
)

func byLog(log func(float64) float64, rho float64) *prior.Prior {
	return must(prior.FromFunction(function.Real{At: func(x float64) float64 { return 7 * math.Exp(log(x)) }, Log: log}, rho))
}

func TestFunctionMatchesClosedForms(t *testing.T) {
	for name, pair := range map[string][2]*prior.Prior{
		"laplace": {byLog(func(x float64) float64 { return -math.Sqrt2 * math.Abs(x) }, 1), prior.Laplace()},
		"shifted slab": {
			byLog(func(x float64) float64 { return -(x - 1) * (x - 1) }, 0.3),
			must(prior.Mixture(prior.Component{Weight: 0.3, Mean: 1, Variance: 0.5}, prior.Component{Weight: 0.7})),
		},
	} {
		got, want := pair[0], pair[1]
		checkSampler(t, got)
		checkIdentities(t, got)
		if got.Symmetric() != want.Symmetric() || len(got.Atoms()) != len(want.Atoms()) {
			t.Errorf("%s: symmetric %v, atoms %v", name, got.Symmetric(), got.Atoms())
		}
		for _, snr := range []float64{1e-6, 0.3, 40, 1e6, 1e100} {
			a, b := must(got.DirectMMSE(snr)), must(want.MMSE(snr))
			if !near(a.MMSE, b.MMSE, 1e-12) || !near(a.Explained, b.Explained, 1e-10) {
				t.Errorf("%s at SNR %g: %v, want %v", name, snr, a, b)
			}
		}
		const noise = 0.01
		table, exact, rng := prior.Tabulated(got.Observe(noise)), want.Observe(noise), rand.New(rand.NewPCG(1, 1))
		for range 200 {
			r := 15 * rng.NormFloat64() * rng.Float64()
			a, b := must(table.Posterior(r)), must(exact.Posterior(r))
			if !(math.Abs(a.Mean-b.Mean)+math.Abs(a.Shift-b.Shift) < 1e-9) || !near(a.Variance, b.Variance, 1e-8) {
				t.Fatalf("%s at r = %g: tabulated %+v, want %+v", name, r, a, b)
			}
		}
	}
}
