package fixedpoint

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/engine"
)

// groupWidth is the relative width to which a threshold is narrowed where the gains are unequal.
const groupWidth = 1e-8

// A cut is the extremes at one value of the parameter. Those of the informed start alone have no high.
type cut struct {
	value float64
	extremes
	// levels are the coordinates of the informed start's point, flattened towards both ends as a branch's level is.
	levels []float64
	// mse is that of the uninformed start's point. exact and blind say whether it has all of the signal, or none.
	mse          float64
	exact, blind bool
}

// traceGroups is [Trace] for unequal gains. It walks from the easiest value on the first
// grid towards each end, until it comes to where the two starts part.
func (t *tracer) traceGroups() (Transitions, error) {
	var grid []cut
	easiest := 0
	for i := range cells + 1 {
		grid = append(grid, t.cutAt(t.between(t.lo, t.hi, float64(i)/cells), nil, nil))
		// Of equals, one at an end of the range leaves the least to walk twice.
		if grid[i].mse < grid[easiest].mse || grid[i].mse == grid[easiest].mse && i == cells {
			easiest = i
		}
	}
	downwards := slices.Clone(grid[:easiest+1])
	slices.Reverse(downwards)
	found := slices.Concat(t.walk(downwards), t.walk(grid[easiest:]))
	if t.err != nil {
		return Transitions{}, t.err
	}
	slices.SortStableFunc(found, func(a, b Threshold) int { return cmp.Compare(a.Kind, b.Kind) })
	return Transitions{Thresholds: found}, nil
}

// cutAt solves for both extremes, from starts that are as for Solver.solveExtremes.
func (t *tracer) cutAt(value float64, highStart, lowStart []float64) cut {
	if !t.load(value, traceOverlap) {
		return cut{value: value}
	}
	e, err := t.solver.solveExtremes(t.ctx, highStart, lowStart)
	c := t.newCut(value, e, err)
	if t.err != nil {
		return c
	}
	high, err := e.pointAt(e.high)
	if err != nil {
		t.fail(value, err)
	}
	informative := func(p engine.Place) bool { return p.SNR > 0 }
	c.mse, c.exact = high.MSE, high.MSE == 0 && !e.model.Noisy()
	c.blind = !slices.ContainsFunc(slices.Concat(high.Groups...), informative)
	return c
}

// lowCutAt solves for the informed start's point alone.
func (t *tracer) lowCutAt(value float64, start []float64) cut {
	if !t.load(value, traceOverlap) {
		return cut{value: value}
	}
	e, err := t.solver.solveLow(t.ctx, start)
	return t.newCut(value, e, err)
}

func (t *tracer) newCut(value float64, e extremes, err error) cut {
	if err != nil {
		t.fail(value, err)
		return cut{value: value}
	}
	c := cut{value: value, extremes: e}
	for _, x := range e.low {
		odds := math.Exp(x)
		if !e.model.Noisy() {
			odds = 1 / (1/odds + 1/mostOdds)
		}
		c.levels = append(c.levels, math.Log(odds+leastOdds))
	}
	return c
}

func (t *tracer) narrow(a, b cut) bool {
	return t.err != nil || math.Abs(t.width(a.value, b.value)) < groupWidth
}

// thresholdBetween returns one of a kind between an easier cut and a harder one.
func thresholdBetween(kind Kind, easy, hard cut) Threshold {
	value := (easy.value + hard.value) / 2
	uncertainty := max(math.Abs(easy.value-hard.value), solverWidths*groupWidth*math.Abs(value))
	return Threshold{Kind: kind, Value: value, Uncertainty: uncertainty, EasierAbove: easy.value > hard.value}
}

// walk returns the thresholds along a path of ever harder cuts.
func (t *tracer) walk(path []cut) (found []Threshold) {
	if t.err != nil || len(path) < 2 {
		return nil
	}
	found = t.weakThreshold(path)
	hard := path[0]
	if !hard.distinct() {
		easy, first, parted := t.firstChange(path, func(value float64, easy, hard cut) cut { return t.cutAt(value, hard.high, easy.low) })
		if !parted {
			return found
		}
		if !first.distinct() { // exact recovery sets in without a jump
			found = append(found, thresholdBetween(Spinodal, easy, first), thresholdBetween(Algorithmic, easy, first))
			if easy.model.Pools() {
				found = append(found, thresholdBetween(Information, easy, first))
			}
			return found
		}
		easy, hard = t.bisect(easy, first, func(mid cut) bool { return mid.distinct() })
		found = append(found, thresholdBetween(Algorithmic, easy, hard))
	}
	return append(found, t.followLowBranch(hard, path)...)
}

// weakThreshold returns the place where the uninformed start stops learning anything, if there is one.
func (t *tracer) weakThreshold(path []cut) []Threshold {
	i := slices.IndexFunc(path, func(c cut) bool { return c.blind })
	if i < 1 {
		return nil
	}
	easy, hard := t.bisect(path[i-1], path[i], func(mid cut) bool { return mid.blind })
	weak := thresholdBetween(Weak, easy, hard)
	weak.Uncertainty = max(weak.Uncertainty, weakOverlaps*traceOverlap*math.Abs(weak.Value))
	return []Threshold{weak}
}

// weakOverlaps is how far, in units of the start's overlap, that overlap can move a weak threshold.
const weakOverlaps = 100

// bisect narrows the interval from an easier cut to a harder one, of which only the second is hard enough.
func (t *tracer) bisect(easy, hard cut, hardEnough func(cut) bool) (cut, cut) {
	for !t.narrow(easy, hard) {
		mid := t.cutAt((easy.value+hard.value)/2, hard.high, easy.low)
		if t.err == nil && hardEnough(mid) {
			hard = mid
		} else {
			easy = mid
		}
	}
	return easy, hard
}

// firstChange returns the first two neighbouring cuts, along a path and between its cuts, of which the second
// has distinct extremes, or between which the informed start's point jumps. solveAt makes a cut between two others.
func (t *tracer) firstChange(path []cut, solveAt func(value float64, easy, hard cut) cut) (easy, hard cut, found bool) {
	for i := 1; i < len(path) && t.err == nil; i++ {
		easy, hard = path[i-1], path[i]
		rise := floats.Distance(easy.levels, hard.levels, math.Inf(1))
		switch {
		case hard.high != nil && hard.distinct():
			return easy, hard, true
		case rise < smallestJump && easy.exact == hard.exact:
			continue
		case t.narrow(easy, hard):
			return easy, hard, true
		}
		mid := solveAt((easy.value+hard.value)/2, easy, hard)
		if t.err != nil {
			break
		}
		if rise < smoothRise && easy.exact == hard.exact && straight(easy, mid, hard, rise) && (mid.high == nil || !mid.distinct()) {
			continue
		}
		if easy, hard, found = t.firstChange([]cut{easy, mid, hard}, solveAt); found {
			return easy, hard, true
		}
	}
	return easy, hard, false
}

// straight reports whether every level of mid lies about halfway between those of a and b.
func straight(a, mid, b cut, rise float64) bool {
	for i, level := range mid.levels {
		if math.Abs(level-(a.levels[i]+b.levels[i])/2) > smoothSkew*rise {
			return false
		}
	}
	return true
}

// followLowBranch returns where the informed start's point at a cut first jumps along the
// rest of the path, and where its potential crosses the other's before that.
func (t *tracer) followLowBranch(start cut, path []cut) (found []Threshold) {
	direction := path[len(path)-1].value - path[0].value
	lows := []cut{start}
	for _, c := range path {
		if (c.value-start.value)*direction > 0 {
			lows = append(lows, c)
		}
	}
	for i := range lows {
		lows[i].high, lows[i].exact = nil, false
	}
	last, beyond, ends := t.firstChange(lows, func(value float64, easy, _ cut) cut { return t.lowCutAt(value, easy.low) })
	if ends {
		found = append(found, thresholdBetween(Spinodal, last, beyond))
	} else {
		last = lows[len(lows)-1]
	}
	if t.err != nil || !start.model.Pools() {
		return found
	}
	first, last := t.cutAt(start.value, start.high, start.low), t.cutAt(last.value, nil, last.low)
	if !t.lowIsBetter(first) {
		return found
	}
	if !t.lowIsBetter(last) {
		last, beyond = t.bisect(first, last, func(mid cut) bool { return !t.lowIsBetter(mid) })
	} else if !ends {
		return found
	}
	return append(found, thresholdBetween(Information, last, beyond))
}

// lowIsBetter reports whether the informed start's point has the lower potential.
func (t *tracer) lowIsBetter(c cut) bool {
	if !t.load(c.value, traceOverlap) { // the cut's map reads the loaded model
		return false
	}
	points := make([]Point, len(c.points()))
	if err := c.rank(points, signTolerance); err != nil {
		t.fail(c.value, err)
	}
	return points[len(points)-1].Optimal
}
