package piecewise

import (
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"example.com/dgamp/quadrature"
)

// The orders of the rules.
const (
	shortOrder   = 12
	longOrder    = 24
	hermiteOrder = 12
)

// A rule is Gauss–Legendre on [0, 1].
type rule struct {
	nodes, weights []float64
	// tails give, from the weighted values, the integrand's two highest Legendre
	// coefficients. The rule's relative error is about the square of their share.
	tails [2][]float64
}

type ruleSet struct {
	short, long                  rule
	hermiteNodes, hermiteWeights []float64
}

var rules = sync.OnceValue(func() *ruleSet {
	set := &ruleSet{short: newRule(shortOrder), long: newRule(longOrder)}
	set.hermiteNodes, set.hermiteWeights, _ = quadrature.Hermite(hermiteOrder) // the order is valid
	return set
})

func newRule(order int) rule {
	r := rule{nodes: make([]float64, order), weights: make([]float64, order)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	for _, node := range r.nodes {
		x := 2*node - 1
		below, legendre := 1.0, x
		for k := 1.0; k < float64(order-1); k++ {
			below, legendre = legendre, ((2*k+1)*x*legendre-k*below)/(k+1)
		}
		r.tails[0] = append(r.tails[0], float64(2*order-3)*below)
		r.tails[1] = append(r.tails[1], float64(2*order-1)*legendre)
	}
	return r
}
