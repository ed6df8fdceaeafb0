package prior

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func made[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.15g, want %.15g", what, got, want)
	}
}

// rowMMSE is the MMSE of Bernoulli–Gaussian rows of d real numbers, by the trapezoidal rule in the log of a χ² variable.
func rowMMSE(rho, snr, d float64) float64 {
	n, v := 1/snr, 1/rho
	e, sum := v/(v+n), 0.0
	logGamma, _ := math.Lgamma(d / 2)
	const step = 1.0 / 512
	for x := -60.0; x < 10; x += step {
		chi := math.Exp(x)
		u := (v + n) * chi
		zero := math.Log((1-rho)/rho) + d/2*math.Log1p(v/n) - e*u/(2*n)
		sum += step * math.Exp(d/2*(x-math.Ln2)-chi/2-logGamma) * e * e * u / (1 + math.Exp(-zero))
	}
	return rho*e*n + rho/d*sum
}

func TestJointMMSE(t *testing.T) {
	for _, rho := range []float64{1e-4, 0.05, 0.7} {
		single := made(BernoulliGaussian(rho))
		// Two slabs that are all but equal take the path of any mixture.
		split := made(Mixture(Component{Weight: rho / 2, Variance: 1 / rho}, Component{Weight: rho / 2, Variance: (1 + 1e-13) / rho}, Component{Weight: 1 - rho}))
		for _, vectors := range []int{2, 3, 16, 1024} {
			for _, snr := range []float64{1e-6, 1e-3, 0.02, 0.3, 4, 1e3, 1e9} {
				within(t, "real MMSE", made(made(Joint(single, vectors)).MMSE(snr)).MMSE, rowMMSE(rho, snr, float64(vectors)), 1e-11)
				want := made(made(Joint(made(Circular(single)), vectors)).DirectMMSE(snr))
				within(t, "complex MMSE", want.MMSE, rowMMSE(rho, snr, float64(2*vectors)), 1e-11)
				got := made(made(Joint(made(Circular(split)), vectors)).DirectMMSE(snr))
				within(t, "MMSE of three components", got.MMSE, want.MMSE, 1e-11)
				within(t, "explained variance of three components", got.Explained, want.Explained, 1e-10)
			}
		}
	}
}

func TestJointOfOneVectorAndOfOtherPriors(t *testing.T) {
	bg := made(BernoulliGaussian(0.1))
	four := made(Joint(bg, 4))
	if made(Joint(bg, 1)) != bg || four.Single() != bg || four.Vectors() != 4 || four.RowLength() != 4 {
		t.Error("one vector is not the prior itself, or four are not four")
	}
	if !four.Equal(made(Joint(made(BernoulliGaussian(0.1)), 4))) || four.Equal(bg) || four.Equal(made(Joint(bg, 5))) || four.Equal(made(Joint(made(Circular(bg)), 2))) {
		t.Error("Equal does not tell joint priors apart by their vectors and their field")
	}
	for _, p := range []*Prior{Laplace(), Rademacher(), made(Bernoulli(0.1)), made(QAM(16)), made(PSK(8))} {
		if _, err := Joint(p, 2); !errors.Is(err, ErrNotJoint) {
			t.Errorf("got %v, want ErrNotJoint", err)
		}
	}
	if _, err := Joint(bg, MaxVectors+1); err == nil {
		t.Error("too many vectors were taken")
	}
}

func sparsePriors() map[string]*Prior {
	bg := made(BernoulliGaussian(0.2))
	slabs := made(Mixture(Component{Weight: 0.7}, Component{Weight: 0.2, Variance: 0.5}, Component{Weight: 0.1, Variance: 9}))
	return map[string]*Prior{
		"bg": bg, "bernoulli": made(Bernoulli(0.2)), "rows": made(Joint(bg, 5)), "slabs": slabs,
		"complex rows of slabs": made(Joint(made(Circular(slabs)), 3)),
		"shifted":               made(Mixture(Component{Weight: 0.6}, Component{Weight: 0.3, Mean: 2, Variance: 0.3}, Component{Weight: 0.1, Mean: -1})),
		"mostly active":         made(Mixture(Component{Weight: 0.2}, Component{Weight: 0.8, Mean: -1, Variance: 0.2})),
	}
}

// The rates must be those of the decisions on samples, and the odds must predict how often a row is active.
func TestSupportDetectorsAgainstSamples(t *testing.T) {
	const rows, snr = 20_000, 1.5
	for name, even := range sparsePriors() {
		for _, p := range []*Prior{even, made(even.WithFalseAlarm(0.03))} {
			rng := rand.New(rand.NewPCG(1, 2))
			detector, logOdds := made(p.Detector()), made(p.ActiveLogOdds())
			decide, row := detector.Decide(snr), make([]float64, p.RowLength())
			var counts Counts
			var surprise, variance float64
			for range rows {
				p.SampleRow(row, rng)
				x := p.Statistic(row)
				for i := range row {
					row[i] += rng.NormFloat64() / math.Sqrt(snr*float64(p.parts()))
				}
				r := p.Statistic(row)
				detector.Count(&counts, x, decide(r))
				active := 1 / (1 + math.Exp(-logOdds(r, snr)))
				if p.FalseAlarm() == 0 && (decide(r) != 0) != (active > 0.5) {
					t.Fatalf("%s: the decision at %v is not the more probable one", name, r)
				}
				surprise, variance = surprise-active, variance+active*(1-active)
			}
			if surprise += counts.Chances[0]; surprise*surprise > 16*variance {
				t.Errorf("%s: %g more rows are active than the odds say", name, surprise)
			}
			for i, rate := range made(detector.Rates(snr)) {
				if expected := rate * counts.Chances[i]; math.Abs(counts.Errors[i]-expected) > 4*math.Sqrt(expected)+1 {
					t.Errorf("%s at a false-alarm rate of %g: %g errors of kind %d, want about %g", name, p.FalseAlarm(), counts.Errors[i], i, expected)
				}
			}
		}
	}
}

// The detector that is set to the rate of even odds is the one of even odds, since both are likelihood-ratio tests.
func TestFalseAlarmMeetsEvenOdds(t *testing.T) {
	for name, p := range sparsePriors() {
		for _, snr := range []float64{0.5, 3, 40} {
			want := made(made(p.Detector()).Rates(snr))
			got := made(made(made(p.WithFalseAlarm(want[1])).Detector()).Rates(snr))
			within(t, name+": missed", got[0], want[0], 1e-9)
		}
		tuned := made(made(p.WithFalseAlarm(0.25)).Detector())
		if made(tuned.Rates(0)) != (Rates{0.75, 0.25}) || made(tuned.Rates(math.Inf(1))) != (Rates{0, 0.25}) {
			t.Errorf("%s: the rates without information or without noise are wrong", name)
		}
	}
	if _, err := made(PAM(3)).WithFalseAlarm(0.1); !errors.Is(err, ErrNotSparse) {
		t.Errorf("a constellation: got %v, want ErrNotSparse", err)
	}
}

// Two complex entries have the χ² tail e⁻ˣ·(1 + x), so tiny rates can be checked in closed form.
func TestRowRatesKeepTheirDigits(t *testing.T) {
	const rho, snr = 0.1, 1e12
	p := made(Joint(made(Circular(made(BernoulliGaussian(rho)))), 2))
	excess := snr / rho
	cut := (math.Log((1-rho)/rho) + 2*math.Log1p(excess)) * (1 + 1/excess)
	rates := made(made(p.Detector()).Rates(snr))
	within(t, "missed", rates[0], cut*cut/((1+excess)*(1+excess))/2, 1e-10)
	within(t, "false alarms", rates[1], math.Exp(-cut)*(1+cut), 1e-12)
	within(t, "log odds far out", made(p.ActiveLogOdds())(1, snr), 2*snr, 1e-9)
}

// The points are written out from 3GPP TS 38.211, section 5.1, and from the reflected Gray code.
func TestLabellings(t *testing.T) {
	sign := func(label, length, bit int) float64 { return 1 - 2*float64(label>>(length-1-bit)&1) }
	gray := []int{0, 1, 3, 2, 6, 7, 5, 4}
	for name, c := range map[string]struct {
		prior *Prior
		point func(label int) complex128
	}{
		"qpsk": {made(QAM(4)), func(b int) complex128 { return complex(sign(b, 2, 0), sign(b, 2, 1)) / math.Sqrt2 }},
		"64-qam": {made(QAM(64)), func(b int) complex128 {
			part := func(i int) float64 { return sign(b, 6, i) * (4 - sign(b, 6, i+2)*(2-sign(b, 6, i+4))) / math.Sqrt(42) }
			return complex(part(0), part(1))
		}},
		"rademacher": {Rademacher(), func(b int) complex128 { return complex(float64(2*b-1), 0) }},
		"8-pam":      {made(PAM(8)), func(b int) complex128 { return complex(float64(2*slices.Index(gray, b)-7)/math.Sqrt(21), 0) }},
		"bpsk":       {made(PSK(2)), func(b int) complex128 { return complex(float64(1-2*b), 0) }},
		"8-psk":      {made(PSK(8)), func(b int) complex128 { return cmplx.Rect(1, math.Pi/4*float64(slices.Index(gray, b))) }},
	} {
		const snr = 3
		labelling := made(c.prior.Labelling())
		length, r := labelling.Bits(), c.prior.Statistic([]float64{0.4, -0.7})
		got := make([]float64, length)
		labelling.LLRs(got, r, snr)
		for bit := range length {
			var sums [2]float64
			for label := range 1 << length {
				sums[label>>(length-1-bit)&1] += math.Exp(-float64(c.prior.parts()) / 2 * snr * math.Pow(cmplx.Abs(r-c.point(label)), 2))
			}
			within(t, name+": LLR", got[bit], math.Log(sums[0]/sums[1]), 1e-12)
		}
	}
	ratios := make([]float64, 2)
	made(made(QAM(4)).Labelling()).LLRs(ratios, complex(1, -0.5), 1e12)
	within(t, "a large LLR", ratios[1], -math.Sqrt2*1e12, 1e-14)
	for _, p := range []*Prior{made(PAM(3)), made(PSK(6)), made(Bernoulli(0.5)), Gaussian()} {
		if _, err := p.Labelling(); !errors.Is(err, ErrNoBits) {
			t.Errorf("got %v, want ErrNoBits", err)
		}
	}
}

func BenchmarkJointTable(b *testing.B) {
	bg := made(Circular(made(BernoulliGaussian(0.05))))
	for b.Loop() {
		p := made(Joint(bg, 8))
		for snr := 0.01; snr < 1e4; snr *= 2 {
			made(p.MMSE(snr))
		}
	}
}
