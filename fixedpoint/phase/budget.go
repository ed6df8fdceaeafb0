package phase

import (
	"cmp"
	"context"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
)

// A Budget stops the recursion before it has converged.
type Budget struct {
	// Count is a number of iterations, or of consensus steps if InSteps is set.
	Count   int
	InSteps bool
}

// Iterations returns those that a model makes within the budget. Consensus steps pay only for whole rounds.
func (b Budget) Iterations(m *se.Model) int {
	if b.InSteps {
		return b.Count / m.StepsPerRound() * m.Period()
	}
	return b.Count
}

// wholeSignal stands for a group where a cell is about all the entries.
const wholeSignal = -1

// spend returns a cell that has only the MSE and the error rates of a group at the end of the budget.
func (b Budget) spend(ctx context.Context, m se.Model, withRates bool, group int) (cell Cell) {
	trajectory, err := se.Evolve(ctx, m, se.Uninformed, b.Iterations(&m))
	if err != nil {
		return Cell{Err: err}
	}
	if trajectory.Status == se.Diverged {
		return Cell{Err: se.ErrDiverged}
	}
	last := trajectory.Iterations()
	var mses []float64
	for _, state := range trajectory.States[last] {
		if group != wholeSignal {
			state.MSE = state.Group(group).MSE
		}
		mses = append(mses, state.MSE)
	}
	worst := floats.MaxIdx(mses)
	cell = Cell{Converged: true, MSE: mses[worst]}
	if m.Convex() || withRates && m.HasTestError() {
		cell.assess(m, fixedpoint.PointAt(trajectory, last), withRates)
		return cell
	}
	if !withRates {
		return cell
	}
	snr := func(c int) float64 { return trajectory.GroupSNR(last, worst, c) }
	detector, err := m.Prior.Detector()
	switch {
	case err != nil:
	case group == wholeSignal:
		cell.Rates, err = engine.MeanRates(detector, m.Groups, snr)
	default:
		cell.Rates, err = detector.Rates(snr(group))
	}
	cell.Rated, cell.Err = err == nil, err
	return cell
}

// limitModel returns the model whose fixed points give the rest of a cell that has a budget.
// Unless steps are counted, only the MMSE and the phase are needed, and the pooled problem has those.
func limitModel(m se.Model, steps bool) se.Model {
	if steps {
		return m
	}
	return fixedpoint.Pooled(m)
}

// cutShort gives a cell the MSE and the error rates that a budget reached.
func (c *Cell) cutShort(reached Cell) {
	c.Converged, c.MSE = reached.Converged, reached.MSE
	c.Rated, c.Rates = reached.Rated, reached.Rates
	c.Scored, c.Scores = reached.Scored, reached.Scores
	c.Stalled = false
	c.Err = cmp.Or(reached.Err, c.Err)
}

// StreamWithin is Stream for cells whose MSE and error rates are those at the end of a
// budget, and not at the fixed point. budget gives that of cell i, on any goroutine.
func (s Sweep) StreamWithin(ctx context.Context, budget func(i int) Budget, prepare func(first int, cells []Cell) (emit func() error)) error {
	var reached sync.Map // the Cell that each budget reached, by index, until its run is prepared
	limits := s
	limits.Errors = false
	if s.Group != nil { // every cell then asks for its model, and so spends its budget
		limits.Group = func(i int) (model, group int) {
			_, group = s.Group(i)
			return i, group
		}
	}
	if s.Model != nil {
		limits.Model = func(ctx context.Context, i int, m *se.Model) error {
			if err := s.Model(ctx, i, m); err != nil {
				return err
			}
			group := wholeSignal
			if s.Group != nil {
				_, group = s.Group(i)
			}
			reached.Store(i, budget(i).spend(ctx, *m, s.Errors, group))
			*m = limitModel(*m, s.Steps)
			return nil
		}
	}
	return limits.Stream(ctx, func(first int, cells []Cell) func() error {
		for i := range cells {
			if cell, found := reached.LoadAndDelete(first + i); found {
				cells[i].cutShort(cell.(Cell))
			}
		}
		return prepare(first, cells)
	})
}

// A Solver gives the cells of models one at a time, for a caller that chooses each
// model from the cells before it. It is not safe for concurrent use.
type Solver struct {
	// Steps and Errors are as for a [Sweep].
	Steps, Errors bool
	// TargetMSE, if it is not 0, is the MSE to which the next cell's steps are counted.
	TargetMSE float64
	solver    fixedpoint.Solver
}

// Cell solves for the fixed point of a model.
func (s *Solver) Cell(ctx context.Context, m se.Model) Cell {
	return solve(ctx, &s.solver, m, &Sweep{Steps: s.Steps, Errors: s.Errors}, s.TargetMSE, nil)
}

// CellWithin returns a cell whose MSE and error rates are those at the end of a budget.
func (s *Solver) CellWithin(ctx context.Context, m se.Model, budget Budget) Cell {
	cell := solve(ctx, &s.solver, limitModel(m, s.Steps), &Sweep{Steps: s.Steps}, s.TargetMSE, nil)
	cell.cutShort(budget.spend(ctx, m, s.Errors, wholeSignal))
	return cell
}
