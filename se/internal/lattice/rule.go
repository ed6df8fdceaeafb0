package lattice

import (
	"math"
	"sync"

	"example.com/dgamp/quadrature"
)

const (
	// maxOrder is the highest that package quadrature offers.
	maxOrder = 128
	// ruleError is the relative error that an order is chosen for.
	ruleError = 1e-12
)

// A Rule is a Gauss–Hermite rule: E[f(V)] ≈ Σ Weights[i]·f(Nodes[i]). It is
// shared, and must not be changed.
type Rule struct {
	Nodes, Weights []float64
}

var rules [maxOrder + 1]struct {
	once sync.Once
	Rule
	err error
}

// Rule returns the mesh's rule for a function of a standard normal variable whose
// nearest singularity is 1/steepness from the real axis. Each mesh has at
// least one node more than the last.
func (m *Mesh) Rule(steepness float64) Rule {
	n := order(steepness/scales[m.level]) + m.level
	if n > maxOrder {
		m.failed = true
		return Rule{}
	}
	cached := &rules[n]
	cached.once.Do(func() { cached.Nodes, cached.Weights, cached.err = quadrature.Hermite(n) })
	if cached.err != nil {
		m.failed = true
	}
	return cached.Rule
}

// order returns the least order that meets ruleError, or one above maxOrder. For
// a pole at distance d, node n divides the error by exp(2·asinh(d/(2√n))).
func order(steepness float64) int {
	n := 0
	for err := 1.0; !(err <= ruleError) && n <= maxOrder; {
		n++
		x := 2 * steepness * math.Sqrt(float64(n))
		gain := x / (1 + math.Sqrt(1+x*x))
		err *= gain * gain
	}
	return n
}
