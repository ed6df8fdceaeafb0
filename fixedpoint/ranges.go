package fixedpoint

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/se"
)

const (
	// rangeProbes is the number of values in a range at which the recursion is run.
	rangeProbes = 6
	// probeRounds is how long it runs, in rounds that every message has crossed.
	probeRounds = 400
	// borderWidth is that to which the border of two ranges is narrowed.
	borderWidth = 1e-2
)

// ranges names the stretches in which the solver reached no fixed point from the
// uninformed start, and adds those in which it could not follow the informed one.
func (t *tracer) ranges() []Range {
	var ranges []Range
	for _, s := range t.stretches(Algorithmic, func(b Behaviour) bool { return b != Settles }) {
		ranges = append(ranges, t.name(s)...)
	}
	for _, s := range t.stretches(Spinodal, func(b Behaviour) bool { return b == Unresolved }) {
		ranges = append(ranges, uncovered(Range{Lo: s.lo, Hi: s.hi, Behaviour: Unresolved}, ranges)...)
		slices.SortFunc(ranges, func(a, b Range) int { return cmp.Compare(a.Lo, b.Lo) })
	}
	return joinRanges(ranges)
}

// A stretch is a run of sections, from halfway to the one before to halfway to the one after.
type stretch struct {
	lo, hi   float64
	sections []*section
}

// stretches returns the runs of sections in which a branch's behaviour matches.
// It leaves out the narrow gaps in which the solver only gave up beside a jump.
func (t *tracer) stretches(kind Kind, match func(Behaviour) bool) []stretch {
	sections := slices.DeleteFunc(slices.Clone(t.sections), func(s *section) bool { return !s.has[kind] })
	midway := func(i int) float64 { // between sections i − 1 and i
		return (sections[max(i-1, 0)].value + sections[min(i, len(sections)-1)].value) / 2
	}
	resolved := func(s *section) bool { return s.branches[kind].behaviour != Unresolved }
	var found []stretch
	for first := 0; first < len(sections); first++ {
		end := first
		for end < len(sections) && match(sections[end].branches[kind].behaviour) {
			end++
		}
		if end == first {
			continue
		}
		s := stretch{lo: midway(first), hi: midway(end), sections: sections[first:end]}
		before, after := sections[max(first-1, 0)], sections[min(end, len(sections)-1)]
		if slices.ContainsFunc(s.sections, resolved) || t.width(before.value, after.value) >= gapWidth {
			found = append(found, s)
		}
		first = end
	}
	for _, s := range found {
		if s.sections[0].optimal && s.sections[0].cause != nil {
			t.fail(s.sections[0].value, s.sections[0].cause)
		}
	}
	return found
}

// A probe is the recursion's behaviour at one value.
type probe struct {
	value     float64
	behaviour Behaviour
}

// name divides a stretch by what the recursion does in it.
func (t *tracer) name(s stretch) []Range {
	var probes []probe
	for i := range rangeProbes {
		probes = append(probes, t.probe(t.between(s.lo, s.hi, (float64(i)+0.5)/rangeProbes)))
	}
	// The ends are probed too, but not so near that the recursion is slow to tell.
	if t.width(s.lo, probes[0].value) > 2*borderWidth {
		probes = slices.Insert(probes, 0, t.probe(s.lo+borderWidth*max(math.Abs(s.lo), t.scale)))
	}
	if t.width(probes[len(probes)-1].value, s.hi) > 2*borderWidth {
		probes = append(probes, t.probe(s.hi-borderWidth*max(math.Abs(s.hi), t.scale)))
	}
	ranges := []Range{{Lo: s.lo, Hi: s.hi, Behaviour: probes[0].behaviour}}
	for i := 1; i < len(probes); i++ {
		a, b := probes[i-1], probes[i]
		last := &ranges[len(ranges)-1]
		switch {
		case a.behaviour == b.behaviour:
		case swings(a.behaviour) && swings(b.behaviour): // cycles and chaos interleave at every scale
			last.Behaviour = NeverSettles
		default:
			last.Hi = t.border(a, b)
			ranges = append(ranges, Range{Lo: last.Hi, Hi: s.hi, Behaviour: b.behaviour})
		}
	}
	return slices.DeleteFunc(ranges, func(r Range) bool { return r.Behaviour == Settles })
}

func swings(b Behaviour) bool { return b == Cycles || b == NeverSettles }

// border bisects for where the behaviour of a ends.
func (t *tracer) border(a, b probe) float64 {
	for t.width(a.value, b.value) > borderWidth && t.err == nil {
		mid := t.probe((a.value + b.value) / 2)
		if mid.behaviour == a.behaviour || swings(mid.behaviour) && swings(a.behaviour) {
			a = mid
		} else {
			b = mid
		}
	}
	return (a.value + b.value) / 2
}

// probe runs the recursion at a value, where the nearest section has the solver's answer.
func (t *tracer) probe(value float64) probe {
	if !t.load(value, traceOverlap) {
		return probe{value: value, behaviour: Unresolved}
	}
	solved := ending{behaviour: t.nearestFailure(value)}
	m := t.solver.model.Model()
	iterations := probeRounds * m.Arrival()
	iterated := confirmByIterating(t.ctx, &t.solver.model, se.Uninformed, iterations, solved)
	t.err = cmp.Or(t.err, t.ctx.Err())
	if iterated.behaviour == Settles && solved.behaviour == Unresolved { // and its jumps are still unknown
		return probe{value: value, behaviour: Unresolved}
	}
	return probe{value: value, behaviour: iterated.behaviour}
}

// nearestFailure returns the solver's answer at the nearest value where the
// uninformed start did not settle.
func (t *tracer) nearestFailure(value float64) Behaviour {
	nearest := Unresolved
	least := math.Inf(1)
	for _, s := range t.sections {
		behaviour := s.branches[Algorithmic].behaviour
		distance := math.Abs(s.value - value)
		if s.has[Algorithmic] && behaviour != Settles && distance < least {
			nearest = behaviour
			least = distance
		}
	}
	return nearest
}

// uncovered returns the parts of r that lie outside the others, which are in order.
func uncovered(r Range, others []Range) []Range {
	var parts []Range
	for _, other := range others {
		if other.Hi <= r.Lo || other.Lo >= r.Hi {
			continue
		}
		if other.Lo > r.Lo {
			parts = append(parts, Range{Lo: r.Lo, Hi: other.Lo, Behaviour: r.Behaviour})
		}
		r.Lo = other.Hi
	}
	if r.Lo < r.Hi {
		parts = append(parts, r)
	}
	return parts
}

// joinRanges makes one of ranges that touch and have one behaviour.
func joinRanges(ranges []Range) []Range {
	var joined []Range
	for _, r := range ranges {
		last := len(joined) - 1
		if last >= 0 && joined[last].Hi == r.Lo && joined[last].Behaviour == r.Behaviour {
			joined[last].Hi = r.Hi
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}
