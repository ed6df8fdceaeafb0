package fixedpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Widths are relative to the parameter's value.
const (
	// cells is the number of intervals that a search starts from. They are even in
	// the logarithm if the range spans more than a factor of logRange.
	cells    = 16
	logRange = 30
	// nearZero is the share of an even range within which widths stop being relative.
	nearZero = 1e-3
	// A jump is narrowed to these widths, by the accuracy of each solver.
	scalarWidth = 1e-12
	vectorWidth = 1e-9
	// edgeWidth is that to which the end of a range is narrowed.
	edgeWidth = 1e-4
	// closingWidth is that within which other denoisers are taken to have one jump of a kind.
	closingWidth = 1e-3
	// stallWidth is how near a jump the solver may give up on Bayes-optimal denoisers.
	stallWidth = 1e-6
	// cellBudget is the most sections that a cell takes for other denoisers: enough
	// for several jumps of each kind. More mean that the points jump erratically.
	cellBudget = 400
	// maxSections bounds a whole search, which takes some hundreds for each threshold.
	maxSections = 50_000
)

// Trace returns the transitions of a family from lo to hi.
//
// Each kind of threshold is a jump of one fixed point: the lowest, the optimal or
// the highest. These are solved for on a grid that is refined until they run
// smoothly, and each jump is then narrowed to 1e-12 relative, or to 1e-9 where
// the landscape is not Complete. No iteration cap biases the result. A jump of
// less than 0.1% in the SNR, at the very tip of a cusp, can be missed.
//
// Denoisers that are not Bayes-optimal may reach no fixed point. Each range where
// the solver finds none is named by running the recursion itself at some values
// in it, and the search goes on beyond it.
//
// With unequal gains the groups can jump one after another. Only the last of those
// jumps is Algorithmic, and beyond it both starts reach the same point. Spinodal is
// where that point's branch ends, and Information where the two starts' potentials cross.
//
// Where the plan may stall, or its links round, the recursion is run at every value. That finds the
// jumps of 3 dB or more in its end, to the uncertainty that each one states.
//
// A minimizer has no jumps. Its thresholds are where it comes to exist, and where it becomes exact.
func Trace(ctx context.Context, family Family, lo, hi float64) (Transitions, error) {
	if !(lo < hi && hi-lo < math.Inf(1)) {
		return Transitions{}, fmt.Errorf("thresholds from %g to %g: give a finite range, lower end first", lo, hi)
	}
	t := tracer{ctx: ctx, family: family, lo: lo, hi: hi, logarithmic: lo > 0 && hi > logRange*lo}
	if !t.logarithmic {
		t.scale = (hi - lo) * nearZero
	}
	if t.load(lo, traceOverlap) && t.solver.model.Model().EndsByRunning() {
		return t.traceByRunning()
	}
	if t.err == nil && t.solver.model.Model().HasMinimizer() {
		return t.traceMinimizer()
	}
	if t.err == nil && !t.solver.model.Model().Groups.Even() {
		return t.traceGroups()
	}
	left := t.measure(lo, allKinds)
	for i := 1; i <= cells; i++ {
		right := t.measure(t.between(lo, hi, float64(i)/cells), allKinds)
		t.refineCell(left, right)
		left = right
	}
	if t.err != nil {
		return Transitions{}, t.err
	}
	t.sortSections()
	t.confirmJumps(Spinodal)
	t.confirmJumps(Algorithmic)
	transitions := Transitions{Thresholds: t.thresholds(), Ranges: t.ranges()}
	if t.err != nil {
		return Transitions{}, t.err
	}
	return transitions, nil
}

// A kindSet says which kinds are meant.
type kindSet [Algorithmic + 1]bool

var allKinds = kindSet{Weak: true, Spinodal: true, Information: true, Algorithmic: true}

// A section is the branches at one value of the parameter.
type section struct {
	value    float64
	branches branches
	has      kindSet
	width    float64 // to which a jump can be narrowed
	optimal  bool    // the denoisers are Bayes-optimal
	cause    error   // of a branch that is Unresolved
}

// A tracer keeps its first error in err, and does nothing afterwards.
type tracer struct {
	ctx         context.Context
	family      Family
	lo, hi      float64
	logarithmic bool
	scale       float64 // keeps a relative width meaningful near 0
	solver      Solver
	sections    []*section
	budget      int     // the sections left to this cell
	opening     int     // the plain iterations with which the vector solver begins
	startFactor float64 // as in a vectorMap
	err         error
}

func (t *tracer) sortSections() {
	slices.SortStableFunc(t.sections, func(a, b *section) int { return cmp.Compare(a.value, b.value) })
}

// between returns the value that is the given share of the way from lo to hi.
func (t *tracer) between(lo, hi, share float64) float64 {
	switch {
	case share == 1:
		return hi
	case t.logarithmic:
		return lo * math.Pow(hi/lo, share)
	}
	return lo + (hi-lo)*share
}

// width returns that of an interval, relative to the values in it.
func (t *tracer) width(lo, hi float64) float64 { return (hi - lo) / max(math.Abs(lo+hi)/2, t.scale) }

func (t *tracer) fail(value float64, err error) {
	if t.err == nil {
		t.err = fmt.Errorf("at %.12g: %w", value, err)
	}
}

// load gives the solver the family's model at a value, and reports whether it could.
func (t *tracer) load(value, overlap float64) bool {
	t.err = cmp.Or(t.err, t.ctx.Err())
	if t.err != nil {
		return false
	}
	m, err := t.family(value)
	if err == nil {
		m.Overlap = overlap
		err = t.solver.load(&m)
	}
	if err != nil {
		t.fail(value, err)
	}
	return err == nil
}

// measure adds the section at a value, with at least the wanted branches.
func (t *tracer) measure(value float64, wanted kindSet) *section {
	at := &section{value: value, has: allKinds, width: scalarWidth}
	t.sections = append(t.sections, at)
	t.budget--
	if len(t.sections) > maxSections {
		t.fail(value, fmt.Errorf("the search for thresholds %w in %d models, because the fixed points jump erratically", ErrUnsettled, maxSections))
	}
	if !t.load(value, traceOverlap) {
		return at
	}
	at.optimal = t.solver.model.BayesOptimal()
	var err error
	if t.solver.model.Model().HasScalarMap() {
		at.branches, err = t.solver.scalarBranches()
	} else {
		err = t.measureVector(at, wanted)
	}
	if err != nil {
		t.fail(value, err)
	}
	return at
}

func (t *tracer) measureVector(at *section, wanted kindSet) error {
	v, err := newVectorMap(&t.solver.model)
	if err != nil {
		return err
	}
	v.startFactor = t.startFactor
	v.iterations = probeRounds * v.model.Model().Arrival()
	at.has = wanted
	at.width = vectorWidth
	at.branches, at.cause = v.branches(t.ctx, wanted, t.opening)
	// Bayes-optimal denoisers always settle, so only a stall beside a jump is excused.
	if at.optimal && !errors.Is(at.cause, ErrUnsettled) {
		return at.cause
	}
	return t.ctx.Err()
}

// refineCell refines one cell of the first grid. If its points jump erratically,
// all that was found within it is given up as Unresolved.
func (t *tracer) refineCell(a, b *section) {
	first := len(t.sections)
	t.budget = cellBudget
	t.refine(a, b, allKinds)
	if !t.overBudget(a, b) {
		return
	}
	for _, s := range t.sections[first:] {
		for kind := range s.branches {
			s.branches[kind].behaviour = Unresolved
		}
	}
}

func (t *tracer) overBudget(a, b *section) bool {
	return t.budget <= 0 && (!a.optimal || !b.optimal)
}

// refine halves the interval from a to b until each of the kinds runs smoothly,
// or its jump or the end of its range is narrow.
func (t *tracer) refine(a, b *section, kinds kindSet) {
	width := t.width(a.value, b.value)
	if t.err != nil || width < max(a.width, b.width) || t.overBudget(a, b) {
		return
	}
	for kind := range kinds {
		kinds[kind] = kinds[kind] && unexplained(Kind(kind), a.branches[kind], b.branches[kind], width)
	}
	if kinds == (kindSet{}) {
		return
	}
	mid := t.measure((a.value+b.value)/2, kinds)
	if mid.optimal && mid.cause != nil && width >= stallWidth {
		t.fail(mid.value, mid.cause)
	}
	var left, right kindSet
	for kind := range kinds {
		from, via, to := a.branches[kind], mid.branches[kind], b.branches[kind]
		oneBehaviour := from.behaviour == via.behaviour && via.behaviour == to.behaviour
		if !kinds[kind] || oneBehaviour && smooth(from, via, to) {
			continue
		}
		if mid.width == scalarWidth { // the other kinds cost nothing more
			left, right = allKinds, allKinds
			break
		}
		// The slope that leads up to a jump is not searched for more of them.
		closing := oneBehaviour && !mid.optimal && width < closingWidth
		left[kind] = !closing || !from.leadsUpTo(via, to)
		right[kind] = !closing || !to.leadsUpTo(via, from)
	}
	t.refine(a, mid, left)
	t.refine(mid, b, right)
}

// unexplained reports whether something may happen between two branches that are
// the given width apart.
func unexplained(kind Kind, a, b branch, width float64) bool {
	edge := (a.behaviour == Settles) != (b.behaviour == Settles)
	// Only the uninformed start's ranges are reported, and those that hide jumps.
	reported := kind == Algorithmic || a.behaviour == Unresolved || b.behaviour == Unresolved
	return a.differsBy(b, smallestJump) || edge && (width > borderWidth || reported && width > edgeWidth)
}
