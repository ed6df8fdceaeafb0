package quadrature

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// maxHermite stays clear of the orders, from 200, at which gonum's rules lose digits.
const maxHermite = 128

var hermiteRules [maxHermite + 1]struct {
	once           sync.Once
	nodes, weights []float64
}

// Hermite returns the n-point Gauss–Hermite rule for the standard normal
// density, 1 ≤ n ≤ 128: E[f(U)] ≈ Σ weights[i]·f(nodes[i]), exactly so for a
// polynomial of degree below 2n. A bare rule has no error estimate; [Normal]
// supplies one.
func Hermite(n int) (nodes, weights []float64, err error) {
	if n < 1 || n > maxHermite {
		return nil, nil, fmt.Errorf("quadrature: Gauss–Hermite order %d, want 1 to %d", n, maxHermite)
	}
	nodes, weights = hermite(n)
	return slices.Clone(nodes), slices.Clone(weights), nil
}

// hermite returns the cached rule, which must not be changed.
func hermite(n int) (nodes, weights []float64) {
	rule := &hermiteRules[n]
	rule.once.Do(func() {
		rule.nodes = make([]float64, n)
		rule.weights = make([]float64, n)
		quad.Hermite{}.FixedLocations(rule.nodes, rule.weights, math.Inf(-1), math.Inf(1))
		for i := range n { // gonum's weight function is exp(−x²)
			rule.nodes[i] *= math.Sqrt2
			rule.weights[i] /= math.SqrtPi
		}
	})
	return rule.nodes, rule.weights
}
