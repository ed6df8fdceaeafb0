package fixedpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// A Kind of threshold says what happens there as the problem gets easier.
type Kind int

const (
	// Weak is where the uninformative fixed point turns unstable.
	Weak Kind = iota
	// Spinodal is where a fixed point of low MSE appears.
	Spinodal
	// Information is where that point becomes the optimum. It needs a potential.
	Information
	// Algorithmic is where the fixed point of high MSE vanishes.
	Algorithmic
)

func (k Kind) String() string {
	return [...]string{"weak", "spinodal", "information", "algorithmic"}[k]
}

// A Threshold is a value of a parameter at which the fixed points change.
type Threshold struct {
	Kind Kind
	// Value lies within Uncertainty of the jump.
	Value, Uncertainty float64
	// EasierAbove is set if larger values are the easier side.
	EasierAbove bool
}

// A Family gives the model for each value of a parameter.
type Family func(value float64) (se.Model, error)

// Thresholds returns the thresholds of a family from lo to hi, by kind and then
// by value. There may be none of a kind, or several. Where exact recovery sets
// in without a jump, the last three kinds coincide.
//
// Each kind is a jump of one fixed point: the lowest, the optimal or the
// highest. These are solved for on a grid that is refined until they run
// smoothly, and each jump is then narrowed to 1e-12 relative, or to 1e-9 where
// the landscape is not Complete. No iteration cap biases the result. A jump of
// less than 0.1% in the SNR, at the very tip of a cusp, can be missed.
func Thresholds(ctx context.Context, family Family, lo, hi float64) ([]Threshold, error) {
	if !(lo < hi && hi-lo < math.Inf(1)) {
		return nil, fmt.Errorf("thresholds from %g to %g: give a finite range, lower end first", lo, hi)
	}
	const cells = 16
	t := tracer{ctx: ctx, solver: &Solver{tracing: true}, family: family, scale: (hi - lo) * 1e-3}
	left := t.measure(lo)
	for i := 1; i <= cells; i++ {
		value := lo + (hi-lo)*float64(i)/cells
		if lo > 0 && hi > 30*lo {
			value, t.scale = lo*math.Pow(hi/lo, float64(i)/cells), 0
		}
		if i == cells {
			value = hi
		}
		right := t.measure(value)
		t.trace(left, right)
		left = right
	}
	slices.SortStableFunc(t.found, func(a, b Threshold) int { return cmp.Compare(a.Kind, b.Kind) })
	return t.found, t.err
}

// A branch is the fixed point that marks one kind of threshold.
type branch struct {
	level float64 // rises with the SNR, and is bounded at both ends
	hold  float64 // 1 − slope
	// easy is set at exact recovery, or for Weak if the uninformative point repels.
	easy bool
}

// A section is the branches at one value of the parameter.
type section struct {
	value    float64
	branches [Algorithmic + 1]branch
	width    float64 // the relative width to which a jump can be narrowed
	cycles   bool    // the recursion reaches no fixed point, so their jumps mean nothing
	useless  bool    // it diverges, or does worse than estimating 0 from either start
}

type tracer struct {
	ctx    context.Context
	solver *Solver
	family Family
	scale  float64 // keeps a relative width meaningful near 0
	found  []Threshold
	err    error
}

func (t *tracer) measure(value float64) section {
	at := section{value: value, width: 1e-12}
	if t.err = cmp.Or(t.err, t.ctx.Err()); t.err != nil {
		return at
	}
	m, err := t.family(value)
	var landscape Landscape
	if err == nil {
		// The thresholds are those of a start with next to no overlap.
		m.Overlap = 1e-7
		landscape, err = t.solver.Find(t.ctx, m)
	}
	if err != nil {
		t.err = fmt.Errorf("at %.12g: %w", value, err)
		return at
	}
	of := func(p Point) branch {
		odds := m.Prior.Variance() * min(p.SNR, 1/p.MSE) // a poor denoiser can waste a good input
		if !m.Noisy() {
			odds = 1 / (1/odds + 1e-6)
		}
		if !m.BayesOptimal() { // its slope may be an oscillation's, and its MSE may run off to infinity
			return branch{math.Log(odds + 1), 1, math.IsInf(p.SNR, 1)}
		}
		return branch{math.Log(odds + 1e-3), 1 - p.Slope, math.IsInf(p.SNR, 1)}
	}
	points := landscape.Points
	if landscape.Complete {
		at.branches[Weak].easy = points[0].SNR > 0 || !points[0].Stable
		points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !p.Stable })
	} else {
		if landscape.Status == se.Diverged {
			points = append([]Point{{SNR: math.SmallestNonzeroFloat64}}, points...)
		}
		at.cycles, at.width, at.branches[Weak].easy = landscape.Status == se.Cycling, 1e-9, points[0].SNR > 0
	}
	at.branches[Algorithmic], at.branches[Spinodal] = of(points[0]), of(points[len(points)-1])
	at.useless = !m.BayesOptimal() && !slices.ContainsFunc(landscape.Points, func(p Point) bool { return p.MSE <= 1.01*m.Prior.Power() })
	if p, ok := landscape.Optimal(); ok {
		at.branches[Information] = of(p)
	}
	return at
}

// smallestJump is the least change of level that counts as a jump.
const smallestJump = 1e-3

func (a branch) differs(b branch) bool {
	return a.easy != b.easy || math.Abs(a.level-b.level) > smallestJump
}

// smooth reports whether a branch runs evenly from a through mid to b. A fold
// between them would show as a lopsided level, or as a hold that varies.
func smooth(a, mid, b branch) bool {
	if !a.differs(mid) && !mid.differs(b) {
		return true
	}
	rise := b.level - a.level
	return a.easy == mid.easy && mid.easy == b.easy && math.Abs(rise) < 1 && math.Abs((mid.level-a.level)/rise-0.5) < 0.15 &&
		max(a.hold, mid.hold, b.hold) <= 1.6*min(a.hold, mid.hold, b.hold)
}

func (t *tracer) trace(a, b section) {
	var kinds []Kind
	for kind := range Algorithmic + 1 {
		if a.branches[kind].differs(b.branches[kind]) {
			kinds = append(kinds, kind)
		}
	}
	value := (a.value + b.value) / 2
	if len(kinds) == 0 || t.err != nil || a.cycles && b.cycles || a.useless && b.useless {
		return
	}
	width := (b.value - a.value) / max(math.Abs(value), t.scale)
	var mid section
	if width >= a.width {
		mid = t.measure(value)
	}
	// This near a jump the vector solver may give up, and the uncertainty then says so.
	if width < a.width || width < 1e-6 && errors.Is(t.err, ErrUnsettled) {
		t.err = nil
		for _, kind := range kinds {
			t.record(kind, a, b)
		}
		return
	}
	if slices.ContainsFunc(kinds, func(k Kind) bool { return !smooth(a.branches[k], mid.branches[k], b.branches[k]) }) {
		t.trace(a, mid)
		t.trace(mid, b)
	}
}

func (t *tracer) record(kind Kind, a, b section) {
	if a.cycles || b.cycles {
		return
	}
	from, to := a.branches[kind], b.branches[kind]
	// A branch that is merely steeper than the narrowest interval shows as a
	// run of jumps side by side.
	for _, old := range t.found {
		if old.Kind == kind && a.value-old.Value < 1e3*(b.value-a.value) {
			return
		}
	}
	easier := to.level > from.level
	if from.easy != to.easy {
		easier = to.easy
	}
	resolution := 10 * a.width
	if kind == Weak { // it is a limit, which is extrapolated
		resolution = max(resolution, 1e-9)
	}
	t.found = append(t.found, Threshold{kind, (a.value + b.value) / 2, max(b.value-a.value, resolution*math.Abs(a.value)), easier})
	if len(t.found) > 32 {
		t.err = fmt.Errorf("the fixed points jump erratically near %.9g, so there is no threshold to report", a.value)
	}
}
