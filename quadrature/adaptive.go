package quadrature

import (
	"cmp"
	"fmt"
	"math"
	"slices"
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
	out    [MaxIntegrands]float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// A cut is a panel's end. It gives way to a finer cut within slack of it.
type cut struct {
	at, slack float64
}

// grade cuts at a feature and at 4, 16 and 64 widths from it, up to limit.
func (w *workspace) grade(f Feature, limit float64) {
	w.cuts = append(w.cuts, cut{f.At, min(f.Width, limit/4)})
	for d := 4 * f.Width; d > 0 && d <= min(64*f.Width, limit); d *= 4 {
		w.cuts = append(w.cuts, cut{f.At - d, d / 2}, cut{f.At + d, d / 2})
	}
}

// layOut turns the cuts inside (lo, hi) into panels.
func (w *workspace) layOut(lo, hi float64) {
	slices.SortFunc(w.cuts, func(a, b cut) int { return cmp.Compare(a.at, b.at) })
	kept := w.cuts[:0]
	for _, c := range w.cuts {
		if !(lo < c.at && c.at < hi) {
			continue
		}
		for len(kept) > 0 && c.slack < kept[len(kept)-1].slack && c.at-kept[len(kept)-1].at <= kept[len(kept)-1].slack {
			kept = kept[:len(kept)-1]
		}
		if len(kept) == 0 || c.at-kept[len(kept)-1].at > c.slack {
			kept = append(kept, c)
		}
	}
	if len(kept) == 0 && !finite(lo) && !finite(hi) {
		kept = append(kept, cut{})
	}
	kept = append(kept, cut{at: hi})
	w.cuts, w.panels = kept, w.panels[:0]
	from := cut{at: lo}
	for _, to := range kept {
		switch {
		case !finite(from.at):
			w.panels = append(w.panels, panel{hi: 1, origin: to.at, stretch: -cmp.Or(to.slack, 1)})
		case !finite(to.at):
			w.panels = append(w.panels, panel{hi: 1, origin: from.at, stretch: cmp.Or(from.slack, 1)})
		default:
			w.panels = append(w.panels, panel{lo: from.at, hi: to.at})
		}
		from = to
	}
}

// refine integrates the panels and splits them until tol is met. spent is the
// part of the budget that is already used.
func (w *workspace) refine(f Integrand, n int, gaussian bool, tol Tolerance, spent int) (Result, error) {
	out := w.out[:n]
	if spent += panelPoints * len(w.panels); spent > tol.budget() {
		return Result{}, fmt.Errorf("%w: a budget of %d evaluations does not cover its first %d panels", ErrTolerance, tol.budget(), len(w.panels))
	}
	for i := range w.panels {
		if err := w.panels[i].integrate(f, out, gaussian); err != nil {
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
		if spent += 2 * panelPoints; spent > tol.budget() || mid <= worst.lo || mid >= worst.hi {
			lo, hi := worst.span()
			return result, fmt.Errorf("%w by a factor of %.2g after %d evaluations, worst in [%g, %g]", ErrTolerance, excess, result.Evaluations, lo, hi)
		}
		worst.hi, right.lo = mid, mid
		if err := worst.integrate(f, out, gaussian); err != nil {
			return Result{}, err
		}
		if err := right.integrate(f, out, gaussian); err != nil {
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
		if excess := tol.excess(&w.panels[k].sums, total, n); excess > most {
			worst, most = k, excess
		}
	}
	return &w.panels[worst]
}
