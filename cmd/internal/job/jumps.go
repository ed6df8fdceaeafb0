package job

import (
	"cmp"
	"context"
	"math"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

// This file finds the jumps of a sweep's curves. Two cells of a grid cannot tell a jump from a steep slope, so
// the sweep's own solver is asked for more cells between them. The thresholds of fixedpoint.Trace would not do:
// they are those of a start with no overlap, and with unequal gains they leave out all but the last jump.

// A Solution is one of the two fixed points that a cell describes.
type Solution int

// The solutions.
const (
	// Reached is the algorithm's, whose error is the MSE.
	Reached Solution = iota
	// Optimal is that of the pooled Bayes-optimal problem, whose error is the MMSE.
	Optimal
	solutions
)

// A solutionSet says which solutions are meant.
type solutionSet [solutions]bool

// A CurvePoint is a cell on a curve.
type CurvePoint struct {
	// X is the value of the axis that the curve runs along.
	X float64
	// ErrorDB has the error of each solution, or NaN where it has none.
	ErrorDB [solutions]float64
	Phase   phase.Phase
}

// A Curve is the cells along one axis of a sweep.
type Curve struct {
	// Cell is the index of any cell on it, which gives the values of the other axes.
	Cell int
	// Points are in order of X.
	Points []CurvePoint
}

// An ExtraCell lies on a curve, between two cells of the grid.
type ExtraCell struct {
	CurvePoint
	Cell phase.Cell
	// Jumps marks each solution that jumps to this cell from the one before.
	Jumps solutionSet
}

const (
	// leastJumpDB is the least change that is looked into.
	leastJumpDB = 0.05
	// lowestDB stands for all errors below it, exact recovery included.
	lowestDB = -150
	// A curve is smooth over an interval if it changes by less than smoothRiseDB, and its
	// slope differs from that of the intervals beside it by less than the share smoothBend.
	smoothRiseDB = 6
	smoothBend   = 0.3
	// jumpWidth is the share of the axis to which a jump is narrowed. Beside a fold the solver
	// may give up, and a jump is then still looked for if it is within stalledWidth.
	jumpWidth    = 1e-5
	stalledWidth = 2e-3
	// The two sides of a jump are solved for again, this many of its widths further out.
	outwardWidths = 8
	// mostExtraCells bounds the work on one interval, where the solver's result jumps erratically.
	mostExtraCells = 400
)

// SeeksJumps reports whether the jumps of a solution are looked for. If not, the extra cells say nothing about it. The MSE after
// a finite number of iterations is continuous. Where the recursion may stall, each cell beside a jump would take a very long run.
func (s *Sweep) SeeksJumps(of Solution) bool {
	return of == Optimal || !s.HasBudget() && !s.MayStall()
}

// CellsAtJumps returns extra cells for each of some curves along an axis, in order. They fill the
// intervals of the grid in which a solution jumps, loses its value, or falls to exact recovery.
func (s *Sweep) CellsAtJumps(ctx context.Context, axis int, curves []Curve) ([][]ExtraCell, error) {
	extras := make([][]ExtraCell, len(curves))
	if !s.Axes[axis].Continuous() {
		return extras, nil
	}
	var searches []*jumpSearch
	for k, curve := range curves {
		points := curve.Points
		if last := len(points) - 1; math.IsInf(points[last].X, 1) {
			points = points[:last]
		}
		for i := 1; i < len(points); i++ {
			search := &jumpSearch{sweep: s, axis: axis, curve: k, cell: curve.Cell, grid: points, end: i}
			if search.doubtful() != (solutionSet{}) {
				searches = append(searches, search)
			}
		}
	}
	if searches == nil {
		return extras, nil
	}
	meter := s.request.Observer.Track("possible jumps", len(searches))
	defer meter.Close()
	iter.Iterator[*jumpSearch]{MaxGoroutines: s.request.Workers}.ForEach(searches, func(search **jumpSearch) {
		(*search).run(ctx)
		meter.Add(1)
	})
	for _, search := range searches {
		if search.eventful {
			extras[search.curve] = append(extras[search.curve], search.extras...)
		}
	}
	return extras, ctx.Err()
}

// A jumpSearch looks into one interval of a curve, from grid[end-1] to grid[end].
type jumpSearch struct {
	sweep             *Sweep
	axis, curve, cell int
	grid              []CurvePoint
	end               int

	extras []ExtraCell
	solved int
	// eventful is set if a straight line over the interval would mislead.
	eventful bool
}

// position returns where a value lies along the axis, and value is its inverse.
func (j *jumpSearch) position(x float64) float64 {
	if j.sweep.Axes[j.axis].Log {
		return math.Log(x)
	}
	return x
}

func (j *jumpSearch) value(position float64) float64 {
	if j.sweep.Axes[j.axis].Log {
		return math.Exp(position)
	}
	return position
}

func (j *jumpSearch) width(a, b CurvePoint) float64 { return j.position(b.X) - j.position(a.X) }

// rise returns the change of a solution's error from a to b, in dB. It is NaN if either has no value.
func rise(a, b CurvePoint, of Solution) float64 {
	return max(b.ErrorDB[of], lowestDB) - max(a.ErrorDB[of], lowestDB)
}

func changes(a, b CurvePoint, of Solution) bool { return math.Abs(rise(a, b, of)) > leastJumpDB }

// isSmooth reports whether a solution runs evenly through three points.
func (j *jumpSearch) isSmooth(a, b, c CurvePoint, of Solution) bool {
	first, second := rise(a, b, of), rise(b, c, of)
	firstSlope, secondSlope := first/j.width(a, b), second/j.width(b, c)
	straight := math.Abs(firstSlope-secondSlope) <= smoothBend*max(math.Abs(firstSlope), math.Abs(secondSlope))
	return straight && max(math.Abs(first), math.Abs(second)) < smoothRiseDB && a.Phase == b.Phase && b.Phase == c.Phase
}

// doubtful returns the solutions that the grid alone does not show to be smooth over the interval.
func (j *jumpSearch) doubtful() (set solutionSet) {
	a, b := j.grid[j.end-1], j.grid[j.end]
	hasBefore, hasAfter := j.end > 1, j.end+1 < len(j.grid)
	for of := range solutions {
		smoothBefore := !hasBefore || j.isSmooth(j.grid[j.end-2], a, b, of)
		smoothAfter := !hasAfter || j.isSmooth(a, b, j.grid[j.end+1], of)
		seenSmooth := smoothBefore && smoothAfter && (hasBefore || hasAfter)
		set[of] = changes(a, b, of) && !seenSmooth
	}
	set[Reached] = set[Reached] && j.sweep.SeeksJumps(Reached)
	return set
}

func (j *jumpSearch) run(ctx context.Context) {
	a, b := j.grid[j.end-1], j.grid[j.end]
	if jumps := j.refine(ctx, a, b, j.doubtful()); jumps != (solutionSet{}) {
		last := j.solve(ctx, j.position(b.X))
		last.X, last.Jumps = b.X, jumps
		j.extras = append(j.extras, last)
	}
}

// refine halves the interval from a to b until each of the wanted solutions is smooth in every part, or the
// part is too narrow to draw. It appends the cells in between, and returns the solutions that jump to b.
func (j *jumpSearch) refine(ctx context.Context, a, b CurvePoint, wanted solutionSet) (jumps solutionSet) {
	for of := range solutions {
		wanted[of] = wanted[of] && changes(a, b, of)
	}
	if wanted == (solutionSet{}) || ctx.Err() != nil || j.solved > mostExtraCells {
		return jumps
	}
	share := j.width(a, b) / j.width(j.grid[0], j.grid[len(j.grid)-1])
	halfway := j.position(a.X) + j.width(a, b)/2
	if share < jumpWidth || j.value(halfway) <= a.X || j.value(halfway) >= b.X {
		return j.judge(ctx, a, b, wanted)
	}
	mid := j.solve(ctx, halfway)
	for of := range solutions {
		lost := wanted[of] && math.IsNaN(mid.ErrorDB[of])
		if lost && share < stalledWidth {
			return j.judge(ctx, a, b, wanted)
		}
		j.eventful = j.eventful || lost
		wanted[of] = wanted[of] && !j.isSmooth(a, mid.CurvePoint, b, of)
	}
	mid.Jumps = j.refine(ctx, a, mid.CurvePoint, wanted)
	j.extras = append(j.extras, mid)
	return j.refine(ctx, mid.CurvePoint, b, wanted)
}

// judge returns those of the wanted solutions that jump across a narrow interval. Each side of a jump has a limit,
// so the error changes far less beside the interval than across it. Beside a steep slope, a pole or a continuous
// fall to exact recovery it changes more.
func (j *jumpSearch) judge(ctx context.Context, a, b CurvePoint, wanted solutionSet) (jumps solutionSet) {
	const mostBeside = 0.5 // as a share of the change across the interval
	step := outwardWidths * j.width(a, b)
	before := j.solve(ctx, max(j.position(a.X)-step, j.position(j.grid[0].X)))
	after := j.solve(ctx, min(j.position(b.X)+step, j.position(j.grid[len(j.grid)-1].X)))
	for of := range solutions {
		distance := func(from, to CurvePoint) float64 {
			return math.Abs(math.Pow(10, to.ErrorDB[of]/10) - math.Pow(10, from.ErrorDB[of]/10))
		}
		jumps[of] = wanted[of] && distance(before.CurvePoint, a)+distance(b, after.CurvePoint) < mostBeside*distance(a, b)
		becomesExact := wanted[of] && min(a.ErrorDB[of], b.ErrorDB[of]) < lowestDB
		j.eventful = j.eventful || jumps[of] || becomesExact
	}
	return jumps
}

// solve returns the curve's cell at a position.
func (j *jumpSearch) solve(ctx context.Context, position float64) ExtraCell {
	j.solved++
	s, x := j.sweep, j.value(position)
	at := s.Point(j.cell)
	at[j.axis] = x
	one := phase.Sweep{
		Count: 1, Workers: 1, Errors: s.Settings.Errors.Value(),
		Model: func(ctx context.Context, _ int, m *se.Model) error {
			if s.SeeksJumps(Reached) {
				return s.At(ctx, at, m)
			}
			var whole se.Model
			err := s.Untuned(at, &whole)
			*m = fixedpoint.Pooled(whole)
			return err
		},
	}
	if s.ByGroup() {
		one.Group = func(int) (model, group int) { return 0, j.cell % s.Model.Groups.Groups() }
	}
	var cell phase.Cell
	err := one.Run(ctx, func(_ int, solved phase.Cell) error {
		cell = solved
		return nil
	})
	cell.Err = cmp.Or(err, cell.Err)
	point := CurvePoint{X: x, Phase: cell.Phase, ErrorDB: [solutions]float64{math.NaN(), math.NaN()}}
	if cell.Converged {
		point.ErrorDB[Reached] = se.Decibels(cell.MSE)
	}
	if cell.Phase != phase.Unknown {
		point.ErrorDB[Optimal] = se.Decibels(cell.MMSE)
	}
	return ExtraCell{CurvePoint: point, Cell: cell}
}
