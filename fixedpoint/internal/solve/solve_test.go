package solve_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"example.com/dgamp/fixedpoint/internal/solve"
)

// A problem is an iteration given by its residual, with a wall at x[0] = 100.
type problem struct {
	residual func(r, x []float64)
	calls    int
}

func (p *problem) Residual(r, x []float64) error {
	p.calls++
	p.residual(r, x)
	return nil
}

func (p *problem) Measure(_, r []float64) (size, noise float64) { return solve.Largest(r), 1e-12 }

func (p *problem) AtBoundary(x, _ []float64) bool { return x[0] > 100 }

// valley has a slow direction along a parabola, on which the fixed points are 3
// and, if gap is negative, ±√−gap. The other direction is fast.
func valley(gap float64) *problem {
	return &problem{residual: func(r, x []float64) {
		r[0] = 0.01 * (x[0]*x[0] + gap) * (3 - x[0])
		r[1] = 0.3 * (x[0]*x[0] - x[1])
	}}
}

// Plain iteration would take some millions of steps through the narrowest of these.
func TestSettleStopsAtTheFirstOfAClosePair(t *testing.T) {
	for _, gap := range []float64{1e-2, 1e-4, 1e-6, 1e-8} {
		for _, start := range [][]float64{{-1, 1}, {-0.3, 1.5}, {-0.05, -0.1}} {
			for gap, want := range map[float64]float64{gap: 3, -gap: -math.Sqrt(gap)} {
				if start[0] > want {
					continue
				}
				p, x := valley(gap), slices.Clone(start)
				swings, err := solve.Settle(t.Context(), p, x, solve.Settings{})
				if err != nil || swings || math.Abs(x[0]-want) > 1e-8 || p.calls > 1000 {
					t.Errorf("gap %g from %v: at %v after %d calls (%v, %v), want %v", gap, start, x, p.calls, swings, err, want)
				}
			}
		}
	}
}

func TestSettleTellsLastingSwingsFromDyingOnes(t *testing.T) {
	for gain, want := range map[float64]bool{0.99: false, 2: true} {
		p := &problem{residual: func(r, x []float64) { r[0] = -gain*math.Tanh(x[0]) - x[0] }}
		x := []float64{2}
		swings, err := solve.Settle(t.Context(), p, x, solve.Settings{})
		if err != nil || swings != want || math.Abs(x[0]) > 1e-12 {
			t.Errorf("gain %g: at %v, swings %v, %v", gain, x, swings, err)
		}
	}
}

func TestSettleEndsOtherwise(t *testing.T) {
	drift := &problem{residual: func(r, _ []float64) { r[0] = 1e-6 }}
	x := []float64{0}
	if _, err := solve.Settle(t.Context(), drift, x, solve.Settings{}); err != nil || x[0] < 100 {
		t.Errorf("a slow drift ends at %v, %v", x, err)
	}
	x[0] = 0
	passed := solve.Settings{Opening: 50, Done: func(x []float64) bool { return x[0] > 20.5e-6 }}
	if _, err := solve.Settle(t.Context(), drift, x, passed); err != nil || math.Abs(x[0]-21e-6) > 1e-12 {
		t.Errorf("21 plain steps end at %v, %v", x, err)
	}
	x[0] = -1e6
	if _, err := solve.Settle(t.Context(), drift, x, solve.Settings{}); !errors.Is(err, solve.ErrBudget) {
		t.Errorf("far from the wall: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solve.Settle(ctx, drift, x, solve.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestEigenvaluesOfARotation(t *testing.T) {
	turn := cmplx.Rect(0.9, 1)
	got, err := solve.Eigenvalues(func(r, x []float64) error {
		z := turn * complex(math.Sin(x[0]), x[1])
		r[0], r[1], r[2] = real(z)-x[0], imag(z)-x[1], x[0]-0.75*x[2]
		return nil
	}, make([]float64, 3), []float64{1, 0, 0})
	if err != nil || len(got) != 3 {
		t.Fatal(got, err)
	}
	for _, want := range []complex128{turn, cmplx.Conj(turn), 0.25} {
		if !slices.ContainsFunc(got, func(z complex128) bool { return cmplx.Abs(z-want) < 1e-7 }) {
			t.Errorf("%v is not among %v", want, got)
		}
	}
}
