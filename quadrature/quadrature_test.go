package quadrature_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"example.com/dgamp/quadrature"
)

var (
	inf   = math.Inf(1)
	tight = quadrature.Tolerance{Rel: 1e-13}
)

func scalar(f func(float64) float64) quadrature.Integrand {
	return func(x float64, out []float64) error {
		out[0] = f(x)
		return nil
	}
}

func TestAdaptiveMatchesClosedForms(t *testing.T) {
	for _, c := range []struct {
		name     string
		f        func(float64) float64
		lo, hi   float64
		features []quadrature.Feature
		want     float64
	}{
		{"degree 31", func(x float64) float64 { return math.Pow(x, 31) }, 0, 1, nil, 1.0 / 32},
		{"oscillating", func(x float64) float64 { return math.Sin(40 * x) }, 0, 1, nil, (1 - math.Cos(40)) / 40},
		{"end singularity", math.Log, 0, 1, nil, -1},
		{"whole line", func(x float64) float64 { return 1 / (1 + x*x) }, -inf, inf, nil, math.Pi},
		{"left half", math.Exp, -inf, 0, nil, 1},
		{"jump", func(x float64) float64 { return math.Floor(x + 0.7) }, 0, 1, []quadrature.Feature{{At: 0.3}}, 0.7},
		{"needle", func(x float64) float64 { return math.Exp(-x * x * 1e18) }, -3, inf, []quadrature.Feature{{Width: 1e-9}}, 1e-9 * math.SqrtPi},
		{"empty", math.Exp, 2, 2, nil, 0},
	} {
		got, err := quadrature.Adaptive(scalar(c.f), 1, c.lo, c.hi, c.features, tight)
		miss := math.Abs(got.Value[0] - c.want)
		if err != nil || miss > 1e-13*math.Abs(c.want) || miss > got.Error[0]+2e-15*math.Abs(c.want) {
			t.Errorf("%s: got %v ± %v, %v; want %v", c.name, got.Value[0], got.Error[0], err, c.want)
		}
	}
}

func TestNormalMatchesClosedForms(t *testing.T) {
	beyond := func(a float64) func(float64) float64 {
		return func(x float64) float64 { return (1 + math.Copysign(1, x-a)) / 2 }
	}
	for _, c := range []struct {
		name     string
		f        func(float64) float64
		features []quadrature.Feature
		want     float64
	}{
		{"smooth", math.Cos, nil, math.Exp(-0.5)},
		{"undeclared kink", math.Abs, nil, math.Sqrt(2 / math.Pi)},
		{"steep", func(x float64) float64 { return math.Erfc((1 - x) * 1e4 / math.Sqrt2) }, []quadrature.Feature{{At: 1, Width: 1e-4}}, math.Erfc(1 / math.Sqrt(2+2e-8))},
		{"rare event", beyond(20), []quadrature.Feature{{At: 20}}, math.Erfc(20/math.Sqrt2) / 2},
	} {
		got, err := quadrature.Normal(scalar(c.f), 1, c.features, tight)
		if err != nil || math.Abs(got.Value[0]/c.want-1) > 2e-13 {
			t.Errorf("%s: got %v, %v; want %v", c.name, got.Value[0], err, c.want)
		}
	}
}

func TestHermiteIntegratesMoments(t *testing.T) {
	for _, n := range []int{1, 3, 5, 9, 14, 22, 32, 44, 58, 128} {
		nodes, weights, err := quadrature.Hermite(n)
		if err != nil {
			t.Fatal(err)
		}
		want := 1.0
		for degree := 0; degree < min(2*n, 12); degree += 2 {
			got := 0.0
			for i, x := range nodes {
				got += weights[i] * math.Pow(x, float64(degree))
			}
			if math.Abs(got/want-1) > 1e-14 {
				t.Errorf("order %d, degree %d: got %v, want %v", n, degree, got, want)
			}
			want *= float64(degree + 1)
		}
	}
	if _, _, err := quadrature.Hermite(200); err == nil {
		t.Error("order 200 was accepted")
	}
}

func TestFailuresAreErrors(t *testing.T) {
	wild := scalar(func(x float64) float64 { return math.Sin(1 / x) })
	got, err := quadrature.Adaptive(wild, 1, 0, 1, nil, quadrature.Tolerance{Rel: 1e-12, Budget: 500})
	if !errors.Is(err, quadrature.ErrTolerance) || got.Evaluations > 500 {
		t.Errorf("small budget: %d evaluations, %v", got.Evaluations, err)
	}
	_, err = quadrature.Adaptive(scalar(math.Sqrt), 1, -1, 1, []quadrature.Feature{{}}, tight)
	if !errors.Is(err, quadrature.ErrNotFinite) || !strings.Contains(err.Error(), "[-1, 0]") {
		t.Errorf("NaN: %v", err)
	}
	own := errors.New("own")
	if _, err = quadrature.Normal(func(float64, []float64) error { return own }, 1, nil, tight); !errors.Is(err, own) {
		t.Errorf("integrand's error: %v", err)
	}
	if _, err = quadrature.Adaptive(wild, 1, 1, math.NaN(), nil, tight); err == nil {
		t.Error("NaN limit was accepted")
	}
	if _, err = quadrature.Normal(wild, 1, nil, quadrature.Tolerance{}); err == nil {
		t.Error("zero tolerance was accepted")
	}
}

// Two moments of a rectified normal variable, in one pass.
func ExampleNormal() {
	result, err := quadrature.Normal(func(u float64, out []float64) error {
		out[0], out[1] = max(u, 0), max(u, 0)*u
		return nil
	}, 2, []quadrature.Feature{{At: 0}}, quadrature.Tolerance{Rel: 1e-12})
	fmt.Printf("%.10f %.10f %v\n", result.Value[0], result.Value[1], err)
	// Output: 0.3989422804 0.5000000000 <nil>
}

// A bump of width w at c has the mean w/√(1 + w²)·exp(−c²/(2·(1 + w²))).
func TestNormalFindsAWideDistantFeature(t *testing.T) {
	for _, width := range []float64{0.6, 1, 3} {
		for _, centre := range []float64{-30, -14, 9, 12, 20, 36} {
			spread := 1 + width*width
			bumpMean := width / math.Sqrt(spread) * math.Exp(-centre*centre/2/spread)
			// The constant is a million times the bump's mean, and low rules agree on it alone.
			background := 1e6 * bumpMean
			f := func(u float64, out []float64) error {
				out[0] = background + math.Exp(-(u-centre)*(u-centre)/2/width/width)
				return nil
			}
			got, err := quadrature.Normal(f, 1, []quadrature.Feature{{At: centre, Width: width}}, quadrature.Tolerance{Rel: 1e-12})
			if err != nil || math.Abs(got.Value[0]/(background+bumpMean)-1) > 1e-11 {
				t.Errorf("width %g at %g: %g, want %g (%v)", width, centre, got.Value[0], background+bumpMean, err)
			}
		}
	}
}
