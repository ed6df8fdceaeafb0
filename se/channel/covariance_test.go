package channel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

type namedChannel struct {
	name string
	Channel
}

func meshChannels() []namedChannel {
	return []namedChannel{
		{name: "linear", Channel: linear{}},
		{name: "clip", Channel: clip{lo: -2, hi: 2}},
		{name: "narrow clip", Channel: clip{lo: -0.05, hi: 0.05}},
		{name: "relu", Channel: ReLU()},
		{name: "sign", Channel: Sign()},
		{name: "quantize", Channel: quantizer{half: 2, step: 1}},
		{name: "fine quantize", Channel: quantizer{half: 8, step: 0.3}},
		{name: "abs", Channel: abs{}},
		{name: "logistic", Channel: logistic{gain: 4}},
		{name: "steep logistic", Channel: logistic{gain: 300}},
		{name: "outlier", Channel: outlier{probability: 0.1, variance: 5}},
		{name: "quiet outlier", Channel: outlier{probability: 0.7, variance: 1e-3}},
	}
}

// A linearEstimate is θ = keep·(z + n), for a z of variance zVariance and a normal n.
type linearEstimate struct {
	keep, noise float64
}

const zVariance = 1.5

func posteriorEstimate(noise float64) linearEstimate {
	return linearEstimate{keep: zVariance / (zVariance + noise), noise: noise}
}

// errorCovariance returns E[(θ_e − z)(θ_other − z)], given the covariance of the two n.
func (e linearEstimate) errorCovariance(other linearEstimate, shared float64) float64 {
	return (1-e.keep)*(1-other.keep)*zVariance + e.keep*other.keep*shared
}

// estimate describes e to a denoiser whose claims are off by the given factor.
func (e linearEstimate) estimate(noise, assumed float64) Estimate {
	mse := e.errorCovariance(e, e.noise)
	return Estimate{
		Power:    e.keep * e.keep * (zVariance + e.noise),
		Error:    mse,
		Bias:     e.keep * (e.keep*e.noise - (1-e.keep)*zVariance),
		Variance: assumed * mse,
		Noise:    assumed * noise,
	}
}

type pairCase struct {
	a, b                   Estimate
	noise, errorCovariance float64
}

// drawPair draws two estimates with errors from 1e-12 to that of no knowledge:
// far apart or all but equal, nested or not, and a quarter of them misjudged.
func drawPair(rng *rand.Rand) pairCase {
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	late := [2]float64{decades(-12, 1), decades(-3, 1)}[rng.IntN(2)]
	early := late * [2]float64{1 + decades(-10, 0), decades(0, 4)}[rng.IntN(2)]
	most := math.Sqrt(early * late)
	shared := [4]float64{late, late * (1 - decades(-10, 0)), most * (1 - decades(-10, -1)), most * rng.Float64()}[rng.IntN(4)]
	noise := [3]float64{0, decades(-12, 1), late * decades(-1, 1)}[rng.IntN(3)]
	a, b := posteriorEstimate(early), posteriorEstimate(late)
	assumed := 1.0
	if rng.IntN(4) == 0 {
		assumed = decades(-1, 1)
		shrink := 1 - min(math.Sqrt(late), 0.5)*rng.Float64()
		a.keep *= shrink
		b.keep *= shrink
	}
	c := pairCase{noise: noise, errorCovariance: a.errorCovariance(b, shared)}
	c.a, c.b = ordered(a.estimate(noise, assumed), b.estimate(noise, assumed))
	return c
}

// tolerance is what package se asks for.
func (c pairCase) tolerance(tb testing.TB, ch Channel) float64 {
	tb.Helper()
	var powers [2]float64
	for i, e := range [2]Estimate{c.a, c.b} {
		moments, err := Expect(ch, c.noise, e)
		if err != nil {
			tb.Fatal(err)
		}
		powers[i] = moments.Power
	}
	return 1e-10*min(powers[0], powers[1]) + 1e-13*math.Sqrt(powers[0]*powers[1])
}

func TestMeshCovarianceMatchesAdaptive(t *testing.T) {
	const (
		draws       = 32
		leastServed = draws * 3 / 4
	)
	for _, ch := range meshChannels() {
		t.Run(ch.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(3, 4))
			served := 0
			for range draws {
				c := drawPair(rng)
				tol := c.tolerance(t, ch.Channel)
				got, ok := ch.Channel.(meshCovariancer).meshCovariance(c.noise, c.a, c.b, c.errorCovariance, tol)
				if !ok {
					continue
				}
				served++
				want, err := adaptiveCovariance(ch.Channel, c.noise, c.a, c.b, c.errorCovariance, tol)
				if err != nil {
					t.Errorf("%+v: %v", c, err)
					continue
				}
				if !(math.Abs(got-want) <= tol) {
					t.Errorf("%+v: %.15g, want %.15g ± %.2g", c, got, want, tol)
				}
			}
			if served < leastServed {
				t.Errorf("the fast path took %d of %d draws", served, draws)
			}
		})
	}
}

func BenchmarkCovariance(b *testing.B) {
	const noise, late = 1e-3, 0.05
	for _, ch := range meshChannels() {
		for _, excess := range []float64{10, 1e-4} {
			early, better := posteriorEstimate(late*(1+excess)), posteriorEstimate(late)
			c := pairCase{
				a:               early.estimate(noise, 1),
				b:               better.estimate(noise, 1),
				noise:           noise,
				errorCovariance: early.errorCovariance(better, late*(1-excess/100)),
			}
			tol := c.tolerance(b, ch.Channel)
			b.Run(fmt.Sprintf("%s/excess=%g", ch.name, excess), func(b *testing.B) {
				for b.Loop() {
					if _, err := Covariance(ch.Channel, c.noise, c.a, c.b, c.errorCovariance, tol); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// The worse estimate's score turns far outside the place where the better one's does.
func TestAbsCovarianceOfDistantEstimates(t *testing.T) {
	const early, late, noise = 1.4e-6, 6.7e-10, 4.3e-10
	a, b := posteriorEstimate(early), posteriorEstimate(late)
	c := pairCase{a: a.estimate(noise, 1), b: b.estimate(noise, 1), noise: noise, errorCovariance: a.errorCovariance(b, late)}
	// The better estimate has all that the worse one knows, so E[M_a·M_b] = E[M_a²].
	want, err := Information(abs{}, c.a.Power, c.a.Error, noise)
	if err != nil {
		t.Fatal(err)
	}
	tol := c.tolerance(t, abs{})
	for name, covariance := range map[string]func(Channel, float64, Estimate, Estimate, float64, float64) (float64, error){
		"fast":     Covariance,
		"adaptive": adaptiveCovariance,
	} {
		got, err := covariance(abs{}, noise, c.a, c.b, c.errorCovariance, tol)
		if err != nil || !(math.Abs(got-want) <= tol) {
			t.Errorf("%s: %.15g (%v), want %.15g ± %.2g", name, got, err, want, tol)
		}
	}
}

// A posterior mean that has all that an earlier one knows gives E[M_a·M_b] = E[M_a²].
func TestCovarianceOfNestedEstimatesIsTheInformation(t *testing.T) {
	for _, ch := range meshChannels() {
		for _, noises := range [][3]float64{{3, 0.2, 1e-3}, {0.02, 0.01, 0}, {1e-3 + 1e-11, 1e-3, 1e-3}, {3e-9, 1e-9, 1e-12}} {
			early, late, noise := posteriorEstimate(noises[0]), posteriorEstimate(noises[1]), noises[2]
			c := pairCase{a: early.estimate(noise, 1), b: late.estimate(noise, 1), noise: noise}
			c.errorCovariance = early.errorCovariance(late, late.noise)
			want, err := Information(ch.Channel, c.a.Power, c.a.Error, noise)
			if err != nil {
				t.Fatal(err)
			}
			tol := c.tolerance(t, ch.Channel) / 10 // the meshes do better than they are asked to
			got, err := Covariance(ch.Channel, noise, c.a, c.b, c.errorCovariance, 10*tol)
			if err != nil || !(math.Abs(got-want) <= tol) {
				t.Errorf("%s, noises %g: %.15g (%v), want %.15g ± %.2g", ch.name, noises, got, err, want, tol)
			}
		}
	}
}
