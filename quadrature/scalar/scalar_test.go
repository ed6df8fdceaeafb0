package scalar_test

import (
	"math"
	"testing"

	"example.com/dgamp/quadrature/scalar"
)

func TestRoot(t *testing.T) {
	for name, c := range map[string]struct {
		f          func(float64) float64
		a, b, want float64
		mostCalls  int
	}{
		"square root": {func(x float64) float64 { return x*x - 2 }, 1, 2, math.Sqrt2, 8},
		"tiny":        {func(x float64) float64 { return math.Log(x / 3e-200) }, 1e-200, 4e-200, 3e-200, 10},
		"step":        {func(x float64) float64 { return math.Copysign(1, x-math.Pi) }, 1, 4, math.Pi, 60},
	} {
		calls := 0
		got := scalar.Root(func(x float64) float64 { calls++; return c.f(x) }, c.a, c.b, c.f(c.a), c.f(c.b))
		if math.Abs(got/c.want-1) > 2e-15 || calls > c.mostCalls {
			t.Errorf("%s: %v after %d calls, want %v", name, got, calls, c.want)
		}
	}
}

func TestMinimumAtAJump(t *testing.T) {
	f := func(x float64) float64 { return x - 2*math.Floor(x) } // least just after 1
	if got := scalar.Minimum(f, 0.5, 1.2, 1.9, f(1.2), 1e-9); got < 1 || got > 1+1e-9 {
		t.Error(got)
	}
}

func TestDerivatives(t *testing.T) {
	if got := scalar.Derivative(func(x float64) float64 { return math.Sin(1 + x) }); math.Abs(got-math.Cos(1)) > 1e-13 {
		t.Error(got)
	}
	if got := scalar.OneSidedDerivative(func(x float64) float64 { return 3*x - x*x + 5*x*x*x }, -0.5); math.Abs(got-3) > 1e-14 {
		t.Error(got)
	}
}

// Interpolation creeps along a function that is all but flat on one side of its root.
func TestRootEndsOnAnyFunction(t *testing.T) {
	calls := 0
	f := func(x float64) float64 { calls++; return math.Copysign(math.Pow(math.Abs(x-2), 40), x-2) }
	if got := scalar.SharpRoot(f, 1, 1e6, f(1), f(1e6)); math.Abs(got-2) > 1e-6 || calls > 300 {
		t.Errorf("%v after %d calls", got, calls)
	}
}
