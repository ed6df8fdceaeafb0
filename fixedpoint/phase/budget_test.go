package phase_test

import (
	"context"
	"math"
	"testing"

	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func TestBudgetsFollowTheGaussianRecursion(t *testing.T) {
	const delta, noise = 2, 0.1
	m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: delta, NoiseVariance: noise}}}
	sweep := phase.Sweep{Count: 6, Model: func(_ context.Context, _ int, model *se.Model) error {
		*model = m
		return nil
	}}
	var solver phase.Solver
	limit, want, seen := solver.Cell(t.Context(), m), 1.0, 0
	err := sweep.StreamWithin(t.Context(), func(i int) phase.Budget { return phase.Budget{Count: i} }, func(_ int, cells []phase.Cell) func() error {
		return func() error {
			for _, cell := range cells {
				if math.Abs(cell.MSE/want-1) > 1e-12 || cell.MMSE != limit.MSE || cell != solver.CellWithin(t.Context(), m, phase.Budget{Count: seen}) {
					t.Errorf("after %d iterations: %+v, want the MSE %v", seen, cell, want)
				}
				want = 1 / (1 + 1/(noise+want/delta))
				seen++
			}
			return nil
		}
	})
	if err != nil || seen != sweep.Count {
		t.Errorf("%d cells: %v", seen, err)
	}
}

func TestStepsPayOnlyForWholeRounds(t *testing.T) {
	m := se.Model{Plan: network.Plan{LocalIters: []int{2, 1}, ConsensusIters: 3}}
	if got := (phase.Budget{Count: 8, InSteps: true}).Iterations(&m); got != 4 {
		t.Errorf("8 steps give %d iterations, want 4", got)
	}
}
