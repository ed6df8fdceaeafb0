package engine

import (
	"fmt"
	"math"
)

// Limits on the general error model, and so on tracking. For t iterations of L
// nodes, of which K are distinct, it takes K·t² integrals, keeps K·L·t²/2
// weights, and makes about K·L·t³/3 products with them. No weight is dropped.
const (
	// MaxTrackedNodes bounds L.
	MaxTrackedNodes = 1024
	// MaxTrackedIterations bounds t.
	MaxTrackedIterations = 1000
	// MaxTrackedPairs bounds K·t², to a few minutes of integrals.
	MaxTrackedPairs = 2_000_000
	// MaxTrackedWeights bounds K·L·t², to 400 MB.
	MaxTrackedWeights = 100_000_000
	// maxMixingProducts bounds K·t² times the entries of an iteration's J mixing matrices.
	maxMixingProducts = 4e10

	// In waiting for convergence, t and K·t² stop at these.
	patientIterations = 600
	patientPairs      = MaxTrackedPairs / 2
)

// An errorModelCost holds the sizes that decide the cost of the general error model.
type errorModelCost struct {
	nodes, distinct int
	mixingEntries   float64 // that one iteration multiplies by
}

func (c errorModelCost) mostIterations() int {
	if c.nodes > MaxTrackedNodes {
		return 0
	}
	pairs := min(MaxTrackedPairs, MaxTrackedWeights/float64(c.nodes), maxMixingProducts/c.mixingEntries)
	return min(MaxTrackedIterations, c.iterationsFor(pairs))
}

func (c errorModelCost) patience() int {
	return min(c.mostIterations(), patientIterations, c.iterationsFor(patientPairs))
}

func (c errorModelCost) iterationsFor(pairs float64) int {
	return int(math.Sqrt(pairs / float64(c.distinct)))
}

func (c errorModelCost) check(iterations int) error {
	if c.nodes > MaxTrackedNodes {
		return fmt.Errorf("%d nodes, but the covariances that this protocol needs can be followed for %d at most", c.nodes, MaxTrackedNodes)
	}
	if iterations < 0 || iterations > c.mostIterations() {
		return fmt.Errorf("%d iterations of %d nodes, %d of them distinct; give 0 to %d, since this protocol's cost grows as the distinct nodes times the square of the iterations",
			iterations, c.nodes, c.distinct, c.mostIterations())
	}
	return nil
}
