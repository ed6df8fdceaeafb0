// Package quadrature integrates functions of one variable to a stated
// tolerance, or says that it could not.
//
// [Adaptive] integrates over any interval by Gauss–Kronrod panels. [Normal]
// takes an expectation over a standard normal variable, by Gauss–Hermite rules
// where they agree and by panels elsewhere. Both take several
// integrands in one pass, may be nested, are safe for concurrent use and
// allocate nothing in the steady state.
package quadrature

import (
	"errors"
	"fmt"
	"math"
)

// MaxIntegrands is the most functions that one pass integrates.
const MaxIntegrands = 4

// An Integrand stores the value at x of each of its functions in out. An error
// stops the integration and is passed on.
type Integrand func(x float64, out []float64) error

// A Feature is a place where an integrand changes quickly, over a distance of
// about Width. A Width of zero marks a kink or a jump: a plain breakpoint.
// No rule can find a narrow feature by itself, so callers must name them.
type Feature struct {
	At, Width float64
}

// Tolerance says when to stop. Each integrand f is accepted once its error
// estimate is at most Abs + Rel·∫|f|.
type Tolerance struct {
	Rel, Abs float64
	// Budget is the most evaluations to spend. Zero means 200,000.
	Budget int
}

// defaultBudget allows some 10,000 panels, far more than named features ever need.
const defaultBudget = 200_000

// Result holds each integral, its error estimate, and the work done.
type Result struct {
	Value, Error [MaxIntegrands]float64
	Evaluations  int
}

var (
	// ErrTolerance means that the budget, or the resolution of float64, ran
	// out before the tolerance was met.
	ErrTolerance = errors.New("integral missed its tolerance")
	// ErrNotFinite means that an integrand was NaN or infinite.
	ErrNotFinite = errors.New("integrand is not finite")
)

// sums are the integrals of f and |f| over some range, with the error of the first.
type sums struct {
	value, size, err [MaxIntegrands]float64
}

func (t Tolerance) check(n int) error {
	if n < 1 || n > MaxIntegrands {
		return fmt.Errorf("quadrature: %d integrands, want 1 to %d", n, MaxIntegrands)
	}
	if !(t.Rel >= 0 && t.Abs >= 0 && t.Rel+t.Abs > 0) || t.Budget < 0 {
		return fmt.Errorf("quadrature: tolerance %+v must be positive", t)
	}
	return nil
}

func (t Tolerance) budget() int {
	if t.Budget == 0 {
		return defaultBudget
	}
	return t.Budget
}

// excess is the largest ratio of an error in part to the error allowed in whole.
func (t Tolerance) excess(part, whole *sums, n int) float64 {
	worst := 0.0
	for i, err := range part.err[:n] {
		if err > 0 {
			worst = max(worst, err/(t.Abs+t.Rel*whole.size[i]))
		}
	}
	return worst
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
