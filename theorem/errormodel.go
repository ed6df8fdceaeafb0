package theorem

import (
	"context"
	"fmt"
	"math"

	"example.com/dgamp/se"
)

const (
	// maxTableNodes is the largest network that is written as tables, each node apart.
	maxTableNodes = 200
	// tablePairs bounds the nodes times the squared iterations for which that is done.
	tablePairs = 600
	// leastTableIterations is enough for a message to come back to its sender.
	leastTableIterations = 3
)

// testErrorModel writes the protocol as tables of weights, and holds the general
// error model against the protocol's own recursion.
func testErrorModel(ctx context.Context, e *Evidence, tally *Tally) error {
	own, states, err := e.Covariances(ctx)
	if err != nil {
		return err
	}
	affordable := max(int(math.Sqrt(tablePairs/float64(e.Model.Len()))), leastTableIterations)
	last := min(len(states)-1, affordable)
	if last < len(states)-1 {
		e.cut = uncut
		tally.Note(fmt.Sprintf("tested to t = %d", last))
	}
	general, _, err := se.EvolveLinear(ctx, e.Model, tablesOf(&e.Model), last)
	if err != nil {
		return err
	}
	for l := range own {
		for t := range last + 1 {
			for tau := range t + 1 {
				scale := deviations(own[l].Error, tau, t)
				if scale == 0 {
					continue
				}
				w := Witness{Quantity: between("the tables' cov", tau, t), Against: "the protocol's own", Node: l, Tau: tau, T: t, Got: general[l].Error.At(tau, t), Want: own[l].Error.At(tau, t)}
				tally.Record(w, math.Abs(w.Got-w.Want)/scale, tableTolerance*conditioning(own[l].Error.At(t, t)))
			}
		}
	}
	return nil
}
