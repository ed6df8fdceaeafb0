package job

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sourcegraph/conc/pool"

	"example.com/dgamp/cmd/internal/optimum"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

// OptimizeUse is the settings of optimize.
var OptimizeUse = scenario.Use{
	Name: "optimize", FixedPoints: true,
	Takes: scenario.Model | scenario.Goal | scenario.Grid | scenario.Budget | scenario.Errors | scenario.Expectations,
}

// Optimize searches some axes for the best cell, at each point of the others.
type Optimize struct {
	Setup
	request Request
	solvers sync.Pool // of *phase.Solver
}

// A Goal says what is optimized.
type Goal interface {
	// Score values a cell, where less is better. It is called from several goroutines.
	Score(at scenario.Point, cell *phase.Cell) (optimum.Value, error)
	// Names reports whether the objective names an axis.
	Names(axis string) bool
}

// Optima is the result of [Optimize].
type Optima struct {
	Setup
	// Searched lists the axes that were searched, by index and in the order of the search's variables.
	Searched []int
	// Rows has an optimum for each point of the other axes.
	Rows []Optimum

	job *Optimize
}

// CellOf solves again the model of a point that a search tried.
func (o *Optima) CellOf(ctx context.Context, row *Optimum, tried optimum.Sample) phase.Cell {
	s := search{axes: o.Searched, start: row.At}
	return o.job.cellAt(ctx, s.point(tried.Point))
}

// An Optimum is the best cell of one search. If none is feasible, it is the one that comes closest.
type Optimum struct {
	optimum.Result
	At   scenario.Point
	Cell phase.Cell
	// Tried counts the cells that were solved, and Missing those for which the goal had no value.
	Tried, Missing int
}

// Limits on the work of one command.
const (
	maxOptima      = 100_000
	maxEvaluations = 1e9
)

// objectiveAccuracy is the relative error of a converged MSE.
const objectiveAccuracy = 1e-10

// PrepareOptimize checks a request.
func PrepareOptimize(r Request) (*Optimize, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	setup, err := firstSetup(c)
	if err != nil {
		return nil, Failure{err}
	}
	o := &Optimize{Setup: setup, request: r}
	o.solvers.New = func() any { return &phase.Solver{Steps: r.Settings.Steps.Value(), Errors: r.Settings.Errors.Value()} }
	if o.Count() > maxOptima {
		return nil, fmt.Errorf("that is %d optima, and the limit is %d; vary fewer values", o.Count(), maxOptima)
	}
	problem := o.problem(o.searchOrder(func(string) bool { return false }))
	if cost := float64(o.Count()) * problem.Cost(); cost > maxEvaluations {
		return nil, fmt.Errorf("the search would solve about %.1g models, and the limit is %g; search fewer parameters or values", cost, maxEvaluations)
	}
	return o, nil
}

// Count returns the number of optima.
func (o *Optimize) Count() int {
	count := 1
	for _, axis := range o.Axes {
		if !axis.Searched {
			count *= len(axis.Values)
		}
	}
	return count
}

// searchOrder returns the searched axes from the outermost to the innermost. Lists come first, and
// then the keys of components, which are costly to change. An axis that the objective names comes
// last: the least δ that meets a target is then found for each setting of the others, and varies smoothly with them.
func (o *Optimize) searchOrder(inObjective func(axis string) bool) (order []int) {
	const list, key, number, objective = 0, 1, 2, 3
	depth := func(axis scenario.Axis) int {
		switch {
		case !axis.Ranged:
			return list
		case inObjective(axis.Name):
			return objective
		case axis.IsKey():
			return key
		}
		return number
	}
	for i, axis := range o.Axes {
		if axis.Searched {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(depth(o.Axes[i]), depth(o.Axes[j])) })
	return order
}

// problem returns the search over the given axes, still without its function.
func (o *Optimize) problem(searched []int) optimum.Problem {
	p := optimum.Problem{Accuracy: objectiveAccuracy}
	for _, i := range searched {
		values := o.Axes[i].Values
		if o.Axes[i].Ranged {
			p.Variables = append(p.Variables, optimum.Variable{Lo: values[0], Hi: values[1]})
		} else {
			p.Variables = append(p.Variables, optimum.Variable{Choices: values})
		}
	}
	return p
}

// Run does the work.
func (o *Optimize) Run(ctx context.Context, goal Goal) (*Optima, error) {
	result := &Optima{Setup: o.Setup, Searched: o.searchOrder(goal.Names), Rows: make([]Optimum, o.Count()), job: o}
	meter := o.request.Observer.Track("models", 0)
	defer meter.Close()
	workers := cmp.Or(o.request.Workers, runtime.GOMAXPROCS(0))
	searches := pool.New().WithMaxGoroutines(workers).WithContext(ctx).WithCancelOnError().WithFirstError()
	cellsPerRow := o.Cells() / o.Count() // the searched axes come last
	for i := range result.Rows {
		searches.Go(func(ctx context.Context) (err error) {
			s := search{job: o, goal: goal, axes: result.Searched, start: o.Point(i * cellsPerRow), meter: meter}
			result.Rows[i], err = s.run(ctx, max(workers/o.Count(), 1))
			if o.Count() > 1 {
				result.Rows[i].Profile = nil // only a single search shows it
			}
			return err
		})
	}
	return result, searches.Wait()
}

// cellAt solves the model at a point. A cell that fails says why.
func (o *Optimize) cellAt(ctx context.Context, at scenario.Point) phase.Cell {
	var m se.Model
	if err := o.At(ctx, at, &m); err != nil {
		return phase.Cell{Err: err}
	}
	solver := o.solvers.Get().(*phase.Solver)
	defer o.solvers.Put(solver)
	solver.TargetMSE = o.TargetMSE(at)
	if budget, found := o.Budget(at); found {
		return solver.CellWithin(ctx, m, budget)
	}
	return solver.Cell(ctx, m)
}

// A search finds one optimum.
type search struct {
	job   *Optimize
	goal  Goal
	axes  []int          // of the search's variables
	start scenario.Point // which has the values of the other axes

	meter          Meter
	tried, missing atomic.Int64
}

func (s *search) point(variables optimum.Point) scenario.Point {
	at := s.start
	for i, axis := range s.axes {
		at[axis] = variables[i]
	}
	return at
}

func (s *search) run(ctx context.Context, workers int) (Optimum, error) {
	problem := s.job.problem(s.axes)
	problem.Workers = workers
	problem.Evaluate = func(variables optimum.Point) (optimum.Value, error) {
		at := s.point(variables)
		cell := s.job.cellAt(ctx, at)
		value, err := s.goal.Score(at, &cell)
		s.count(value)
		return value, err
	}
	best, err := problem.Solve(ctx)
	if err != nil {
		return Optimum{}, err
	}
	at := s.point(best.Point)
	return Optimum{Result: best, At: at, Cell: s.job.cellAt(ctx, at), Tried: int(s.tried.Load()), Missing: int(s.missing.Load())}, ctx.Err()
}

func (s *search) count(value optimum.Value) {
	s.meter.Add(1)
	s.tried.Add(1)
	if value.Status == optimum.Missing {
		s.missing.Add(1)
	}
}
