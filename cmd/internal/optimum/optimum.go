// Package optimum minimizes a function of a few variables under constraints.
//
// The function may jump, be flat, or have no value in places, so the search uses
// no derivatives. It takes one variable at a time, and the value at each point of
// an outer variable is the optimum over the inner ones. It tries every value of a
// list. It scans a range from end to end, and then narrows the best few dips by
// golden sections. A dip that is narrower than the scan's steps can be missed.
package optimum

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"
)

// MaxVariables is the most variables of a problem.
const MaxVariables = 4

// A Point holds a value for each variable.
type Point [MaxVariables]float64

// A Variable takes the values in Choices or, if that is nil, every value from Lo to Hi.
type Variable struct {
	Choices []float64
	Lo, Hi  float64
}

// A Status says whether a point counts. A lower one is better.
type Status int

// The statuses.
const (
	Feasible Status = iota
	Infeasible
	Missing // the function has no value there
)

// A Value is the function at one point.
type Value struct {
	Status Status
	// Score is the objective of a feasible point. For an infeasible one, it is how far the constraints are from holding.
	Score float64
}

// better reports whether v is to be preferred to other.
func (v Value) better(other Value) bool {
	if v.Status != other.Status {
		return v.Status < other.Status
	}
	return v.Score < other.Score
}

// ties reports whether two values are equal to a relative accuracy.
func (v Value) ties(other Value, accuracy float64) bool {
	near := v.Score == other.Score || math.Abs(v.Score-other.Score) <= accuracy*min(math.Abs(v.Score), math.Abs(other.Score))
	return v.Status == other.Status && near
}

// A Problem is a function to minimize.
type Problem struct {
	// Variables are searched with the first outermost.
	Variables []Variable
	// Evaluate is called from several goroutines. An error ends the search.
	Evaluate func(Point) (Value, error)
	// Accuracy is the relative error of the objective.
	Accuracy float64
	// Workers is the number of goroutines. Zero means one a core. The result does not depend on it.
	Workers int
}

// An Edge says what keeps a variable from a better value.
type Edge int

// The edges.
const (
	NoEdge Edge = iota
	LowerEnd
	UpperEnd
	Constraint
	Jump
	MissingValues
)

// A Spread says how well the optimum determines one variable.
type Spread struct {
	// From and To are the outermost values around the optimum that were seen to be as good as it.
	From, To float64
	// Uncertainty is the distance within which the best value lies. It is 0 for a list.
	Uncertainty float64
	// Flat is set if the objective is constant over several steps of the scan, or for several values of a list.
	Flat bool
	Edge Edge
	// EdgeBelow is set if the edge is on the side of the lower values.
	EdgeBelow bool
}

// A Sample is the best point that was found, with some of the variables fixed or none.
type Sample struct {
	Point Point
	Value
	// Spreads is set for the variables that were not fixed.
	Spreads [MaxVariables]Spread
	scanned bool // it is one of the scan's, and not from narrowing a dip
}

// A Result is the best point of all. If none is feasible, it is the one that comes closest.
type Result struct {
	Sample
	// Profile has the best point at each value of the first variable that was tried.
	Profile []Sample
}

// An effort says how finely ranges are searched.
type effort struct {
	steps     int     // of the scan, or up to twice as many if the range spans decades
	dips      int     // that are narrowed
	tolerance float64 // the relative width to which they are narrowed
}

// efforts is indexed by the number of ranges, since their costs multiply.
var efforts = [MaxVariables + 1]effort{
	1: {steps: 48, dips: 4, tolerance: 1e-10},
	2: {steps: 24, dips: 2, tolerance: 1e-9},
	3: {steps: 10, dips: 1, tolerance: 1e-6},
	4: {steps: 6, dips: 1, tolerance: 1e-5},
}

func (p *Problem) effort() effort {
	ranges := 0
	for _, v := range p.Variables {
		if v.Choices == nil {
			ranges++
		}
	}
	return efforts[ranges]
}

// Cost estimates the number of evaluations.
func (p *Problem) Cost() float64 {
	e, cost := p.effort(), 1.0
	for _, v := range p.Variables {
		if v.Choices != nil {
			cost *= float64(len(v.Choices))
		} else {
			cost *= float64(len(v.scan(e.steps))) + math.Log(e.tolerance)/math.Log(1-goldenShare)
		}
	}
	return cost
}

// Solve searches for the minimum.
func (p *Problem) Solve(ctx context.Context) (Result, error) {
	l := line{problem: p, effort: p.effort()}
	best, err := l.search(ctx, Point{})
	return Result{Sample: best, Profile: l.samples}, err
}

// A line is the search along one variable, with the outer ones fixed.
type line struct {
	problem *Problem
	effort
	level   int // the variable's index
	samples []Sample
}

func (l *line) variable() Variable { return l.problem.Variables[l.level] }

func (l *line) position(s Sample) float64 { return s.Point[l.level] }

// accuracy is that of the values on the line. Those from an inner search have its error too.
func (l *line) accuracy() float64 {
	for _, inner := range l.problem.Variables[l.level+1:] {
		if inner.Choices == nil {
			return max(l.problem.Accuracy, l.tolerance)
		}
	}
	return l.problem.Accuracy
}

// sample returns the best point that has this line's variable at x.
func (l *line) sample(ctx context.Context, at Point, x float64) (Sample, error) {
	at[l.level] = x
	if l.level+1 < len(l.problem.Variables) {
		inner := line{problem: l.problem, effort: l.effort, level: l.level + 1}
		best, err := inner.search(ctx, at)
		best.scanned = false
		return best, err
	}
	if err := ctx.Err(); err != nil {
		return Sample{}, err
	}
	value, err := l.problem.Evaluate(at)
	return Sample{Point: at, Value: value}, err
}

// scan samples the line at each of the xs. Only the outermost line does so in parallel.
func (l *line) scan(ctx context.Context, at Point, xs []float64) error {
	l.samples = make([]Sample, len(xs))
	errs := make([]error, len(xs))
	visit := func(i int, x *float64) {
		l.samples[i], errs[i] = l.sample(ctx, at, *x)
		l.samples[i].scanned = true
	}
	if l.level == 0 {
		iter.Iterator[float64]{MaxGoroutines: l.problem.Workers}.ForEachIdx(xs, visit)
		return cmp.Or(errs...)
	}
	for i := range xs {
		if visit(i, &xs[i]); errs[i] != nil {
			return errs[i]
		}
	}
	return nil
}

func (l *line) search(ctx context.Context, at Point) (Sample, error) {
	v := l.variable()
	if v.Choices == nil {
		return l.searchRange(ctx, at)
	}
	if err := l.scan(ctx, at, v.Choices); err != nil {
		return Sample{}, err
	}
	return l.bestChoice(), nil
}

// least returns the index of the first best sample.
func (l *line) least() (best int) {
	for i, s := range l.samples {
		if s.better(l.samples[best].Value) {
			best = i
		}
	}
	return best
}

// bestChoice returns the first of the choices that tie for the best, so that rounding does not decide.
func (l *line) bestChoice() Sample {
	least := l.samples[l.least()].Value
	tied := slices.DeleteFunc(slices.Clone(l.samples), func(s Sample) bool { return !s.ties(least, l.accuracy()) })
	best := tied[0]
	spread := Spread{From: l.position(best), To: l.position(tied[len(tied)-1])}
	spread.Flat = spread.From != spread.To
	lo, hi := slices.Min(l.variable().Choices), slices.Max(l.variable().Choices)
	if !spread.Flat && lo < hi {
		spread.Edge = endAt(spread.From, lo, hi)
		spread.EdgeBelow = spread.Edge == LowerEnd
	}
	best.Spreads[l.level] = spread
	return best
}

func endAt(x, lo, hi float64) Edge {
	switch x {
	case lo:
		return LowerEnd
	case hi:
		return UpperEnd
	}
	return NoEdge
}
