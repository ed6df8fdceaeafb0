package job

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

// A Branch is one fixed point, followed along the parameter while it keeps its stability.
type Branch struct {
	Stable bool
	// Values rise, and MSEs has the point's at each.
	Values, MSEs []float64
}

const (
	// branchSteps is enough for the branches to read as lines, and runSteps takes its
	// place where each point takes a whole recursion.
	branchSteps = 200
	runSteps    = 24
	// A fold is approached in steps that shrink by foldRatio: scalarApproaches of them,
	// after which its two branches are seen to touch, or fewer where each is costly.
	foldRatio        = 3
	scalarApproaches = 9
	vectorApproaches = 2
	// sameBranchDB is the most that a point moves across a threshold at which it does not jump.
	sameBranchDB = 1
)

// IsScalar reports whether the recursion is a scalar map, whose every fixed point is found.
func (t *Transitions) IsScalar() bool { return t.BayesOptimal() && t.Model.HasScalarMap() }

// branchValues returns where the fixed points are solved for, in order.
func (t *Transitions) branchValues() (values []float64) {
	steps, approaches := branchSteps, vectorApproaches
	switch {
	case t.MayStall() || t.Model.Quantizes():
		steps, approaches = runSteps, 0
	case t.IsScalar():
		approaches = scalarApproaches
	}
	step := (t.Hi - t.Lo) / float64(steps)
	for i := range steps + 1 {
		values = append(values, min(t.Lo+step*float64(i), t.Hi))
	}
	for _, found := range t.Thresholds {
		for i := range approaches {
			offset := max(step/math.Pow(foldRatio, float64(i+1)), 2*found.Uncertainty)
			values = append(values, max(found.Value-offset, t.Lo), min(found.Value+offset, t.Hi))
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// Branches follows the fixed points from Lo to Hi, closely at the folds. Where the
// recursion never settles there are none.
func (t *Transitions) Branches(ctx context.Context) ([]*Branch, error) {
	var all, open []*Branch
	var solver fixedpoint.Solver
	previous := t.Lo
	for _, value := range t.branchValues() {
		m, err := t.family(ctx)(value)
		if err != nil {
			return nil, err
		}
		landscape, err := solver.Find(ctx, m)
		if err != nil && !errors.Is(err, fixedpoint.ErrUnsettled) {
			return nil, err
		}
		open = continuations(open, landscape.Points, t.mayJump(previous, value))
		for i, p := range landscape.Points {
			if open[i] == nil {
				open[i] = &Branch{Stable: p.Stable}
				all = append(all, open[i])
			}
			open[i].Values = append(open[i].Values, value)
			open[i].MSEs = append(open[i].MSEs, p.MSE)
		}
		previous = value
	}
	return all, nil
}

// mayJump reports whether a threshold, or a range without fixed points, lies between two values.
func (t *Transitions) mayJump(from, to float64) bool {
	isThreshold := func(found fixedpoint.Threshold) bool {
		return found.Value+found.Uncertainty >= from && found.Value-found.Uncertainty <= to
	}
	isRange := func(r fixedpoint.Range) bool { return r.Hi >= from && r.Lo <= to }
	return slices.ContainsFunc(t.Thresholds, isThreshold) || slices.ContainsFunc(t.Ranges, isRange)
}

// continuations returns the open branch that each point continues, or nil if it starts one.
// Points keep their order, unless some have come or gone.
func continuations(open []*Branch, points []fixedpoint.Point, mayJump bool) []*Branch {
	alike := func(b *Branch, p fixedpoint.Point) bool { return b.Stable == p.Stable }
	if !mayJump && slices.EqualFunc(open, points, alike) {
		return open
	}
	next := make([]*Branch, len(points))
	for i, p := range points {
		nearest := float64(sameBranchDB)
		for _, b := range open {
			distance := distanceDB(b.MSEs[len(b.MSEs)-1], p.MSE)
			if alike(b, p) && distance < nearest && !slices.Contains(next, b) {
				next[i], nearest = b, distance
			}
		}
	}
	return next
}

func distanceDB(a, b float64) float64 {
	if a == b { // both may be zero
		return 0
	}
	return math.Abs(se.Decibels(a) - se.Decibels(b))
}
