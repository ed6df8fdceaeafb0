package chebyshev_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/sourcegraph/conc"

	"example.com/dgamp/se/internal/chebyshev"
)

func within(tolerance float64) func(x, y float64) float64 {
	return func(float64, float64) float64 { return tolerance }
}

func TestConcurrentTablesMatchTheirFunctions(t *testing.T) {
	f := func(x float64) float64 { return math.Tanh(9*x) + math.Abs(x-1.3) } // no series fits the kink
	curve := chebyshev.NewCurve(func(x float64) (float64, error) { return f(x), nil }, -4, 4, 2, within(1e-13))
	surface := chebyshev.NewSurface(func(x, y float64) (float64, error) { return f(x) * math.Sin(y), nil },
		chebyshev.Axis{Lo: -4, Hi: 4, Width: 1}, chebyshev.Axis{Lo: 0, Hi: 2, Width: 0.5}, 1e-13)
	var group conc.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for x := -5 + float64(worker)/1000; x < 5; x += 0.0037 {
				y := math.Mod(math.Abs(71*x), 2.2)
				if got, err := curve.At(x); err != nil || !(math.Abs(got-f(x)) < 5e-13) {
					t.Errorf("curve at %v: got %v, %v; want %v", x, got, err, f(x))
				}
				if got, err := surface.At(x, y); err != nil || !(math.Abs(got-f(x)*math.Sin(y)) < 5e-13) {
					t.Errorf("surface at %v, %v: got %v, %v", x, y, got, err)
				}
			}
		})
	}
	group.Wait()
}

func TestCurvePassesErrorsOn(t *testing.T) {
	broken := errors.New("broken")
	curve := chebyshev.NewCurve(func(float64) (float64, error) { return 0, broken }, 0, 1, 1, within(1))
	if _, err := curve.At(0.5); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func ExampleCurve() {
	calls := 0
	curve := chebyshev.NewCurve(func(x float64) (float64, error) {
		calls++
		return math.Exp(x), nil
	}, 0, 1, 1, within(1e-14))
	sum := 0.0
	for i := range 1000 {
		y, _ := curve.At((float64(i) + 0.5) / 1000)
		sum += y / 1000
	}
	fmt.Printf("%.5f from %d calls\n", sum, calls)
	// Output: 1.71828 from 20 calls
}

// The kink makes some patches split, and both ranges run past the table's.
func TestSectionMatchesSurface(t *testing.T) {
	f := func(x, y float64) (float64, error) { return math.Sin(x*y) + math.Abs(x-2.3), nil }
	surface := chebyshev.NewSurface(f, chebyshev.Axis{Lo: -1, Hi: 3, Width: 1}, chebyshev.Axis{Lo: 0, Hi: 1, Width: 0.5}, 1e-13)
	for _, y := range []float64{-0.2, 0.1, 0.77, 1} {
		section := surface.Section(y)
		for x := -1.5; x < 3.5; x += 0.07 {
			got, err := section.At(x)
			want, _ := f(x, y)
			if err != nil || !(math.Abs(got-want) <= 1e-13) {
				t.Errorf("at (%g, %g): %.15g, %v; want %.15g", x, y, got, err, want)
			}
		}
	}
}
