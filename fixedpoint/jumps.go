package fixedpoint

import (
	"fmt"
	"math"
)

const (
	// gapWidth is the widest gap, in which the solver gave up, that is taken for
	// the slowness beside one jump and not for a range of its own.
	gapWidth = 2e-3
	// steepest is the most that a continuous level is taken to change per relative
	// change of the parameter, across such a gap.
	steepest = 100
	// A branch that is merely steeper than the narrowest interval shows as a run
	// of jumps within runWidths of them.
	runWidths = 1e3
	// solverWidths is the solver's own error in a threshold, in narrowest intervals.
	solverWidths = 10
	// weakResolution is the error of a weak threshold, which is an extrapolated limit.
	weakResolution = 1e-9
	// maxThresholds are more than Bayes-optimal denoisers have, unless rounding makes them.
	maxThresholds = 32
)

// thresholds reads the jumps off the sections, which are in order.
func (t *tracer) thresholds() []Threshold {
	var found []Threshold
	for kind := range Algorithmic + 1 {
		for _, j := range t.jumps(kind) {
			if j.dependsOnStart() {
				j.Threshold = t.atVanishingStart(j)
			}
			found = append(found, j.Threshold)
		}
	}
	if len(found) > maxThresholds && t.sections[0].optimal {
		t.err = fmt.Errorf("the fixed points jump erratically near %.9g, so there is no threshold to report", found[maxThresholds].Value)
	}
	return found
}

// A jump is a threshold with the sections on either side.
type jump struct {
	Threshold
	before, after *section
}

func (t *tracer) jumps(kind Kind) []jump {
	var found []jump
	var last *section // the last in which the branch is resolved
	gap := false      // others lie between it and the present one
	for _, next := range t.sections {
		switch {
		case !next.has[kind]:
			continue
		case next.branches[kind].behaviour == Unresolved:
			gap = true
			continue
		case last != nil && t.jumpsBetween(last, next, kind, gap):
			found = t.appendJump(found, last, next, kind)
		}
		last = next
		gap = false
	}
	return found
}

// jumpsBetween reports whether refining ended at a and b because a jump is between them.
func (t *tracer) jumpsBetween(a, b *section, kind Kind, gap bool) bool {
	width := t.width(a.value, b.value)
	if gap {
		return width < gapWidth && a.branches[kind].differsBy(b.branches[kind], smallestJump+steepest*width)
	}
	return width < max(a.width, b.width) && a.branches[kind].differsBy(b.branches[kind], smallestJump)
}

// appendJump adds the threshold between a and b, unless it continues the last one.
func (t *tracer) appendJump(found []jump, a, b *section, kind Kind) []jump {
	from, to := a.branches[kind], b.branches[kind]
	narrowest := max(a.width, b.width)
	resolution := solverWidths * narrowest
	if kind == Weak {
		resolution = max(resolution, weakResolution)
	}
	next := jump{before: a, after: b, Threshold: Threshold{
		Kind:        kind,
		Value:       (a.value + b.value) / 2,
		Uncertainty: max(b.value-a.value, resolution*math.Abs(a.value)),
		EasierAbove: to.level > from.level,
	}}
	if from.easy != to.easy {
		next.EasierAbove = to.easy
	}
	if len(found) == 0 {
		return append(found, next)
	}
	last := &found[len(found)-1]
	sameRun := t.width(last.Value, next.Value) <= runWidths*narrowest || next.Value-last.Value <= 2*(last.Uncertainty+next.Uncertainty)
	// Where exact recovery is barely stable, the solver's end can flicker in and out of it.
	flickers := (last.dependsOnStart() || next.dependsOnStart()) && t.width(last.Value, next.Value) < closingWidth
	if !sameRun && !flickers {
		return append(found, next)
	}
	last.Uncertainty = max(last.Uncertainty, b.value-last.Value)
	last.after = b
	return found
}
