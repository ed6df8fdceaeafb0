package quadrature

import (
	"fmt"
	"math"
)

// farthest is where the standard normal density underflows.
const farthest = 38.5

// ladder lists the Gauss–Hermite orders that are tried in turn.
var ladder = [...]int{3, 5, 9, 14, 22, 32, 44, 58}

// Normal returns E[f(U)] for a standard normal U and each of the n functions
// of f, which must grow no faster than a polynomial beyond their features.
//
// If no feature is narrower than the density, Gauss–Hermite rules of rising
// order are tried until two in a row agree to tol. Otherwise, or if none do,
// it integrates as [Adaptive] does. The range covers all but 1e-19 of the
// probability beyond the outermost feature, so naming a distant feature
// captures an expectation that rare events dominate.
func Normal(f Integrand, n int, features []Feature, tol Tolerance) (Result, error) {
	if err := tol.check(n); err != nil {
		return Result{}, err
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)

	const reach = 9.0
	lo, hi, narrowest := -reach, reach, math.Inf(1)
	for _, feature := range features {
		if math.Abs(feature.At) < farthest {
			narrowest = min(narrowest, feature.Width)
			end := math.Copysign(min(math.Sqrt(feature.At*feature.At+reach*reach), farthest), feature.At)
			lo, hi = min(lo, end), max(hi, end)
		}
	}
	spent := 0
	if narrowest >= 0.6 {
		result, agreed, err := w.climb(f, n, narrowest, tol)
		if agreed || err != nil {
			return result, err
		}
		spent = result.Evaluations
	}
	w.cuts = append(w.cuts[:0], cut{-3.5, 1.5}, cut{0, 1.5}, cut{3.5, 1.5})
	for _, feature := range features {
		w.grade(feature, 3)
	}
	w.layOut(lo, hi)
	return w.refine(f, n, true, tol, spent)
}

// climb tries the Gauss–Hermite rules, starting higher for narrower features.
func (w *workspace) climb(f Integrand, n int, narrowest float64, tol Tolerance) (result Result, agreed bool, err error) {
	orders := ladder[:]
	switch {
	case narrowest < 2:
		orders = orders[3:]
	case narrowest < 8:
		orders = orders[2:]
	case narrowest < 100:
		orders = orders[1:]
	}
	out := w.out[:n]
	for rung, order := range orders {
		if result.Evaluations+order > tol.budget() {
			break
		}
		var s sums
		nodes, weights := hermite(order)
		for k, x := range nodes {
			if err := f(x, out); err != nil {
				return Result{}, false, err
			}
			for i, y := range out {
				if !finite(y) {
					return Result{}, false, fmt.Errorf("%w at %g", ErrNotFinite, x)
				}
				s.value[i] += weights[k] * y
				s.size[i] += weights[k] * math.Abs(y)
			}
		}
		for i := range n {
			s.err[i] = math.Abs(s.value[i] - result.Value[i])
		}
		result = Result{Value: s.value, Error: s.err, Evaluations: result.Evaluations + order}
		if rung > 0 && tol.excess(&s, &s, n) <= 1 {
			return result, true, nil
		}
	}
	return result, false, nil
}
