package spectrum_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ramp has singular values that are uniform from 1 to 10.
type ramp struct{}

func (ramp) Quantile(share float64) float64 { return 1 + 9*share }

func ExampleFromLaw() {
	law, _ := spectrum.FromLaw(ramp{})
	signal, _ := prior.BernoulliGaussian(0.1)
	landscape, err := fixedpoint.Find(context.Background(), se.Model{
		Prior: signal, Plan: network.Plan{Protocol: network.Central},
		Nodes: []se.Node{{Delta: 0.4, NoiseVariance: 1e-3, Spectrum: law}},
	})
	if err != nil {
		panic(err)
	}
	reached, _ := landscape.Reached()
	fmt.Printf("%.2f dB\n", se.Decibels(reached.MSE))
	// Output: -37.47 dB
}

// direct sums the moments over some singular values.
func direct(singular []float64, x float64) []float64 {
	mean := floats.Dot(singular, singular) / float64(len(singular))
	sums := make([]float64, 6)
	for _, s := range singular {
		mu := s * s / mean
		r := 1 / (x + mu)
		floats.Add(sums, []float64{mu * r, r, r * r, mu * r * r, (mu - 1) * (mu - 1) * r, math.Log1p(mu / x)})
	}
	floats.Scale(1/float64(len(singular)), sums)
	return sums
}

func compare(t *testing.T, name string, s *spectrum.Spectrum, delta, x float64, want []float64, tolerance float64) {
	t.Helper()
	matrix := s.Shaped(delta)
	r := must(matrix.Respond(x))
	m := must(matrix.Moments(r))
	got := []float64{m.Passed, m.Inverse, m.InverseSquare, m.Turn, m.Spread, m.Log, r.Seen / matrix.Rank, r.Held / matrix.Rank / x}
	for i, w := range append(want, want[0], want[1]) {
		if math.Abs(got[i]-w) > tolerance*w+1e-25 {
			t.Errorf("%s, δ = %g, x = %g: value %d is %v, want %v", name, delta, x, i, got[i], w)
		}
	}
	if sum := matrix.Leftover(r) + must(matrix.Learned(r)); math.Abs(sum-1) > 1e-13 {
		t.Errorf("%s, δ = %g, x = %g: what is left and what is learned add up to %v", name, delta, x, sum)
	}
}

// Every spectrum's moments must be those of the singular values that it gives a large matrix.
func TestConformance(t *testing.T) {
	const side = 100_000
	for name, s := range map[string]*spectrum.Spectrum{
		"iid": nil, "orthogonal": spectrum.Orthogonal(), "conditioned": must(spectrum.Conditioned(1e6)),
		"values": must(spectrum.FromValues([]float64{3, 1, 1, 0.01})), "law": must(spectrum.FromLaw(ramp{})),
	} {
		for _, rows := range []int{side / 2, 3 * side} {
			singular := must(s.SingularValues(rows, side))
			if power := floats.Dot(singular, singular) / float64(rows) / side; math.Abs(power-1) > 1e-12 {
				t.Errorf("%s: the entries have a mean square of %v", name, power)
			}
			for _, x := range []float64{1e-20, 1e-5, 1, 1e12} {
				compare(t, name, s, float64(rows)/side, x, direct(singular, x), 1e-5)
			}
		}
	}
}

func TestManyValuesAreSummedToRounding(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	singular := make([]float64, 5000)
	for i := range singular {
		singular[i] = math.Exp(3 * rng.NormFloat64())
	}
	s := must(spectrum.FromValues(singular))
	for x := 1e-25; x < 1e20; x *= 7 {
		compare(t, "log-normal", s, 0.5, x, direct(singular, x), 1e-12)
	}
}

func TestIIDIsTheSpectrumOfAGaussianMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	a := mat.NewDense(150, 300, nil)
	a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, a)
	compare(t, "iid", spectrum.IID(), 0.5, 0.3, direct(must(spectrum.ValuesOf(a)), 0.3), 0.03)
}

func TestZerosLowerTheRank(t *testing.T) {
	a := mat.NewDense(3, 4, []float64{1, 2, 3, 4, 0.1, 0.2, 0.3, 0.4, 0, 1, 0, 0})
	if got := must(spectrum.FromMatrix(a)).Shaped(0.75).Rank; math.Abs(got-0.5) > 1e-15 {
		t.Errorf("the rank is %v of the columns", got)
	}
}

type falling struct{}

func (falling) Quantile(share float64) float64 { return 2 - share }

func TestBadSpectraAreRefused(t *testing.T) {
	for name, build := range map[string]func() (*spectrum.Spectrum, error){
		"κ below 1": func() (*spectrum.Spectrum, error) { return spectrum.Conditioned(0.5) },
		"negative":  func() (*spectrum.Spectrum, error) { return spectrum.FromValues([]float64{1, -1}) },
		"all zero":  func() (*spectrum.Spectrum, error) { return spectrum.FromValues([]float64{0}) },
		"falling":   func() (*spectrum.Spectrum, error) { return spectrum.FromLaw(falling{}) },
		"NaN": func() (*spectrum.Spectrum, error) {
			return spectrum.FromMatrix(mat.NewDense(1, 1, []float64{math.NaN()}))
		},
	} {
		if _, err := build(); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}
