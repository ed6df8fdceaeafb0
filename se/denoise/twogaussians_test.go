package denoise

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/prior"
)

func TestPairMomentsMatchQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	drawPrior := func(components int) *prior.Prior {
		if components == 2 && rng.IntN(2) == 0 {
			return must(prior.BernoulliGaussian(decades(-4, 0)))
		}
		mixture := make([]prior.Component, components)
		for k := range mixture {
			mixture[k] = prior.Component{Weight: 1 / float64(components), Variance: decades(-4, 1)}
		}
		return must(prior.Mixture(mixture...))
	}
	const trials = 3000
	served := 0
	for range trials {
		p := Problem{Signal: drawPrior(1 + rng.IntN(3)), Denoiser: Bayes(drawPrior(2))}
		in := Input{Gain: 1, Noise: decades(-12, 2)}
		if rng.IntN(10) == 0 {
			in.Noise = decades(-200, -12)
		}
		in.Claimed = in.Noise * decades(-2, 2)
		if rng.IntN(10) == 0 {
			in.Claimed = in.Noise * decades(-20, 20)
		}
		if rng.IntN(2) == 0 {
			in.Gain = math.Exp(rng.NormFloat64() * min(math.Sqrt(in.Noise), 1))
		}
		got, ok := p.sumTwoGaussians(in)
		if !ok {
			continue
		}
		served++
		want, err := p.integrateMoments(in)
		if err != nil {
			t.Fatal(err)
		}
		near := func(got, want, scale float64) bool { return math.Abs(got-want) <= Tolerance*scale }
		if !near(got.MSE, want.MSE, want.MSE) || !near(got.Power, want.Power, want.Power) || !near(got.Claimed, want.Claimed, want.Claimed) ||
			!near(got.Bias, want.Bias, want.MSE+math.Abs(want.Bias)) {
			t.Errorf("%v as %v at %+v: got %+v, want %+v", p.Signal.Law, p.Denoiser.(bayes).prior.Law, in, got, want)
		}
	}
	if served < trials*9/10 {
		t.Errorf("the sums served %d of %d inputs", served, trials)
	}
}

func TestPairMomentsDeclineOtherModels(t *testing.T) {
	sparse := must(prior.BernoulliGaussian(0.1))
	for name, p := range map[string]Problem{
		"signal with means":    {Signal: prior.Rademacher(), Denoiser: Bayes(sparse)},
		"assumed with means":   {Signal: sparse, Denoiser: Bayes(must(prior.Bernoulli(0.1)))},
		"one assumed":          {Signal: sparse, Denoiser: Bayes(prior.Gaussian())},
		"signal of no mixture": {Signal: prior.Laplace(), Denoiser: Bayes(sparse)},
		"thresholding":         {Signal: sparse, Denoiser: soft{alpha: 1}},
	} {
		if _, ok := p.sumTwoGaussians(Input{Gain: 1, Noise: 0.1, Claimed: 0.1}); ok {
			t.Errorf("%s was served", name)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
