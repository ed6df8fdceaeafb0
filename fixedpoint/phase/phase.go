// Package phase sweeps a grid of models: where recovery is easy, hard or
// impossible, and what it costs.
package phase

import (
	"context"
	"errors"
	"slices"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// A Phase describes the pooled Bayes-optimal problem.
type Phase int

const (
	// Unknown is the phase of a cell that failed.
	Unknown Phase = iota
	// Unique means that there is one stable fixed point.
	Unique
	// Impossible means that there are several, and that the one reached is the
	// optimum: no algorithm finds the better one.
	Impossible
	// Hard means that the one reached is not the optimum.
	Hard
)

func (p Phase) String() string { return [...]string{"", "unique", "impossible", "hard"}[p] }

// A Cell is the result for one model.
type Cell struct {
	// Converged is set if MSE is: the worst node's, at the fixed point reached.
	Converged bool
	MSE       float64
	// MMSE is that of the pooled problem. It is set unless Phase is Unknown.
	MMSE  float64
	Phase Phase
	// Settled is set if the next two are. They are the cost of bringing every
	// node within 0.1 dB of its fixed point.
	Settled                    bool
	Iterations, ConsensusSteps int
	// Err says why a value that was asked for is not set.
	Err error
}

var errCycling = errors.New("the recursion cycles")

func solve(ctx context.Context, solver *fixedpoint.Solver, m se.Model, steps bool) (cell Cell) {
	landscape, err := solver.Find(ctx, m)
	reached, converged := landscape.Reached()
	cell.MSE, cell.Converged = reached.MSE, converged
	switch {
	case err != nil:
		cell.Err = err
	case landscape.Status == se.Diverged:
		cell.Err = se.ErrDiverged
	case !converged:
		cell.Err = errCycling
	case steps:
		var iterations []int
		if iterations, cell.Err = fixedpoint.Settling(ctx, m, reached); cell.Err == nil {
			cell.Settled, cell.Iterations = true, slices.Max(iterations)
			cell.ConsensusSteps = m.ConsensusSteps(cell.Iterations)
		}
	}
	if !landscape.HasPotential {
		if m.Prior == nil || err != nil && m.Protocol == network.Central && m.BayesOptimal() {
			return cell
		}
		if landscape, err = solver.Find(ctx, fixedpoint.Pooled(m)); err != nil {
			if cell.Err == nil {
				cell.Err = err
			}
			return cell
		}
	}
	cell.MMSE, cell.Phase = classify(landscape.Points)
	return cell
}

func classify(points []fixedpoint.Point) (mmse float64, phase Phase) {
	stable := 0
	for i := range points {
		p := &points[i]
		if p.Stable {
			stable++
		}
		if p.Optimal {
			if mmse, phase = p.MSE, Hard; p.Reached {
				phase = Impossible
			}
		}
	}
	if stable == 1 {
		phase = Unique
	}
	return mmse, phase
}
