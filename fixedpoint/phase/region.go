package phase

import (
	"cmp"
	"context"
	"slices"

	"example.com/dgamp/fixedpoint"
)

// A Difficulty is the literature's name for a part of a phase diagram. Unlike a
// [Phase], it tells the two sides of a transition apart.
type Difficulty string

// The difficulties.
const (
	// EasyRegion is past the algorithmic threshold: the one fixed point has a low MSE.
	EasyRegion Difficulty = "easy"
	// HardRegion is the phase [Hard].
	HardRegion Difficulty = "hard"
	// ImpossibleRegion is short of the information threshold, where even the MMSE is
	// high. It holds the phase [Impossible], and [Unique] on that side of the spinodal.
	ImpossibleRegion Difficulty = "impossible"
)

// A Region is a stretch of x, at one y, that has one difficulty.
type Region struct {
	Y, Lo, Hi  float64
	Difficulty Difficulty
}

// slightOverlap is a start that knows next to nothing, as that of a threshold does.
const slightOverlap = 1e-7

// Regions names the stretches between a section's thresholds. A unique fixed
// point is easy or impossible only beside a transition, so a stretch that has none,
// or lies between two, is left out. So is all of a model that does not pool.
func (d Diagram) Regions(ctx context.Context, s Section) (regions []Region, err error) {
	if s.Incomplete() != nil {
		return nil, ctx.Err()
	}
	jumps := slices.DeleteFunc(slices.Clone(s.Thresholds), func(t fixedpoint.Threshold) bool { return t.Kind == fixedpoint.Weak })
	slices.SortFunc(jumps, func(a, b fixedpoint.Threshold) int { return cmp.Compare(a.Value, b.Value) })
	var solver fixedpoint.Solver
	for i := range len(jumps) + 1 {
		below, above := d.boundsOf(jumps, i)
		if above.Value-below.Value <= 2*(above.Uncertainty+below.Uncertainty) {
			continue
		}
		m, err := d.Model((below.Value+above.Value)/2, s.Y)
		if err != nil || !m.Pools() {
			return nil, err
		}
		m.Overlap = slightOverlap
		difficulty := difficultyOf(solve(ctx, &solver, m, new(Sweep), 0, nil).Phase, below.EasierAbove, !above.EasierAbove)
		if difficulty != "" {
			regions = append(regions, Region{Y: s.Y, Lo: below.Value, Hi: above.Value, Difficulty: difficulty})
		}
	}
	return regions, ctx.Err()
}

// boundsOf returns the thresholds on either side of the i-th stretch. An end of x
// stands in for one, and puts the stretch on the same side as the other does.
func (d Diagram) boundsOf(jumps []fixedpoint.Threshold, i int) (below, above fixedpoint.Threshold) {
	below.Value, above.Value = d.Lo, d.Hi
	if i > 0 {
		below = jumps[i-1]
		above.EasierAbove = !below.EasierAbove
	}
	if i < len(jumps) {
		above = jumps[i]
	}
	if i == 0 && len(jumps) > 0 {
		below.EasierAbove = !above.EasierAbove
	}
	return below, above
}

// difficultyOf names a phase, given whether it is on the easier side of each of its bounds.
func difficultyOf(phase Phase, pastLower, pastUpper bool) Difficulty {
	switch {
	case phase == Hard:
		return HardRegion
	case phase == Impossible:
		return ImpossibleRegion
	case phase == Unknown || pastLower != pastUpper:
		return ""
	case pastLower:
		return EasyRegion
	}
	return ImpossibleRegion
}
