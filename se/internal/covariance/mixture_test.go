package covariance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

func mustPrior(p *prior.Prior, err error) *prior.Prior {
	if err != nil {
		panic(err)
	}
	return p
}

func pairsOf(tb testing.TB, p *prior.Prior) *Integrator {
	tb.Helper()
	integrator, err := New(&model.Model{Prior: p, Nodes: []model.Node{{Delta: 1, NoiseVariance: 1e-3}}}, 0)
	if err != nil {
		tb.Fatal(err)
	}
	return integrator
}

// matchedKey returns the key and the tolerance of two Bayes-optimal inputs. The
// tolerance is 0 if either gives exact recovery.
func matchedKey(tb testing.TB, p *prior.Prior, early, late, shared float64) (errorKey, float64) {
	tb.Helper()
	var inputs [2]denoise.Input
	var mse [2]float64
	for i, noise := range [2]float64{early, late} {
		split, err := p.MMSE(1 / noise)
		if err != nil {
			tb.Fatal(err)
		}
		inputs[i] = denoise.Input{Gain: 1, Noise: noise, Claimed: noise}
		mse[i] = split.MMSE
	}
	return errorKey{early: inputs[0], late: inputs[1], noise: shared}, Tolerance(mse[0], mse[1])
}

// drawNoises draws two noise variances from 1e-12 to 10 and their covariance:
// far apart or all but equal, and nested, nearly singular or anything.
func drawNoises(rng *rand.Rand) (early, late, shared float64) {
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	late = decades(-12, 1)
	if rng.IntN(2) == 0 {
		late = decades(-3, 0)
	}
	early = late * (1 + decades(-12, 0))
	if rng.IntN(2) == 0 {
		early = late * decades(-1, 4)
	}
	most := math.Sqrt(early * late)
	switch rng.IntN(4) {
	case 0:
		return early, late, min(early, late)
	case 1:
		return early, late, most * (1 - decades(-13, -1))
	case 2:
		return early, late, min(early, late) * (1 - decades(-10, 0))
	}
	return early, late, most * (1.5*rng.Float64() - 0.5)
}

func TestMixtureCovarianceMatchesAdaptive(t *testing.T) {
	const draws = 30
	for _, c := range []struct {
		name   string
		prior  *prior.Prior
		served float64 // the least share of the draws that the fast path takes
	}{
		{name: "bg", prior: mustPrior(prior.BernoulliGaussian(0.1)), served: 1},
		{name: "sparse", prior: mustPrior(prior.BernoulliGaussian(1e-4)), served: 1},
		{name: "dense", prior: mustPrior(prior.BernoulliGaussian(0.95)), served: 1},
		{name: "gauss", prior: prior.Gaussian(), served: 1},
		{name: "rademacher", prior: prior.Rademacher(), served: 1},
		{name: "bernoulli", prior: mustPrior(prior.Bernoulli(0.05)), served: 1},
		{name: "pam", prior: mustPrior(prior.PAM(5)), served: 0.9},
		{name: "remote", served: 1, prior: mustPrior(prior.Mixture(
			prior.Component{Weight: 0.9, Mean: 1e6},
			prior.Component{Weight: 0.1, Mean: 1e6 + 1, Variance: 2}))},
		{name: "three scales", served: 0.4, prior: mustPrior(prior.Mixture(
			prior.Component{Weight: 0.6, Mean: -0.5},
			prior.Component{Weight: 0.3, Mean: 1, Variance: 0.05},
			prior.Component{Weight: 0.1, Variance: 4}))},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := pairsOf(t, c.prior)
			rng := rand.New(rand.NewPCG(1, 2))
			asked, served := 0, 0
			for asked < draws {
				early, late, shared := drawNoises(rng)
				key, tol := matchedKey(t, c.prior, early, late, shared)
				if tol == 0 {
					continue
				}
				asked++
				got, ok := p.mixtureCovariance(key, tol)
				if !ok {
					continue
				}
				served++
				want, err := p.adaptiveCovariance(key, tol)
				if err != nil {
					t.Errorf("%+v: %v", key, err)
					continue
				}
				if !(math.Abs(got-want) <= tol) {
					t.Errorf("noises %g and %g, sharing %g: %.15g, want %.15g ± %.2g", early, late, shared, got, want, tol)
				}
			}
			if float64(served) < c.served*draws {
				t.Errorf("the fast path took %d of %d draws", served, draws)
			}
		})
	}
}

func BenchmarkErrorCovariance(b *testing.B) {
	bg := mustPrior(prior.BernoulliGaussian(0.1))
	p := pairsOf(b, bg)
	const late = 1.3e-3
	for _, excess := range []float64{100, 1, 1e-2, 1e-3, 1e-4, 1e-8} {
		key, tol := matchedKey(b, bg, late*(1+excess), late, late)
		b.Run(fmt.Sprintf("excess=%g", excess), func(b *testing.B) {
			for b.Loop() {
				if _, err := p.errorCovariance(key, tol); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// A discrete signal at high SNR owes all its error to noise of 10 to 30 standard deviations.
func TestAdaptiveCovarianceFindsRareErrors(t *testing.T) {
	bernoulli := mustPrior(prior.Bernoulli(0.05))
	p := pairsOf(t, bernoulli)
	for _, noises := range [][3]float64{
		{0.05066599555, 0.05066599555, 0.0204},
		{0.005530198526959876, 0.005530180845780406, 0.005530189686353418},
	} {
		key, tol := matchedKey(t, bernoulli, noises[0], noises[1], noises[2])
		want, ok := p.mixtureCovariance(key, tol)
		got, err := p.adaptiveCovariance(key, tol)
		if !ok || err != nil || !(math.Abs(got-want) <= tol) {
			t.Errorf("noises %g: %.15g (%v), want %.15g ± %.2g (%t)", noises, got, err, want, tol, ok)
		}
	}
}

func TestMixtureCovarianceNeedsTheTruth(t *testing.T) {
	bg := mustPrior(prior.BernoulliGaussian(0.1))
	p := pairsOf(t, bg)
	for _, wrong := range []denoise.Input{{Gain: 1.001, Noise: 0.1, Claimed: 0.1}, {Gain: 1, Noise: 0.1, Claimed: 0.1001}} {
		key, tol := matchedKey(t, bg, 0.1, 0.05, 0.04)
		key.early = wrong
		_, ok := p.mixtureCovariance(key, tol)
		if ok {
			t.Errorf("%+v was taken for a Bayes-optimal input", wrong)
		}
	}
}
