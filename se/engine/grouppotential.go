package engine

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/prior"
)

// A groupPoint is a fixed point of a pooled [GroupMap], as its potential needs it.
type groupPoint struct {
	groups []Place // with the SNRs at the walls, and so finite
	nodes  []prior.Split
	// precisions are the nodes' ξ, in the units of x.
	precisions []float64
}

func (f *GroupMap) pointAt(x []float64) (p groupPoint, err error) {
	if err := f.estimate(x); err != nil {
		return p, err
	}
	for c, snr := range f.snrs[0] {
		p.groups = append(p.groups, Place{MSE: f.splits[0][c].MMSE, SNR: snr})
	}
	for l := range f.precisions {
		precision, err := f.precisionAt(l, f.seenBy(l))
		if err != nil {
			return p, err
		}
		p.nodes = append(p.nodes, f.seenBy(l))
		p.precisions = append(p.precisions, precision)
	}
	return p, nil
}

// Rise returns the replica potential at the fixed point low less that at high, whose
// MSEs are larger, in nats per entry. The model must pool. With s a group's SNR, it is
//
//	½·[ Σ_c p[c]·∫ (mmse(s) − m_low[c]) ds − Σ_l δ[l]·∫ (ξ[l](v) − ξ_high[l]) dv ]
//
// between the two points, and d times that for an entry of d real numbers.
func (f *GroupMap) Rise(high, low []float64, tolerance float64) (float64, error) {
	a, errA := f.pointAt(high)
	b, errB := f.pointAt(low)
	if err := cmp.Or(errA, errB); err != nil {
		return 0, err
	}
	if excess := f.excessDimension(a, b); math.Abs(excess) > leastDimension {
		return math.Copysign(math.Inf(1), excess), nil
	}
	m := &f.checked.model
	rise := 0.0
	for c, end := range b.groups {
		from := max(a.groups[c].SNR, negligiblePotential/m.Prior.Variance())
		area, _, err := integrateInLog(func(snr float64) (float64, error) {
			split, err := m.Prior.MMSE(snr)
			return split.MMSE - end.MSE, err
		}, from, end.SNR, from, tolerance)
		if err != nil {
			return 0, err
		}
		rise += m.Groups.Share(c) * area
	}
	for l, start := range a.nodes {
		total := start.MMSE + start.Explained
		from := max(b.nodes[l].MMSE, negligiblePotential/min(b.precisions[l], math.Exp(exactWall)))
		area, _, err := integrateInLog(func(mse float64) (float64, error) {
			precision, err := f.precisionAt(l, prior.Split{MMSE: mse, Explained: max(total-mse, 0)})
			return precision - a.precisions[l], err
		}, from, start.MMSE, start.MMSE, tolerance)
		if err != nil {
			return 0, err
		}
		rise -= area / float64(m.Len())
	}
	return float64(m.Parts()) / 2 * rise, nil
}

// excessDimension returns the dimension of the groups that are exact at b and not at a, less
// that of their measurements. Both integrals of the potential diverge as these times log SNR.
func (f *GroupMap) excessDimension(a, b groupPoint) (excess float64) {
	m := &f.checked.model
	exact := math.Exp(f.ceiling-wallMargin) / m.Prior.Variance()
	turnsExact := func(c int) bool { return b.groups[c].SNR > exact && a.groups[c].SNR <= exact }
	for c, end := range b.groups {
		if turnsExact(c) {
			excess += m.Groups.Share(c) * end.SNR * end.MSE
		}
	}
	for l, end := range b.nodes {
		if !slices.ContainsFunc(m.Groups.Row(l), func(g gains.Gain) bool { return turnsExact(g.Group) }) {
			continue
		}
		// A discrete signal's MSE underflows before the wall, so the dimension is taken there.
		seen := prior.Split{MMSE: max(end.MMSE, end.Explained*math.Exp(-exactWall)), Explained: end.Explained}
		precision, err := f.precisionAt(l, seen)
		if err == nil && end.MMSE < end.Explained*math.Exp(2*wallMargin-exactWall) {
			excess -= precision * seen.MMSE / float64(m.Len())
		}
	}
	return excess
}
