package fixedpoint

import (
	"math"
	"slices"

	"example.com/dgamp/se"
)

// A search by running is coarse, since each value takes a whole recursion.
const (
	// runJump is the least change of a level that counts as a jump: 3 dB.
	runJump = math.Ln2
	// runGap is the widest stretch of unfinished runs that is taken for the slowness beside one jump.
	runGap = 0.2
)

// runEffort returns the most iterations of a run, which beside a threshold are too few, and the relative
// width to which a change is narrowed. Both allow for what an iteration of the loaded model costs.
func (t *tracer) runEffort() (iterations int, width float64) {
	m := t.solver.model.Model()
	if m.Traits().KeepsHistory {
		return 150, 1e-2
	}
	return t.solver.model.Patience(), 1e-4
}

// A run is the end of the recursion at one value of the parameter.
type run struct {
	value     float64
	behaviour Behaviour
	level     float64 // as in a branch
}

func (a run) jumpsTo(b run) bool {
	return a.behaviour != Unresolved && b.behaviour != Unresolved && math.Abs(a.level-b.level) > runJump
}

// traceByRunning is [Trace] for plans whose end is found by running. Only the uninformed start
// is run, so each jump that it finds is Algorithmic.
func (t *tracer) traceByRunning() (Transitions, error) {
	runs := []run{t.run(t.lo)}
	for i := 1; i <= cells; i++ {
		runs = t.appendRuns(runs, t.run(t.between(t.lo, t.hi, float64(i)/cells)))
	}
	if t.err != nil {
		return Transitions{}, t.err
	}
	found := Transitions{Thresholds: t.jumpsAmong(runs), Ranges: rangesAmong(runs)}
	besideJump := func(r Range) bool {
		covers := func(j Threshold) bool { return j.Value-j.Uncertainty <= r.Lo && r.Hi <= j.Value+j.Uncertainty }
		return r.Behaviour == Unresolved && slices.ContainsFunc(found.Thresholds, covers)
	}
	found.Ranges = slices.DeleteFunc(found.Ranges, besideJump)
	return found, nil
}

func (t *tracer) run(value float64) run {
	if !t.load(value, se.DefaultOverlap) {
		return run{value: value}
	}
	model := &t.solver.model
	iterations, _ := t.runEffort()
	end, last, err := runToEnd(t.ctx, model, iterations)
	if err != nil {
		t.fail(value, err)
		return run{value: value}
	}
	return run{value: value, behaviour: end.behaviour, level: newBranch(model, *last, 0).level}
}

// appendRuns appends next, after as many runs as narrow down any change on the way to it.
func (t *tracer) appendRuns(runs []run, next run) []run {
	last := runs[len(runs)-1]
	changes := last.behaviour != next.behaviour || last.jumpsTo(next)
	if _, narrow := t.runEffort(); changes && t.err == nil && t.width(last.value, next.value) > narrow {
		runs = t.appendRuns(runs, t.run((last.value+next.value)/2))
		return t.appendRuns(runs, next)
	}
	return append(runs, next)
}

func (t *tracer) jumpsAmong(runs []run) (jumps []Threshold) {
	resolved := slices.DeleteFunc(slices.Clone(runs), func(r run) bool { return r.behaviour == Unresolved })
	for i := 1; i < len(resolved); i++ {
		a, b := resolved[i-1], resolved[i]
		if !a.jumpsTo(b) || t.width(a.value, b.value) > runGap {
			continue
		}
		from, easier := a.value, b.level > a.level
		if n := len(jumps) - 1; n >= 0 && jumps[n].EasierAbove == easier && i > 1 && resolved[i-2].jumpsTo(a) { // one steep fall
			from = min(from, jumps[n].Value-jumps[n].Uncertainty)
			jumps = jumps[:n]
		}
		jumps = append(jumps, Threshold{Kind: Algorithmic, Value: (from + b.value) / 2, Uncertainty: (b.value - from) / 2, EasierAbove: easier})
	}
	return jumps
}

func rangesAmong(runs []run) []Range {
	var ranges []Range
	for i, r := range runs {
		if r.behaviour != Settles {
			before, after := runs[max(i-1, 0)], runs[min(i+1, len(runs)-1)]
			ranges = append(ranges, Range{Lo: (before.value + r.value) / 2, Hi: (r.value + after.value) / 2, Behaviour: r.behaviour})
		}
	}
	return joinRanges(ranges)
}
