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

// entryTolerance is the relative error of an entry that should equal the
// smaller of its diagonal entries a and b. It allows each integral's own error
// to build up a hundredfold over the iterations.
func entryTolerance(a, b float64) float64 { return 100 * se.CovarianceTolerance(a, b) / min(a, b) }

// testTreeCovariance sums over the nodes by their distances, with no messages.
func testTreeCovariance(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	if err != nil {
		return err
	}
	m, period := &e.Model, e.Model.Period()
	stride := 1 + len(nodes)*len(nodes)*len(states)*len(states)/200_000_000
	if stride > 1 {
		tally.Note(fmt.Sprintf("tested on every %dth node", stride))
	}
	// made returns the iteration of the message that node l has at t from a
	// node so many hops away. It is negative if none has come.
	made := func(l, hops, t int) int {
		if hops == 0 {
			return m.LastMove(l, t)
		}
		return period * (t/period - (hops-1)/m.StepsPerRound())
	}
	for l := 0; l < len(nodes) && ctx.Err() == nil; l += stride {
		distances, sigma := m.Network().Distances(l), nodes[l].Sigma
		for t := range states {
			for tau := range t + 1 {
				sum := 0.0
				for k, hops := range distances {
					a, b := made(l, hops, tau), made(l, hops, t)
					if a < 0 {
						continue
					}
					_, column := m.Gains(m.Node(k))
					if m.Protocol.Weighs() {
						sum += column * nodes[k].Outer.At(a, b)
					} else {
						sum += nodes[k].Outer.At(a, b) / states[a][k].XiOut / states[b][k].XiOut / column
					}
				}
				w := Witness{"Σ by messages, beside the direct sum,", l, tau, t, sigma.At(tau, t), sum / float64(len(nodes))}
				if scale := math.Sqrt(sigma.At(tau, tau)) * math.Sqrt(sigma.At(t, t)); scale > 0 {
					tally.Record(w, math.Abs(w.Got-w.Want)/scale, 1e-11)
				}
			}
		}
	}
	return ctx.Err()
}

func testNestedCovariance(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	for l, node := range nodes {
		for t := range states {
			for tau := range t {
				if early, late := states[tau][l].MSE, states[t][l].MSE; min(early, late) > 0 {
					tally.Equal(Witness{"cov, beside the later MSE,", l, tau, t, node.Error.At(tau, t), late}, entryTolerance(early, late))
				}
			}
		}
	}
	return err
}

func testOuterCovariance(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	pairs, nested, period := 0, 0, e.Model.Period()
	for l, node := range nodes {
		for t := range states {
			for tau := range t {
				early, late := states[tau][l], states[t][l]
				if !e.Model.Moves(l, tau%period) || !e.Model.Moves(l, t%period) || early.XiOut == 0 {
					continue
				}
				if pairs++; late.MSE < early.MSE && math.Abs(excess(node.Error.At(tau, t), late.MSE)) < 1e-9 {
					nested++
					tally.Equal(Witness{"E[M·M], beside the earlier ξ_out,", l, tau, t, node.Outer.At(tau, t), early.XiOut}, entryTolerance(early.XiOut, late.XiOut))
				}
			}
		}
	}
	if nested < pairs {
		tally.Note(fmt.Sprintf("the errors nest and shrink in %d of %d pairs of iterations; it says nothing of the rest", nested, pairs))
	}
	return err
}

// testPositiveDefinite takes the least eigenvalue of each correlation matrix.
// Where a node stands still or has converged, that is zero but for rounding.
func testPositiveDefinite(ctx context.Context, e *Evidence, tally *Tally) error {
	nodes, states, err := e.Covariances(ctx)
	n := len(states)
	for l, node := range nodes {
		for i, matrix := range []*mat.SymDense{node.Sigma, node.Error, node.Outer} {
			correlation := mat.NewSymDense(n, nil)
			for t := range n {
				for tau := range t + 1 {
					if scale := math.Sqrt(matrix.At(tau, tau)) * math.Sqrt(matrix.At(t, t)); scale != 0 {
						correlation.SetSym(tau, t, matrix.At(tau, t)/scale)
					}
				}
			}
			var eigen mat.EigenSym
			var vectors mat.Dense
			if !eigen.Factorize(correlation, true) {
				return errors.New("the eigenvalues of a covariance matrix did not converge")
			}
			eigen.VectorsTo(&vectors)
			// The witness names the two iterations that weigh most in the eigenvector.
			weights := mat.Col(nil, 0, &vectors)
			floats.Mul(weights, weights)
			first := floats.MaxIdx(weights)
			weights[first] = -1
			second, least := floats.MaxIdx(weights), eigen.RawValues()[0]
			name := [...]string{"the least eigenvalue of Σ", "the least eigenvalue of cov", "the least eigenvalue of E[M·M]"}[i]
			tally.Record(Witness{name, l, min(first, second), max(first, second), least, 0}, -least, 1e-9*float64(n))
		}
	}
	return err
}
