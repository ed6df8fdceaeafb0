package channel_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/function"
)

func typed(f func(float64) float64, marks ...float64) function.Real {
	return function.Real{At: f, Marks: marks}
}

func flippedLabels() channel.Channel {
	return must(channel.Labels(typed(func(s float64) float64 { return 0.5 + math.Copysign(0.4, s-0.5) }, 0.5)))
}

func laplaceNoise() channel.Channel {
	log := func(u float64) float64 { return -3 * math.Abs(u-0.2) }
	return must(channel.Additive(function.Real{At: func(u float64) float64 { return math.Exp(log(u)) }, Log: log, Marks: []float64{0.2}}))
}

func softCounts() channel.Channel {
	return must(channel.Counts(typed(func(s float64) float64 { return 1 + 3*(1+math.Tanh(s)) })))
}

// The sampler, the likelihood, the outputs and the denoiser must describe one law.
func TestFittedChannelsAreConsistent(t *testing.T) {
	for name, ch := range map[string]channel.Channel{
		"additive": laplaceNoise(), "counts": softCounts(), "output": must(channel.Output(typed(math.Tanh))),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkDerivatives(t, ch)
			checkSampler(t, ch)
			for _, v := range []float64{0.3, 1e-12} {
				xi, m := must(channel.Information(ch, 1-v, v, 0.05)), must(channel.Expect(ch, 0.05, bayes(v, 0.05)))
				if !near(m.Slope, xi, 1e-9) || !near(m.Response, xi, 1e-9) || !near(m.Power, xi, 1e-9) {
					t.Errorf("variance %g: moments %+v should all be the information %g", v, m, xi)
				}
			}
			// With a known θ the public methods give the information at little cost.
			want := must(channel.Information(plain{ch}, 0, 0.5, 0.05))
			if got := must(channel.Information(ch, 0, 0.5, 0.05)); !near(got, want, 1e-10) {
				t.Errorf("information %v, from the public methods %v", got, want)
			}
			if got, want := must(channel.Tabulate(ch)(0.7, 0.1, 0.05)), must(channel.Information(ch, 0.7, 0.1, 0.05)); !near(got, want, 1e-9) {
				t.Errorf("tabulated %v, direct %v", got, want)
			}
			repeated, rng := channel.Repeated(ch), rand.New(rand.NewPCG(5, 5))
			for i := range 50 {
				b := channel.Belief{Mean: rng.NormFloat64(), Variance: 0.1 * float64(1+i/25), Noise: 0.05}
				y := ch.Sample(b.Mean, b.Noise, rng)
				score, slope, _ := ch.Denoise(y, b)
				if gotScore, gotSlope, err := repeated.Denoise(y, b); err != nil || !(math.Abs(gotScore-score)+math.Abs(gotSlope-slope) < 1e-8) {
					t.Errorf("repeated: %g, %g, %v; want %g, %g", gotScore, gotSlope, err, score, slope)
				}
			}
		})
	}
}

func TestFittedChannelsMatchClosedForms(t *testing.T) {
	logistic := must(channel.Labels(typed(func(s float64) float64 { return 1 / (1 + math.Exp(-4*s)) })))
	gaussian := must(channel.Additive(typed(func(u float64) float64 { return math.Exp(-2 * u * u) })))
	doubled := must(channel.Output(typed(func(z float64) float64 { return 2*z + 1 })))
	step := must(channel.Output(typed(func(z float64) float64 { return math.Copysign(1, z) })))
	exponential := must(channel.Counts(function.Real{At: math.Exp, Log: func(s float64) float64 { return s }}))
	cauchy := must(channel.Additive(typed(func(u float64) float64 { return 1 / (1 + u*u) })))
	information := func(ch channel.Channel, unknown, noise float64) float64 {
		return must(channel.Information(ch, 1, unknown, noise))
	}
	pairs := [][2]float64{
		{information(exponential, 0, 0), math.Exp(0.5)}, {information(cauchy, 0, 0), 0.5}, {information(laplaceNoise(), 0, 0), 9},
		{information(doubled, 0.3, 1e-8), 1 / (0.3 + 0.25e-8)},
	}
	for _, v := range []float64{2, 0.01, 1e-9, 1e-60} {
		pairs = append(pairs,
			[2]float64{information(logistic, v, 0), information(must(channel.Logistic(4)), v, 0)},
			[2]float64{information(gaussian, v, 0.1), 1 / (v + 0.35)},
			[2]float64{information(doubled, v, 0.4), 1 / (v + 0.1)},
			[2]float64{information(step, v, 1e-3), information(channel.Sign(), v, 0)})
	}
	// The jump is far narrower than the noise, which comes after it.
	wrong := channel.Estimate{Power: 1, Error: 1e-10, Variance: 2e-10}
	want := must(channel.Expect(channel.Sign(), 0, wrong))
	wrong.Noise = 1e-3
	got := must(channel.Expect(step, 1e-3, wrong))
	pairs = append(pairs, [2]float64{got.Slope, want.Slope}, [2]float64{got.Response, want.Response}, [2]float64{got.Power, want.Power})
	for i, pair := range pairs {
		if !near(pair[0], pair[1], 1e-9) {
			t.Errorf("case %d: got %v, want %v", i, pair[0], pair[1])
		}
	}
	if _, err := channel.Information(doubled, 1, 1, 0); !errors.Is(err, channel.ErrNoNoise) {
		t.Errorf("an output without noise gives %v", err)
	}
}

// Counts too many to list are partly summed and partly integrated, both by the channel and through its Outputs.
func TestLargeCounts(t *testing.T) {
	ch := must(channel.Counts(function.Real{At: math.Exp, Log: func(s float64) float64 { return s }}))
	for _, b := range []channel.Belief{{Mean: 0, Variance: 0.8}, {Mean: 25, Variance: 0.01}} {
		outputs, mass := ch.Outputs(b), 0.0
		for _, y := range outputs.Atoms {
			mass += must(ch.Likelihood(y, b))
		}
		mass += must(quadrature.Adaptive(func(y float64, out []float64) (err error) {
			out[0], err = ch.Likelihood(y, b)
			return err
		}, 1, outputs.Lo, outputs.Hi, outputs.Features, quadrature.Tolerance{Rel: 1e-10})).Value[0]
		if !near(mass, 1, 1e-9) {
			t.Errorf("%+v: the outputs have mass %v", b, mass)
		}
	}
	if got, want := must(channel.Information(ch, 0, 0.8, 0)), must(channel.Information(plain{ch}, 0, 0.8, 0)); !near(got, want, 1e-10) {
		t.Errorf("information %v, by a plain sum %v", got, want)
	}
}
