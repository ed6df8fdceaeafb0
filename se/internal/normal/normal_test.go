package normal_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"pgregory.net/rapid"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
)

func TestTruncateMatchesReference(t *testing.T) {
	data, err := os.ReadFile("../../../testdata/reference/tails.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Mean, SD, Rtol float64
		Lo, Hi         *float64
		WantMean       float64 `json:"want_mean"`
		WantVariance   float64 `json:"want_variance"`
	}
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatal(len(cases), err)
	}
	for i, c := range cases {
		lo, hi := math.Inf(-1), math.Inf(1)
		if c.Lo != nil {
			lo = *c.Lo
		}
		if c.Hi != nil {
			hi = *c.Hi
		}
		got := normal.Truncate(c.Mean, c.SD, lo, hi)
		variance := got.Variance * c.SD * c.SD
		scale := max(math.Abs(c.WantMean), math.Sqrt(c.WantVariance))
		if !(math.Abs(got.Mean-c.WantMean) <= c.Rtol*scale && math.Abs(variance/c.WantVariance-1) <= c.Rtol) {
			t.Errorf("case %d: got %v, %v; want %v, %v", i, got.Mean, variance, c.WantMean, c.WantVariance)
		}
	}
}

func TestTruncateMatchesQuadrature(t *testing.T) {
	intervals := rapid.Custom(func(t *rapid.T) [2]float64 {
		lo := float64(rapid.IntRange(-1200, 1200).Draw(t, "lo")) / 100
		return [2]float64{lo, lo + math.Exp(float64(rapid.IntRange(-50, 30).Draw(t, "width"))/10)}
	})
	for seed := range 2000 {
		ends := intervals.Example(seed)
		got := normal.Truncate(0, 1, ends[0], ends[1])
		want, err := quadrature.Adaptive(func(x float64, out []float64) error {
			p, d := normal.Density(x), x-got.Mean
			out[0], out[1], out[2] = p, p*d, p*d*d
			return nil
		}, 3, ends[0], ends[1], nil, quadrature.Tolerance{Rel: 1e-14})
		mass := want.Value[0]
		if err != nil || !(math.Abs(got.Mass/mass-1) < 1e-13 && math.Abs(want.Value[1]/mass) < 1e-13 && math.Abs(got.Variance*mass/want.Value[2]-1) < 1e-11) {
			t.Fatalf("%v: got %+v, want %v, %v", ends, got, want.Value, err)
		}
	}
}

func ExampleTruncate() {
	far := normal.Truncate(0, 1, 39, math.Inf(1))
	fmt.Printf("%.6f %.6g\n", far.Mean, far.Variance)
	// Output: 39.025607 0.000654883
}

func TestShiftMatchesTruncate(t *testing.T) {
	for lo := -45.0; lo < 45; lo += 0.37 {
		for _, width := range []float64{1e-6, 0.0101, 0.1, 1, 3, 20, 1e3} {
			got := normal.Shift(lo, lo+width)
			want := normal.Truncate(0, 1, lo, lo+width).Shift
			if !(math.Abs(got-want) <= 1e-13*max(1, math.Abs(want))) {
				t.Errorf("Shift(%g, %g) = %.16g, want %.16g", lo, lo+width, got, want)
			}
		}
	}
}
