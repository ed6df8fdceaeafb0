package quadrature

import (
	"fmt"
	"math"
)

// Distances and widths are in standard deviations.
const (
	// farthest is where the standard normal density underflows.
	farthest = 38.5
	// reach leaves out 1e-19 of the probability.
	reach = 9.0
	// smoothWidth is the narrowest feature for which the ladder tends to suffice.
	smoothWidth = 0.6
	// gradedReach is how far from a feature the panels are graded. The bulkCuts
	// make panels of about that size anyway.
	gradedReach = 3
)

// bulkCuts divide the normal density into parts that one panel resolves.
var bulkCuts = [...]cut{{at: -3.5, slack: 1.5}, {at: 0, slack: 1.5}, {at: 3.5, slack: 1.5}}

// ladder lists the Gauss–Hermite orders that are tried in turn.
var ladder = [...]int{3, 5, 9, 14, 22, 32, 44, 58}

// Normal returns E[f(U)] for a standard normal U and each of the n functions
// of f, which must grow no faster than a polynomial beyond their features.
//
// If no feature is narrower than the density, Gauss–Hermite rules of rising
// order are tried until two in a row agree to tol, and the higher of the two has
// nodes as far out as every feature at which f matters. Otherwise, or if none do,
// it integrates as [Adaptive] does. The range covers all but 1e-19 of the
// probability beyond the outermost feature, so naming a distant feature
// captures an expectation that rare events dominate.
func Normal(f Integrand, n int, features []Feature, tol Tolerance) (Result, error) {
	if err := tol.check(n); err != nil {
		return Result{}, err
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)

	lo, hi, narrowest := survey(features)
	spent := 0
	if narrowest >= smoothWidth {
		result, agreed, err := w.climb(f, n, features, rungs(narrowest), tol)
		if agreed || err != nil {
			return result, err
		}
		spent = result.Evaluations
	}
	w.cuts = append(w.cuts[:0], bulkCuts[:]...)
	for _, feature := range features {
		w.grade(feature, gradedReach)
	}
	w.layOut(lo, hi)
	return w.refine(f, n, true, tol, spent)
}

// survey returns the range to integrate over, and the narrowest feature in it.
func survey(features []Feature) (lo, hi, narrowest float64) {
	lo, hi = -reach, reach
	narrowest = math.Inf(1)
	for _, feature := range features {
		if math.Abs(feature.At) < farthest {
			narrowest = min(narrowest, feature.Width)
			distance := min(math.Sqrt(feature.At*feature.At+reach*reach), farthest)
			end := math.Copysign(distance, feature.At)
			lo = min(lo, end)
			hi = max(hi, end)
		}
	}
	return lo, hi, narrowest
}

// rungs returns the orders to try. Those too low for the narrowest feature would be wasted.
func rungs(narrowest float64) []int {
	// The least width for which each of the first orders is worth trying.
	leastWidths := [...]float64{100, 8, 2}
	for rung, least := range leastWidths {
		if narrowest >= least {
			return ladder[rung:]
		}
	}
	return ladder[len(leastWidths):]
}

// climb tries the Gauss–Hermite rules of the given orders until two in a row agree.
func (w *workspace) climb(f Integrand, n int, features []Feature, orders []int, tol Tolerance) (result Result, agreed bool, err error) {
	for rung, order := range orders {
		if result.Evaluations+order > tol.budget() {
			break
		}
		var s sums
		if err := s.addHermite(f, w.out[:n], order); err != nil {
			return Result{}, false, err
		}
		for i := range n {
			s.err[i] = math.Abs(s.value[i] - result.Value[i])
		}
		result = Result{Value: s.value, Error: s.err, Evaluations: result.Evaluations + order}
		if rung == 0 || tol.excess(&s, &s, n) > 1 {
			continue
		}
		missed, err := w.missesFeature(f, n, features, order, &s, tol, &result.Evaluations)
		if !missed || err != nil {
			return result, err == nil, err
		}
	}
	return result, false, nil
}

// missesFeature reports whether f matters at a feature that lies beyond the nodes
// of the rule of the given order, whose sums are s. Two rules that both stop short
// of such a feature agree, and are both wrong. It counts its evaluations in spent.
func (w *workspace) missesFeature(f Integrand, n int, features []Feature, order int, s *sums, tol Tolerance, spent *int) (bool, error) {
	nodes, _ := hermite(order)
	outermost := math.Abs(nodes[0])
	out := w.out[:n]
	for _, feature := range features {
		// A Gaussian bump at the feature, times the density, peaks nearer to 0 than the bump does.
		peak := feature.At / (1 + feature.Width*feature.Width)
		for _, u := range [...]float64{peak, feature.At} {
			if math.Abs(u) <= outermost || math.Abs(u) >= farthest {
				continue
			}
			*spent++
			if err := f(u, out); err != nil {
				return false, err
			}
			density := math.Exp(-u * u / 2)
			for i, y := range out {
				if !(math.Abs(y)*density <= tol.Abs+tol.Rel*s.size[i]) {
					return true, nil
				}
			}
		}
	}
	return false, nil
}

// addHermite applies one rule. out is scratch space, one entry an integrand.
func (s *sums) addHermite(f Integrand, out []float64, order int) error {
	nodes, weights := hermite(order)
	for k, x := range nodes {
		if err := f(x, out); err != nil {
			return err
		}
		for i, y := range out {
			if !finite(y) {
				return fmt.Errorf("%w at %g", ErrNotFinite, x)
			}
			s.value[i] += weights[k] * y
			s.size[i] += weights[k] * math.Abs(y)
		}
	}
	return nil
}
