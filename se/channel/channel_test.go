package channel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/channel"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(got, want, rel float64) bool { return math.Abs(got-want) <= rel*math.Abs(want) }

// plain hides a channel's fast paths.
type plain struct{ channel.Channel }

func logisticByLikelihood() channel.Channel {
	return must(channel.FromLikelihood(channel.Likelihood{
		Func:    func(y, s float64) float64 { return 1 / (1 + math.Exp(-4*y*s)) },
		Sample:  func(s float64, rng *rand.Rand) float64 { return must(channel.Logistic(4)).Sample(s, 0, rng) },
		Width:   0.25,
		Outputs: []float64{-1, 1},
	}))
}

func channels() map[string]channel.Channel {
	return map[string]channel.Channel{
		"linear": channel.Linear(), "clip": must(channel.Clip(1)), "relu": channel.ReLU(), "sign": channel.Sign(),
		"2 bits": must(channel.Quantize(2, 1)), "5 bits": must(channel.Quantize(5, 0.2)), "abs": channel.Abs(),
		"logistic": must(channel.Logistic(4)), "outlier": must(channel.Outlier(0.1, 5)), "likelihood": logisticByLikelihood(),
		"labels": flippedLabels(),
	}
}

func TestConformance(t *testing.T) {
	for name, ch := range channels() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkDerivatives(t, ch)
			checkSampler(t, ch)
			checkIdentities(t, ch)
			checkFastPaths(t, ch)
			checkExtremes(t, ch)
		})
	}
}

func checkDerivatives(t *testing.T, ch channel.Channel) {
	const h = 1e-5
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		b := channel.Belief{Mean: 2 * rng.NormFloat64(), Variance: math.Exp(rng.NormFloat64() - 1), Noise: 0.01}
		y := ch.Sample(b.Mean+2*math.Sqrt(b.Variance)*rng.NormFloat64(), b.Noise, rng)
		up, down := b, b
		up.Mean, down.Mean = b.Mean+h, b.Mean-h
		score, slope, err := ch.Denoise(y, b)
		above, _, _ := ch.Denoise(y, up)
		below, _, _ := ch.Denoise(y, down)
		wantScore := -math.Log(must(ch.Likelihood(y, up))/must(ch.Likelihood(y, down))) / (2 * h)
		if err != nil || !(math.Abs(score-wantScore) < 1e-6*(1+math.Abs(score)) && math.Abs(slope-(above-below)/(2*h)) < 1e-6*(1+math.Abs(slope))) {
			t.Errorf("y %g, %+v: score %g, slope %g, %v; differences give %g, %g", y, b, score, slope, err, wantScore, (above-below)/(2*h))
		}
	}
}

// checkSampler holds the integrals for two miscalibrated estimates against a simulation.
func checkSampler(t *testing.T, ch channel.Channel) {
	const n, noise = 40_000, 0.05
	// z = u₀, θ_a = 0.6·u₀ + 0.5·u₁ and θ_b = 0.9·u₀ + 0.2·u₁ + 0.3·u₂.
	a := channel.Estimate{Power: 0.61, Error: 0.41, Bias: 0.01, Variance: 0.6, Noise: 0.1}
	b := channel.Estimate{Power: 0.94, Error: 0.14, Bias: 0.04, Variance: 0.1, Noise: 0.1}
	rng := rand.New(rand.NewPCG(2, 2))
	var sum, square [4]float64
	for range n {
		z, u1, u2, w := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.Uint64()
		y := ch.Sample(z, noise, rand.New(rand.NewPCG(w, 0)))
		theta := 0.6*z + 0.5*u1
		scoreA, slopeA, _ := ch.Denoise(y, channel.Belief{Mean: theta, Variance: a.Variance, Noise: a.Noise})
		scoreB, _, _ := ch.Denoise(y, channel.Belief{Mean: 0.9*z + 0.2*u1 + 0.3*u2, Variance: b.Variance, Noise: b.Noise})
		stein := -(z - 0.6/0.61*theta) * scoreA / (1 - 0.36/0.61)
		for i, x := range [4]float64{slopeA, stein, scoreA * scoreA, scoreA * scoreB} {
			sum[i], square[i] = sum[i]+x/n, square[i]+x*x/n
		}
	}
	m := must(channel.Expect(ch, noise, a))
	for i, want := range [4]float64{m.Slope, m.Response, m.Power, must(channel.Covariance(ch, noise, a, b, 0.14, 1e-6))} {
		if math.Abs(sum[i]-want) > 4*math.Sqrt(square[i]/n) {
			t.Errorf("moment %d: simulated %g, integrated %g", i, sum[i], want)
		}
	}
}

// bayes is the estimate of a unit-variance z that has the given error.
func bayes(variance, noise float64) channel.Estimate {
	return channel.Estimate{Power: 1 - variance, Error: variance, Variance: variance, Noise: noise}
}

func checkIdentities(t *testing.T, ch channel.Channel) {
	for _, c := range [][2]float64{{0.9, 0.1}, {0.2, 0}, {1e-3, 1e-3}, {1e-12, 1e-12}} {
		xi := must(channel.Information(ch, 1-c[0], c[0], c[1]))
		m := must(channel.Expect(ch, c[1], bayes(c[0], c[1])))
		if !near(m.Slope, xi, 1e-9) || !near(m.Response, xi, 1e-9) || !near(m.Power, xi, 1e-9) {
			t.Errorf("%v: moments %+v should all be the information %g", c, m, xi)
		}
	}
	xi := must(channel.Information(ch, 0.5, 0.5, 0.01))
	if got := must(channel.Covariance(ch, 0.01, bayes(0.5, 0.01), bayes(0.2, 0.01), 0.2, 1e-9)); !near(got, xi, 1e-8) {
		t.Errorf("nested estimates: covariance %g, want %g", got, xi)
	}
}

func checkFastPaths(t *testing.T, ch channel.Channel) {
	table := channel.Tabulate(ch)
	iter.ForEach([][3]float64{{0, 3, 0.1}, {0.01, 2, 0.1}, {2, 0.3, 0.01}, {4, 1e-3, 1e-3}}, func(c *[3]float64) {
		fast, want := must(channel.Information(ch, c[0], c[1], c[2])), must(channel.Information(plain{ch}, c[0], c[1], c[2]))
		if tabulated := must(table(c[0], c[1], c[2])); !near(fast, want, 1e-10) || !near(tabulated, fast, 1e-12) {
			t.Errorf("%v: fast %v, tabulated %v, by quadrature %v", *c, fast, tabulated, want)
		}
	})
	e := channel.Estimate{Power: 1, Error: 0.3, Bias: 0.1, Variance: 0.05, Noise: 0.02}
	got, want := must(channel.Expect(ch, 0.01, e)), must(channel.Expect(plain{ch}, 0.01, e))
	if !near(got.Slope, want.Slope, 1e-9) || !near(got.Response, want.Response, 1e-9) || !near(got.Power, want.Power, 1e-9) {
		t.Errorf("fast %+v, by quadrature %+v", got, want)
	}
	if len(ch.Outputs(channel.Belief{Variance: 1}).Atoms) == 0 {
		a, b := bayes(0.6, 0.3), bayes(0.5, 0.3)
		if got, want := must(channel.Covariance(ch, 0.3, a, b, 0.35, 1e-10)), must(channel.Covariance(plain{ch}, 0.3, a, b, 0.35, 1e-8)); !near(got, want, 1e-7) {
			t.Errorf("covariance: fast %v, by quadrature %v", got, want)
		}
	}
}

func checkExtremes(t *testing.T, ch channel.Channel) {
	rng := rand.New(rand.NewPCG(3, 3))
	last := 0.0
	for _, variance := range []float64{1e8, 1e3, 1, 1e-12, 1e-100, 1e-270, 0} {
		xi, err := channel.Information(ch, 1, variance, 0)
		if err != nil || !(xi >= last*(1-1e-9) && xi <= (1+1e-12)/variance) {
			t.Errorf("variance %g: information %g, %v, after %g", variance, xi, err, last)
		}
		last = xi
		for _, z := range []float64{-50, 0.3, 50} {
			if variance < 1e-100 {
				continue
			}
			score, slope, err := ch.Denoise(ch.Sample(-z, 0, rng), channel.Belief{Mean: z, Variance: variance})
			if err != nil || !(math.Abs(score)+math.Abs(slope) < math.Inf(1)) {
				t.Errorf("variance %g, z %g: score %g, slope %g, %v", variance, z, score, slope, err)
			}
		}
	}
}

func TestLikelihoodMatchesClosedForms(t *testing.T) {
	blurred := must(channel.FromLikelihood(channel.Likelihood{
		Func:   func(y, s float64) float64 { return math.Exp(-(y-s)*(y-s)/0.5) / math.Sqrt(0.5*math.Pi) },
		Sample: func(s float64, rng *rand.Rand) float64 { return s + rng.NormFloat64()/2 },
		Width:  0.5,
	}))
	sign := must(channel.FromLikelihood(channel.Likelihood{
		Func:   func(y, s float64) float64 { return (1 + math.Copysign(1, y*s)) / 2 },
		Sample: func(s float64, _ *rand.Rand) float64 { return math.Copysign(1, s) },
		Width:  1, Outputs: []float64{-1, 1}, Edges: []quadrature.Feature{{}},
	}))
	for _, v := range []float64{3, 0.1, 1e-9} {
		for i, pair := range [][2]float64{
			{must(channel.Information(blurred, 1, v, 0)), 1 / (v + 0.25)},
			{must(channel.Information(sign, 1, v, 0)), must(channel.Information(channel.Sign(), 1, v, 0))},
			{must(channel.Information(logisticByLikelihood(), 1, v, 0)), must(channel.Information(must(channel.Logistic(4)), 1, v, 0))},
		} {
			if !near(pair[0], pair[1], 1e-9) {
				t.Errorf("channel %d, variance %g: got %v, want %v", i, v, pair[0], pair[1])
			}
		}
	}
}

func TestBadInputIsAnError(t *testing.T) {
	second := func(_ channel.Channel, err error) error { return err }
	denoise := func(ch channel.Channel, y float64) error {
		_, _, err := ch.Denoise(y, channel.Belief{Variance: 1})
		return err
	}
	for i, err := range []error{
		second(channel.Clip(0)), second(channel.Clip(math.NaN())), second(channel.Quantize(0, 1)), second(channel.Quantize(2, -1)),
		second(channel.Logistic(math.Inf(1))), second(channel.Outlier(2, 1)), second(channel.FromLikelihood(channel.Likelihood{})),
		second(channel.FromLikelihood(channel.Likelihood{
			Func: func(_, _ float64) float64 { return 1 }, Sample: func(s float64, _ *rand.Rand) float64 { return s }, Width: 1, Outputs: []float64{0, 1},
		})),
		denoise(must(channel.Clip(1)), 1.5), denoise(channel.Sign(), 0), denoise(channel.Abs(), -1), denoise(must(channel.Logistic(1)), 0),
	} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}

func BenchmarkInformation(b *testing.B) {
	for name, ch := range channels() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(channel.Information(ch, 2, 0.05, 1e-3))
			}
		})
	}
}

// One bit keeps 2/π of the information in a measurement of which nothing is known.
func ExampleInformation() {
	xi, _ := channel.Information(channel.Sign(), 0, 1, 0)
	fmt.Printf("%.6f %.6f\n", xi, 2/math.Pi)
	// Output: 0.636620 0.636620
}
