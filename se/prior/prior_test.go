package prior_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(got, want, rel float64) bool { return math.Abs(got-want) <= rel*math.Abs(want) }

// sparseByDensity is BernoulliGaussian(0.25) with no closed forms.
func sparseByDensity() *prior.Prior {
	return must(prior.FromDensity(prior.Density{
		PDF:    func(x float64) float64 { return 0.25 * math.Exp(-x*x/8) / math.Sqrt(8*math.Pi) },
		Atoms:  []prior.Component{{Weight: 0.75}},
		Sample: must(prior.BernoulliGaussian(0.25)).Sample,
	}))
}

func TestConformance(t *testing.T) {
	for name, p := range map[string]*prior.Prior{
		"bg":          must(prior.BernoulliGaussian(0.1)),
		"very rare":   must(prior.BernoulliGaussian(1e-4)),
		"nearly one":  must(prior.BernoulliGaussian(0.999)),
		"gauss":       prior.Gaussian(),
		"rademacher":  prior.Rademacher(),
		"bernoulli":   must(prior.Bernoulli(0.01)),
		"pam":         must(prior.PAM(4)),
		"many levels": must(prior.PAM(8)),
		"laplace":     prior.Laplace(),
		"mixture":     must(prior.Mixture(prior.Component{Weight: 0.5, Mean: 0.3, Variance: 0}, prior.Component{Weight: 0.3, Mean: 1, Variance: 0.5}, prior.Component{Weight: 0.2, Mean: -2, Variance: 2})),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkSampler(t, p)
			checkIdentities(t, p)
			checkTable(t, p)
			checkExtremes(t, p)
		})
	}
	t.Run("density", func(t *testing.T) {
		t.Parallel()
		checkSampler(t, sparseByDensity())
		checkIdentities(t, sparseByDensity())
	})
}

func checkSampler(t *testing.T, p *prior.Prior) {
	const n = 400_000
	rng := rand.New(rand.NewPCG(1, 2))
	var m1, m2, m4 float64
	for range n {
		d := p.Sample(rng) - p.Mean()
		m1, m2, m4 = m1+d/n, m2+d*d/n, m4+d*d*d*d/n
	}
	if math.Abs(m1) > 4*math.Sqrt(m2/n) || math.Abs(m2-p.Variance()) > 4*math.Sqrt(m4/n) {
		t.Errorf("sampler: mean off by %g, variance %g against %g", m1, m2, p.Variance())
	}
}

func checkIdentities(t *testing.T, p *prior.Prior) {
	for _, noise := range []float64{0.02, 0.5, 30} {
		o := p.Observe(noise)
		h := 1e-5 * math.Sqrt(noise)
		for _, r := range []float64{-1.7, 0.05, 0.6} {
			at, up, down := must(o.Posterior(r)), must(o.Posterior(r+h)), must(o.Posterior(r-h))
			if slope := (up.Mean - down.Mean) / (2 * h); math.Abs(slope-at.Variance/noise) > 1e-6*(1+slope) {
				t.Errorf("noise %g, r %g: slope %g, but variance/noise %g", noise, r, slope, at.Variance/noise)
			}
			tweedie := noise * math.Log(must(o.Density(r+h))/must(o.Density(r-h))) / (2 * h)
			if math.Abs(tweedie-at.Shift) > 1e-7 || math.Abs(at.Mean-r-at.Shift) > 1e-12 {
				t.Errorf("noise %g, r %g: shift %g, mean %g, Tweedie's formula %g", noise, r, at.Shift, at.Mean, tweedie)
			}
		}
		got := must(p.Expect(noise, func(r float64, x prior.Posterior, _ float64, out []float64) error {
			estimate, err := o.Posterior(r)
			miss := estimate.Mean - x.Mean
			out[0], out[1], out[2], out[3] = 1, 1+estimate.Mean, estimate.Mean*estimate.Mean, miss*miss+x.Variance
			return err
		}, 4, o.Features(), quadrature.Tolerance{Rel: 1e-11})).Value
		mmse := must(p.DirectMMSE(1 / noise)).MMSE
		for i, want := range []float64{1, 1 + p.Mean(), p.Power() - mmse, mmse} {
			if !near(got[i], want, 1e-9) && want > prior.Underflow {
				t.Errorf("noise %g: Bayes identity %d gives %g, want %g", noise, i, got[i], want)
			}
		}
	}
}

// checkTable reads the table from several goroutines, from −60 dB to underflow.
func checkTable(t *testing.T, p *prior.Prior) {
	var snrs []float64
	for x := -14.0; x < 640; x += 0.31 + max(0, x-30)/3 {
		snrs = append(snrs, math.Exp(x))
	}
	iter.ForEach(snrs, func(snr *float64) {
		got, err := p.MMSE(*snr)
		want, directErr := p.DirectMMSE(*snr)
		if err != nil || directErr != nil || !near(got.MMSE, want.MMSE, 1e-11) || !near(got.Explained, want.Explained, 1e-11) {
			t.Errorf("SNR %g: table %v, %v; quadrature %v, %v", *snr, got, err, want, directErr)
		}
		if linear := p.Variance() / (1 + *snr*p.Variance()); got.MMSE > linear*(1+1e-13) {
			t.Errorf("SNR %g: MMSE %g exceeds the linear estimator's %g", *snr, got.MMSE, linear)
		}
	})
}

func checkExtremes(t *testing.T, p *prior.Prior) {
	for _, noise := range []float64{1e-250, 1e-12, 1, 1e12} {
		for _, r := range []float64{-1e8, -40, 0, 1e-200, 1, 1e8} {
			x, err := p.Observe(noise).Posterior(r)
			if err != nil || !(math.Abs(x.Mean)+math.Abs(x.Shift)+x.Variance < math.Inf(1) && x.Variance >= 0) {
				t.Errorf("noise %g, r %g: %+v, %v", noise, r, x, err)
			}
		}
	}
	for snr, want := range map[float64]float64{0: p.Variance(), 1e-300: p.Variance(), 1e-18: p.Variance(), math.Inf(1): 0} {
		if got, err := p.MMSE(snr); err != nil || !near(got.MMSE, want, 1e-15) {
			t.Errorf("MMSE(%g) = %v, %v; want %g", snr, got, err, want)
		}
	}
}

func TestDensityMatchesClosedForms(t *testing.T) {
	laplace := must(prior.FromDensity(prior.Density{
		PDF:      func(x float64) float64 { return math.Exp(-math.Sqrt2*math.Abs(x)) / math.Sqrt2 },
		Features: []quadrature.Feature{{}},
		Sample:   prior.Laplace().Sample,
	}))
	for _, pair := range [][2]*prior.Prior{{sparseByDensity(), must(prior.BernoulliGaussian(0.25))}, {laplace, prior.Laplace()}} {
		for _, snr := range []float64{1e-3, 1, 1e3, 1e12} {
			if got, want := must(pair[0].DirectMMSE(snr)), must(pair[1].MMSE(snr)); !near(got.MMSE, want.MMSE, 1e-11) {
				t.Errorf("SNR %g: by density %v, in closed form %v", snr, got, want)
			}
		}
	}
}

// Listed from the top down, the same levels are a general mixture.
func TestLevelsMatchTheGeneralMixture(t *testing.T) {
	for _, count := range []int{5, 16, 23} {
		levels := must(prior.PAM(count))
		components := levels.Components()
		slices.Reverse(components)
		general := must(prior.Mixture(components...))
		for _, snr := range []float64{1e-3, 0.1, 2, 30, 200, 1e3, 2e4} {
			got, want := must(levels.DirectMMSE(snr)), must(general.DirectMMSE(snr))
			if !near(got.MMSE, want.MMSE, 1e-12) || !near(got.Explained, want.Explained, 1e-12) {
				t.Errorf("%d levels at SNR %g: got %v, want %v", count, snr, got, want)
			}
		}
	}
}

// Levels that are a little off even are integrated where they are.
func TestUnevenLevelsAreNotEvened(t *testing.T) {
	components := must(prior.PAM(8)).Components()
	components[4].Mean += 2e-10
	levels := must(prior.Mixture(components...))
	slices.Reverse(components)
	general := must(prior.Mixture(components...))
	const snr = 1
	got, want := must(levels.DirectMMSE(snr)), must(general.DirectMMSE(snr))
	if !near(got.MMSE, want.MMSE, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadParametersAreErrors(t *testing.T) {
	second := func(_ *prior.Prior, err error) error { return err }
	for i, err := range []error{
		second(prior.BernoulliGaussian(0)), second(prior.BernoulliGaussian(math.NaN())), second(prior.Bernoulli(1)), second(prior.PAM(1)),
		second(prior.Mixture()), second(prior.Mixture(prior.Component{Weight: 0.5, Mean: 0, Variance: 1})), second(prior.Mixture(prior.Component{Weight: 1, Mean: 3, Variance: 0})),
		second(prior.Mixture(prior.Component{Weight: 1, Mean: math.Inf(1), Variance: 1})),
		second(prior.FromDensity(prior.Density{PDF: func(x float64) float64 { return math.Exp(-x * x) }, Sample: (*rand.Rand).NormFloat64})),
	} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}

func BenchmarkLevels(b *testing.B) {
	p := must(prior.PAM(64))
	for _, snr := range []float64{0.1, 100, 1e4, 1e6} {
		b.Run(fmt.Sprintf("snr=%g", snr), func(b *testing.B) {
			for b.Loop() {
				must(p.DirectMMSE(snr))
			}
		})
	}
}

// BenchmarkMMSE reports how much faster the table is than quadrature, and how far apart they are.
func BenchmarkMMSE(b *testing.B) {
	p := must(prior.BernoulliGaussian(0.1))
	var snrs, got, want [200]float64
	for i := range snrs {
		snrs[i] = math.Pow(10, -1+0.04*float64(i))
		must(p.MMSE(snrs[i]))
	}
	var table, direct time.Duration
	for b.Loop() {
		start := time.Now()
		for i, snr := range snrs {
			got[i] = must(p.MMSE(snr)).MMSE
		}
		table += time.Since(start)
		start = time.Now()
		for i, snr := range snrs {
			want[i] = must(p.DirectMMSE(snr)).MMSE
		}
		direct += time.Since(start)
	}
	worst := 0.0
	for i := range snrs {
		worst = max(worst, math.Abs(got[i]/want[i]-1))
	}
	b.ReportMetric(float64(direct)/float64(table), "x-faster")
	b.ReportMetric(worst*1e15, "error/1e-15")
}

func ExampleBernoulliGaussian() {
	sparse, _ := prior.BernoulliGaussian(0.1)
	split, _ := sparse.MMSE(100)
	fmt.Printf("%.6f\n", split.MMSE)
	// Output: 0.001330
}
