package theorem

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se"
)

// maxDirectTerms keeps the direct sums of a large tree to about a second.
const maxDirectTerms = 200_000_000

func testTreeCovariance(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	if err != nil {
		return err
	}
	terms := len(nodes) * len(nodes) * len(states) * len(states)
	stride := 1 + terms/maxDirectTerms
	if stride > 1 {
		tally.Note(fmt.Sprintf("tested on every %dth node", stride))
	}
	for l := 0; l < len(nodes) && ctx.Err() == nil; l += stride {
		sum := directSum{model: &e.Model, nodes: nodes, states: states, receiver: l, distances: e.Model.Network().Distances(l)}
		sigma := nodes[l].Sigma
		for t := range states {
			for tau := range t + 1 {
				scale := deviations(sigma, tau, t)
				if scale > 0 {
					w := Witness{Quantity: between("Σ", tau, t), Against: "the direct sum", Node: l, Tau: tau, T: t, Got: sigma.At(tau, t), Want: sum.sigma(tau, t)}
					tally.Record(w, math.Abs(w.Got-w.Want)/scale, sumTolerance)
				}
			}
		}
	}
	return ctx.Err()
}

// deviations returns the product of the standard deviations at τ and t.
func deviations(covariance *mat.SymDense, tau, t int) float64 {
	return math.Sqrt(covariance.At(tau, tau)) * math.Sqrt(covariance.At(t, t))
}

// A directSum gives one node's Σ from the other nodes' distances, with no messages.
type directSum struct {
	model     *se.Model
	nodes     []se.Covariance
	states    [][]se.State
	receiver  int
	distances []int
}

// sigma returns Σ(τ,t). It spells out the weighting rule and does not ask the
// protocol for its weights, so that it is an independent check of them.
func (d directSum) sigma(tau, t int) float64 {
	sum := 0.0
	for k, hops := range d.distances {
		early := d.madeAt(hops, tau)
		late := d.madeAt(hops, t)
		if early < 0 {
			continue
		}
		_, column := d.model.Gains(d.model.Node(k))
		outer := d.nodes[k].Outer.At(early, late)
		if d.model.Protocol.Weighs() {
			sum += column * outer
		} else {
			sum += outer / d.states[early][k].XiOut / d.states[late][k].XiOut / column
		}
	}
	return sum / float64(len(d.nodes))
}

// madeAt returns the iteration of the message that the receiver has at t from a
// node so many hops away. It is negative if none has come.
func (d directSum) madeAt(hops, t int) int {
	if hops == 0 {
		return d.model.LastMove(d.receiver, t)
	}
	period := d.model.Period()
	roundsOnTheWay := (hops - 1) / d.model.StepsPerRound()
	return period * (t/period - roundsOnTheWay)
}

func testNestedCovariance(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	if err != nil {
		return err
	}
	for l, node := range nodes {
		for t := range states {
			for tau := range t {
				early, late := states[tau][l].MSE, states[t][l].MSE
				if min(early, late) > 0 {
					w := Witness{Quantity: between("cov", tau, t), Against: at("mse", t), Node: l, Tau: tau, T: t, Got: node.Error.At(tau, t), Want: late}
					tally.Equal(w, entryTolerance(early, late))
				}
			}
		}
	}
	return nil
}

func testOuterCovariance(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	if err != nil {
		return err
	}
	period := e.Model.Period()
	var pairs, nested int
	for l, node := range nodes {
		for t := range states {
			for tau := range t {
				early, late := states[tau][l], states[t][l]
				if !e.Model.Moves(l, tau%period) || !e.Model.Moves(l, t%period) || early.XiOut == 0 {
					continue
				}
				pairs++
				nests := math.Abs(excess(node.Error.At(tau, t), late.MSE)) < nestingTolerance
				if nests && late.MSE < early.MSE {
					nested++
					w := Witness{Quantity: between("outer", tau, t), Against: at("ξ_out", tau), Node: l, Tau: tau, T: t, Got: node.Outer.At(tau, t), Want: early.XiOut}
					tally.Equal(w, entryTolerance(early.XiOut, late.XiOut))
				}
			}
		}
	}
	if nested < pairs {
		tally.Note(fmt.Sprintf("the errors nest and shrink in %d of %d pairs of iterations; it says nothing of the rest", nested, pairs))
	}
	return nil
}

// testPositiveDefinite takes the least eigenvalue of each correlation matrix.
// Where a node stands still or has converged, that is zero but for rounding.
func testPositiveDefinite(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	if err != nil {
		return err
	}
	order := len(states)
	for l, node := range nodes {
		for _, matrix := range []struct {
			name       string
			covariance *mat.SymDense
		}{
			{name: "Σ", covariance: node.Sigma},
			{name: "cov", covariance: node.Error},
			{name: "E[M·M]", covariance: node.Outer},
		} {
			least, vector, err := leastEigenpair(correlations(matrix.covariance, order))
			if err != nil {
				return err
			}
			tau, t := heaviestPair(vector)
			w := Witness{Quantity: "the least eigenvalue of " + matrix.name, Node: l, Tau: tau, T: t, Got: least}
			tally.Record(w, -least, correlationTolerance*float64(order))
		}
	}
	return nil
}

// correlations scales the first rows and columns of a covariance to a unit
// diagonal. Those with no variance stay zero.
func correlations(covariance *mat.SymDense, order int) *mat.SymDense {
	scaled := mat.NewSymDense(order, nil)
	for t := range order {
		for tau := range t + 1 {
			scale := deviations(covariance, tau, t)
			if scale != 0 {
				scaled.SetSym(tau, t, covariance.At(tau, t)/scale)
			}
		}
	}
	return scaled
}

func leastEigenpair(matrix *mat.SymDense) (value float64, vector []float64, err error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, true) {
		return 0, nil, errors.New("the eigenvalues of a covariance matrix did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return eigen.RawValues()[0], mat.Col(nil, 0, &vectors), nil
}

// heaviestPair returns the two iterations that weigh most in an eigenvector, in order.
func heaviestPair(vector []float64) (tau, t int) {
	weights := floats.MulTo(make([]float64, len(vector)), vector, vector)
	first := floats.MaxIdx(weights)
	weights[first] = -1
	second := floats.MaxIdx(weights)
	return min(first, second), max(first, second)
}
