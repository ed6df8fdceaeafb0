package denoise

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/prior"
)

// For a Gaussian signal, r is Gaussian and X = slope·r + independent noise, so the
// moments of soft thresholding are closed forms.
func TestThresholdingInClosedForm(t *testing.T) {
	in := Input{Gain: 0.8, Noise: 0.3, Claimed: 0.5}
	spread := math.Sqrt(in.Gain*in.Gain + in.Noise)
	for name, c := range map[string]struct {
		denoiser  Denoiser
		threshold float64
	}{"soft": {must(Soft(1.3)), 1.3 * math.Sqrt(in.Noise)}, "lasso": {must(Lasso(2)), 2 * in.Claimed}} {
		u := c.threshold / spread
		passed := math.Erfc(u / math.Sqrt2)
		power := spread * spread * ((1+u*u)*passed - 2*u*math.Exp(-u*u/2)/math.Sqrt(2*math.Pi))
		overlap := in.Gain * passed // by Stein's lemma
		want := Estimate{MSE: 1 - 2*overlap + power, Power: power, Bias: power - overlap, Claimed: in.Claimed * passed}
		got := must(Expect(prior.Gaussian(), c.denoiser, in))
		if max(math.Abs(got.MSE-want.MSE), math.Abs(got.Power-want.Power), math.Abs(got.Bias-want.Bias), math.Abs(got.Claimed-want.Claimed)) > 1e-12 {
			t.Errorf("%s: %+v, want %+v", name, got, want)
		}
	}
}

func TestMatchedPosteriorMeanHasTheMMSE(t *testing.T) {
	for _, signal := range []*prior.Prior{prior.Laplace(), must(prior.PAM(4)), must(prior.QAM(16)), must(prior.Circular(must(prior.BernoulliGaussian(0.2))))} {
		const noise = 0.07
		got, want := must(Expect(signal, Bayes(signal), Input{Gain: 1, Noise: noise, Claimed: noise})), must(signal.MMSE(1/noise)).MMSE
		if math.Abs(got.MSE/want-1) > 1e-10 || math.Abs(got.Claimed/want-1) > 1e-10 || math.Abs(got.Bias) > 1e-11 {
			t.Errorf("%+v, want an MSE of %g", got, want)
		}
	}
}

func TestComplexThresholdingMatchesSampling(t *testing.T) {
	const samples, noise, alpha = 200_000, 0.2, 1.1
	signal := must(prior.Circular(must(prior.BernoulliGaussian(0.3))))
	rng := rand.New(rand.NewPCG(1, 1))
	threshold := alpha * math.Sqrt(noise)
	var mse, slope float64
	for range samples {
		x := signal.SampleComplex(rng)
		r := x + complex(math.Sqrt(noise/2), 0)*complex(rng.NormFloat64(), rng.NormFloat64())
		kept := max(1-threshold/cmplx.Abs(r), 0)
		miss := cmplx.Abs(complex(kept, 0)*r - x)
		mse += miss * miss / samples
		if kept > 0 {
			slope += (1 + kept) / 2 / samples
		}
	}
	got := must(Expect(signal, must(Soft(alpha)), Input{Gain: 1, Noise: noise, Claimed: noise}))
	if math.Abs(got.MSE/mse-1) > 0.02 || math.Abs(got.Claimed/noise/slope-1) > 0.02 {
		t.Errorf("%+v, want an MSE of %g and a slope of %g", got, mse, slope)
	}
}
