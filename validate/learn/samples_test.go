package learn_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/learn"
)

func TestFitPriorFindsTheMixture(t *testing.T) {
	truth, err := prior.Mixture(prior.Component{Weight: 0.1, Mean: -3, Variance: 1}, prior.Component{Weight: 0.3, Mean: 2, Variance: 0.1}, prior.Component{Weight: 0.6})
	if err != nil {
		t.Fatal(err)
	}
	rng, samples := rand.New(rand.NewPCG(1, 1)), make([]float64, 4000)
	for i := range samples {
		samples[i] = truth.Sample(rng)
	}
	fitted, err := learn.FitPrior(samples)
	if err != nil || !slices.EqualFunc(fitted.Components(), truth.Components(), func(a, b prior.Component) bool {
		return math.Abs(a.Weight-b.Weight) < 0.02 && math.Abs(a.Mean-b.Mean) <= 0.15*math.Sqrt(b.Variance) && math.Abs(a.Variance-b.Variance) <= 0.2*b.Variance
	}) {
		t.Errorf("got %v, %v", fitted.Components(), err)
	}
	levels, err := learn.FitPrior(slices.Repeat([]float64{-1, 1}, 20))
	if err != nil || !levels.Equal(prior.Rademacher()) {
		t.Errorf("two levels give %v, %v", levels.Components(), err)
	}
	for _, bad := range [][]float64{{1, 2, 3}, make([]float64, 50), slices.Repeat([]float64{2}, 50), append(samples, math.NaN())} {
		if _, err := learn.FitPrior(bad); err == nil {
			t.Errorf("%d bad samples were accepted", len(bad))
		}
	}
}
