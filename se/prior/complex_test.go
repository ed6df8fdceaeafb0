package prior_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/prior"
)

func circularNoise(p *prior.Prior, variance float64, rng *rand.Rand) complex128 {
	if !p.Complex() {
		return complex(math.Sqrt(variance)*rng.NormFloat64(), 0)
	}
	return complex(math.Sqrt(variance/2)*rng.NormFloat64(), math.Sqrt(variance/2)*rng.NormFloat64())
}

// onGrid returns the MMSE of atoms and circular Gaussians, by the trapezoid rule over the plane.
func onGrid(weights []float64, centres []complex128, variances []float64, noise float64) (mmse float64) {
	const reach, step = 14, 0.035
	for re := -reach + step/2; re < reach; re += step {
		for im := -reach + step/2; im < reach; im += step {
			var total, second float64
			var first complex128
			for k, weight := range weights {
				spread, away := variances[k]+noise, complex(re, im)-centres[k]
				density := weight / (math.Pi * spread) * math.Exp(-(real(away)*real(away)+imag(away)*imag(away))/spread)
				mean := centres[k] + away*complex(variances[k]/spread, 0)
				total += density
				first += complex(density, 0) * mean
				second += density * (real(mean)*real(mean) + imag(mean)*imag(mean) + variances[k]*noise/spread)
			}
			if total > 1e-100 {
				mmse += step * step * (second - (real(first)*real(first)+imag(first)*imag(first))/total)
			}
		}
	}
	return mmse
}

func TestComplexMMSEMatchesAGridOverThePlane(t *testing.T) {
	for _, noise := range []float64{0.3, 3} {
		check := func(name string, p *prior.Prior, want float64) {
			if got := must(p.MMSE(1 / noise)).MMSE; math.Abs(got/want-1) > 1e-9 {
				t.Errorf("%s at σ² = %g: %v, want %v", name, noise, got, want)
			}
		}
		mixture := must(prior.Mixture(prior.Component{Weight: 0.2, Variance: 4}, prior.Component{Weight: 0.3, Variance: 0.5}, prior.Component{Weight: 0.5}))
		check("a mixture", must(prior.Circular(mixture)), onGrid([]float64{0.2, 0.3, 0.5}, make([]complex128, 3), []float64{4, 0.5, 0}, noise))
		for _, order := range []int{2, 3, 4, 8} {
			var weights []float64
			var points []complex128
			for k := range order {
				weights = append(weights, 1/float64(order))
				points = append(points, cmplx.Rect(1, 2*math.Pi*float64(k)/float64(order)))
			}
			check("PSK", must(prior.PSK(order)), onGrid(weights, points, make([]float64, order), noise))
		}
	}
}

func TestComplexMMSEKeepsItsDigitsAtBothEnds(t *testing.T) {
	sparse, eight := must(prior.Circular(must(prior.BernoulliGaussian(0.1)))), must(prior.PSK(8))
	for _, snr := range []float64{1e-15, 1e-9} {
		for _, p := range []*prior.Prior{sparse, eight} {
			if got := must(p.MMSE(snr)).Explained; math.Abs(got/snr-1) > 1e-7 {
				t.Errorf("at an SNR of %g it explains %v", snr, got)
			}
		}
	}
	for _, snr := range []float64{1e30, 1e250} {
		if got := must(sparse.MMSE(snr)).MMSE; math.Abs(got*snr/0.1-1) > 1e-12 {
			t.Errorf("at an SNR of %g the MMSE is %v", snr, got)
		}
	}
	// Far out, a point is confused only with either neighbour, as in a binary problem.
	const snr = 2000
	half := math.Sin(math.Pi / 8)
	want := 2 * half * half * must(prior.Rademacher().MMSE(2*snr*half*half)).MMSE
	if got := must(eight.MMSE(snr)).MMSE; math.Abs(got/want-1) > 1e-10 || want > 1e-120 {
		t.Errorf("8-PSK has %v, want %v", got, want)
	}
}

func TestComplexPriorsAreComparedByValue(t *testing.T) {
	build := func() []*prior.Prior {
		sparse := must(prior.BernoulliGaussian(0.1))
		return []*prior.Prior{
			sparse, must(prior.Circular(sparse)), prior.Gaussian(), must(prior.Circular(prior.Gaussian())),
			prior.Rademacher(), must(prior.QAM(4)), must(prior.PSK(4)), must(prior.PSK(2)), must(prior.PSK(8)),
		}
	}
	for i, p := range build() {
		for j, q := range build() {
			if p.Equal(q) != (i == j) {
				t.Errorf("priors %d and %d are equal: %v", i, j, p.Equal(q))
			}
		}
	}
}

func TestErrorRatesMatchASimulation(t *testing.T) {
	const draws = 200_000
	sparse := must(prior.BernoulliGaussian(0.2))
	for name, p := range map[string]*prior.Prior{
		"bg": sparse, "complex bg": must(prior.Circular(sparse)), "bernoulli": must(prior.Bernoulli(0.7)), "3-PAM": must(prior.PAM(3)),
		"8-PAM": must(prior.PAM(8)), "16-QAM": must(prior.QAM(16)), "BPSK": must(prior.PSK(2)), "5-PSK": must(prior.PSK(5)), "16-PSK": must(prior.PSK(16)),
	} {
		detector := must(p.Detector())
		for _, snr := range []float64{0, 0.5, 3} {
			rng := rand.New(rand.NewPCG(1, 1))
			var counts prior.Counts
			decide := detector.Decide(snr)
			for range draws {
				x := p.SampleComplex(rng)
				detector.Count(&counts, x, decide(x+circularNoise(p, 1/max(snr, 1e-12), rng)))
			}
			for i, want := range must(detector.Rates(snr)) {
				got := counts.Errors[i] / counts.Chances[i]
				if detector.Defined(i) && math.Abs(got-want) > 4.5*math.Sqrt(want*(1-want)/min(counts.Chances[i], draws))+1e-12 {
					t.Errorf("%s at an SNR of %g: %s is %v, want %v", name, snr, detector.Names()[i], got, want)
				}
			}
		}
	}
	if _, err := prior.Gaussian().Detector(); err == nil {
		t.Error("a Gaussian signal has a detector")
	}
}

func TestTinyErrorRatesKeepTheirDigits(t *testing.T) {
	const snr = 400
	want := math.Erfc(math.Sqrt(snr/2.0)) / 2
	for _, p := range []*prior.Prior{must(prior.QAM(4)), must(prior.PSK(4))} {
		if got := must(must(p.Detector()).Rates(snr)); math.Abs(got[1]/want-1) > 1e-11 || math.Abs(got[0]/want-2) > 1e-10 {
			t.Errorf("QPSK has %v, want a BER of %v", got, want)
		}
	}
}
