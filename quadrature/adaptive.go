package quadrature

import (
	"fmt"
	"math"
	"sync"
)

// Adaptive integrates the n functions of f from lo to hi, either of which may
// be infinite. It starts from panels graded towards each feature, and halves
// the worst panel until tol is met.
//
// With [ErrTolerance] it also returns its best estimate. [ErrNotFinite] names
// the interval at fault.
func Adaptive(f Integrand, n int, lo, hi float64, features []Feature, tol Tolerance) (Result, error) {
	if err := tol.check(n); err != nil {
		return Result{}, err
	}
	if !(lo <= hi) {
		return Result{}, fmt.Errorf("quadrature: [%g, %g] is not an interval", lo, hi)
	}
	if lo == hi {
		return Result{}, nil
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.cuts = w.cuts[:0]
	for _, feature := range features {
		w.grade(feature, math.Inf(1))
	}
	w.layOut(lo, hi)
	return w.refine(f, n, false, tol, 0)
}

// A workspace holds the buffers of one integration.
type workspace struct {
	cuts   []cut
	panels []panel
	// The integrands' values at one point, and at those of a panel.
	out    [MaxIntegrands]float64
	values [panelPoints][MaxIntegrands]float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// refine integrates the panels and splits them until tol is met. spent is the
// part of the budget that is already used.
func (w *workspace) refine(f Integrand, n int, gaussian bool, tol Tolerance, spent int) (Result, error) {
	spent += panelPoints * len(w.panels)
	if spent > tol.budget() {
		return Result{}, fmt.Errorf("%w: a budget of %d evaluations does not cover its first %d panels", ErrTolerance, tol.budget(), len(w.panels))
	}
	for i := range w.panels {
		if err := w.integrate(&w.panels[i], f, n, gaussian); err != nil {
			return Result{}, err
		}
	}
	for {
		total := w.total(n)
		result := Result{Value: total.value, Error: total.err, Evaluations: spent}
		excess := tol.excess(&total, &total, n)
		if excess <= 1 {
			return result, nil
		}
		worst := w.worst(&total, n, tol)
		right := *worst
		mid := (worst.lo + worst.hi) / 2
		spent += 2 * panelPoints
		if spent > tol.budget() || mid <= worst.lo || mid >= worst.hi {
			lo, hi := worst.span()
			return result, fmt.Errorf("%w by a factor of %.2g after %d evaluations, worst in [%g, %g]", ErrTolerance, excess, result.Evaluations, lo, hi)
		}
		worst.hi = mid
		right.lo = mid
		if err := w.integrate(worst, f, n, gaussian); err != nil {
			return Result{}, err
		}
		if err := w.integrate(&right, f, n, gaussian); err != nil {
			return Result{}, err
		}
		w.panels = append(w.panels, right)
	}
}

func (w *workspace) total(n int) (total sums) {
	for k := range w.panels {
		p := &w.panels[k]
		for i := range n {
			total.value[i] += p.value[i]
			total.size[i] += p.size[i]
			total.err[i] += p.err[i]
		}
	}
	return total
}

func (w *workspace) worst(total *sums, n int, tol Tolerance) *panel {
	worst, most := 0, 0.0
	for k := range w.panels {
		excess := tol.excess(&w.panels[k].sums, total, n)
		if excess > most {
			worst, most = k, excess
		}
	}
	return &w.panels[worst]
}
