package denoise_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/prior"
)

// A hard threshold's Onsager term counts its two jumps, in the prediction and in a run.
func TestFunctionCountsJumps(t *testing.T) {
	const alpha, noise = 1.5, 0.4
	passes := func(r, tau float64) float64 { return max(0, math.Copysign(1, math.Abs(r)-alpha*tau)) }
	hard, err := denoise.FromFunction(denoise.Function{
		Value: func(r, tau float64) float64 { return r * passes(r, tau) }, Slope: passes,
		Marks: func(tau float64) ([]float64, error) { return []float64{-alpha * tau, alpha * tau}, nil },
	})
	if err != nil || !denoise.Jumps(hard) {
		t.Fatal("no jump was found", err)
	}
	cut := alpha * math.Sqrt(noise/(1+noise))
	want := 2 * (normal.Tail(cut) + cut*normal.Density(cut))
	e, err := denoise.Expect(prior.Gaussian(), hard, denoise.Input{Gain: 1, Noise: noise, Claimed: 1})
	if err != nil || math.Abs(e.Claimed-want) > 1e-11 || math.Abs(e.Power-(1+noise)*want) > 1e-11 {
		t.Errorf("got %+v, %v; want a mean slope of %v", e, err, want)
	}
	const draws = 200_000
	rule, rng, slope := hard.Tune(1, noise), rand.New(rand.NewPCG(1, 1)), 0.0
	for range draws {
		f, _ := rule.Apply(math.Sqrt(1+noise) * rng.NormFloat64())
		slope += f.Slope / draws
	}
	if math.Abs(slope-want) > 0.008 {
		t.Errorf("a run's mean slope is %v, want %v", slope, want)
	}
}

func TestFunctionRefusesNaN(t *testing.T) {
	log := func(r, _ float64) float64 { return math.Log(r) }
	if _, err := denoise.FromFunction(denoise.Function{Value: log, Slope: log}); err == nil {
		t.Error("log(r) was accepted")
	}
}

// The Wiener filter's error is orthogonal to its estimate at every input, so the integrand of the bias is only rounding error.
func TestFunctionMayBeThePosteriorMean(t *testing.T) {
	gain := func(_, tau float64) float64 { return 1 / (1 + tau*tau) }
	wiener, err := denoise.FromFunction(denoise.Function{
		Value: func(r, tau float64) float64 { return r * gain(r, tau) }, Slope: gain,
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, noise := range []float64{1e-5, 1e-3, 1, 100} {
		want := noise / (1 + noise)
		e, err := denoise.Expect(prior.Gaussian(), wiener, denoise.Input{Gain: 1, Noise: noise, Claimed: noise})
		if err != nil || math.Abs(e.MSE-want) > 1e-11*want || math.Abs(e.Bias) > 1e-11*want {
			t.Errorf("noise %g: got %+v, %v; want an MSE of %g and no bias", noise, e, err, want)
		}
	}
}
