package fixedpoint

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/dgamp/quadrature/scalar"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

const (
	// The grid in log γ has this spacing, and starts so many cells below the default.
	gammaSpacing = 0.125
	cellsBelow   = 32
	// gammaTolerance is the width in log γ to which the best cell is narrowed.
	gammaTolerance = 1e-7
	// tie is the relative gain in MSE that rounding could explain.
	tie = 1e-12
)

// BestGamma returns the step γ at which naive consensus ends with the least MSE
// on its worst node. That MSE can jump, so it tries a grid up to γ = 1 and then
// narrows the best cell to 1e-7 relative. A tie goes to the default γ.
func BestGamma(ctx context.Context, m se.Model) (float64, error) {
	if !m.Protocol.HasStep() {
		m.Plan = m.WithProtocol(network.Naive)
	}
	m.Gamma = 0
	if err := m.Validate(); err != nil {
		return 0, err
	}
	standard := m.StepSize()
	var solver Solver
	var failure error
	worst := func(logGamma float64) float64 {
		m.Gamma = math.Exp(logGamma)
		landscape, err := solver.Outline(ctx, m)
		if p, ok := landscape.Reached(); ok {
			return p.MSE
		}
		if failure == nil && !errors.Is(err, ErrUnsettled) {
			failure = err
		}
		return math.Inf(1)
	}
	var grid []float64
	for x := math.Log(standard) - cellsBelow*gammaSpacing; x < 0; x += gammaSpacing {
		grid = append(grid, x)
	}
	grid = append(grid, 0)
	values := make([]float64, len(grid))
	for i, x := range grid {
		values[i] = worst(x)
	}
	least := slices.Min(values)
	i := slices.Index(values, least)
	best := scalar.Minimum(worst, grid[max(i-1, 0)], grid[i], grid[min(i+1, len(grid)-1)], least, gammaTolerance)
	if worst(best) >= values[cellsBelow]*(1-tie) {
		return standard, failure
	}
	return math.Exp(best), failure
}
