package prior

import (
	"cmp"
	"math"
	"reflect"
	"slices"
)

// A Comparer is a [Law] that can tell whether another is the same. A law needs
// it only if == cannot tell, as when it holds a slice.
type Comparer interface {
	SameLaw(other Law) bool
}

// Equal reports whether p and q are known to be the same law, however they were built.
//
// Mixtures are equal if they have the same components in any order, once those
// that coincide are merged. Other laws are asked if they are a [Comparer], and
// otherwise compared by == where Go defines it.
func (p *Prior) Equal(q *Prior) bool {
	switch {
	case p == q:
		return true
	case p == nil || q == nil:
		return false
	case p.plane != nil || q.plane != nil:
		return p.plane.equal(q.plane)
	case p.canonical != nil && q.canonical != nil:
		return slices.EqualFunc(*p.canonical, *q.canonical, sameComponent)
	case p.mean != q.mean || p.variance != q.variance:
		return false
	}
	law, ok := p.Law.(Comparer)
	if ok {
		return law.SameLaw(q.Law)
	}
	return reflect.ValueOf(p.Law).Comparable() && p.Law == q.Law
}

// roundingTolerance is the relative difference that normalizing the weights, or
// writing 1 − ρ as a decimal, can make. The MMSE is no more accurate than this.
const roundingTolerance = 1e-14

// sameComponent allows no rounding in the means, since without noise any
// distance between two atoms shows.
func sameComponent(a, b Component) bool {
	return a.Mean == b.Mean &&
		math.Abs(a.Weight-b.Weight) <= roundingTolerance*a.Weight &&
		math.Abs(a.Variance-b.Variance) <= roundingTolerance*a.Variance
}

// widestFirst returns the components in the order of a mixture.
func (m mixture) widestFirst() mixture {
	return slices.SortedStableFunc(slices.Values(m), func(a, b Component) int { return cmp.Compare(b.Variance, a.Variance) })
}

// canonical returns the components by mean and then variance, with those that coincide merged.
func (m mixture) canonical() mixture {
	sorted := slices.SortedFunc(slices.Values(m), func(a, b Component) int {
		return cmp.Or(cmp.Compare(a.Mean, b.Mean), cmp.Compare(a.Variance, b.Variance))
	})
	merged := sorted[:1]
	for _, c := range sorted[1:] {
		last := &merged[len(merged)-1]
		if c.Mean == last.Mean && c.Variance == last.Variance {
			last.Weight += c.Weight
		} else {
			merged = append(merged, c)
		}
	}
	return merged
}
