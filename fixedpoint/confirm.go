package fixedpoint

import "math"

// Where a fixed point vanishes, it does not matter how the solver gets to it. But
// a jump may also be where the start crosses from one basin into another, and that
// depends on the path. The solver's long steps move such a jump by about 1e-4, so
// it is solved for again with plain iterations first.
const (
	// firstOpening is the number of those. It is doubled until the jump stays
	// where it is, up to lastOpening.
	firstOpening = 150
	lastOpening  = 1200
	// At a fold the margin falls as the square root of the distance, times less than foldMargin.
	foldMargin = 5
	// A jump that has moved is looked for ever farther away, up to farthestMove.
	reachGrowth  = 16
	farthestMove = 0.1
)

// confirmJumps solves again for the jumps of a kind that depend on the path.
func (t *tracer) confirmJumps(kind Kind) {
	for t.opening = firstOpening; t.opening <= lastOpening; t.opening *= 2 {
		moved := false
		for _, j := range t.jumps(kind) {
			if t.dependsOnPath(j) && !t.confirm(j) {
				moved = true
			}
		}
		t.sortSections()
		if !moved {
			return
		}
	}
}

func (t *tracer) dependsOnPath(j jump) bool {
	if j.before.optimal { // such a map keeps the order of its inputs, whatever the steps
		return false
	}
	atFold := foldMargin * math.Sqrt(t.width(j.Value-j.Uncertainty, j.Value+j.Uncertainty))
	for _, b := range []branch{j.before.branches[j.Kind], j.after.branches[j.Kind]} {
		if b.behaviour == Settles && b.margin < atFold {
			return false
		}
	}
	return true
}

// confirm reports whether a jump is still within its uncertainty. If not, it
// replaces the sections about it by new ones.
func (t *tracer) confirm(j jump) bool {
	var only kindSet
	only[j.Kind] = true
	// Half the jump, since branches drift too.
	from, to := j.before.branches[j.Kind], j.after.branches[j.Kind]
	size := from.distance(to) / 2
	old := t.sections
	for reach := j.Uncertainty; t.err == nil; reach = max(reach*reachGrowth, edgeWidth*math.Abs(j.Value)) {
		a := t.measure(max(j.Value-reach, t.lo), only)
		b := t.measure(min(j.Value+reach, t.hi), only)
		t.sections = old
		found := a.branches[j.Kind].differsBy(b.branches[j.Kind], size)
		if found && reach == j.Uncertainty {
			return true
		}
		if !found && t.width(j.Value-reach, j.Value+reach) < farthestMove {
			continue
		}
		for _, s := range old {
			if s.value >= a.value && s.value <= b.value {
				s.has[j.Kind] = false
			}
		}
		t.sections = append(t.sections, a, b)
		t.budget = cellBudget
		if found {
			t.refine(a, b, only)
		} else {
			a.branches[j.Kind].behaviour = Unresolved
			b.branches[j.Kind].behaviour = Unresolved
		}
		break
	}
	return false
}
