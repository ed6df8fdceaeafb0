package fixedpoint

import (
	"context"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// Never stands for the iteration at which a target is reached, if it never is.
const Never = -1

// Arrivals are the iterations at which a recursion comes to some goal. Each may be [Never].
type Arrivals struct {
	// Nodes has each node's, and All is the first at which every node is there.
	Nodes []int
	All   int
}

// Reaching returns the first iterations at which the MSE is at most a target. limit is the point that the
// recursion reaches, which tells when to stop waiting. The error is [ErrUnsettled] if that takes too long.
func Reaching(ctx context.Context, m se.Model, limit Point, target float64) (Arrivals, error) {
	model, err := se.Check(m)
	if err != nil {
		return Arrivals{}, err
	}
	arrivals := Arrivals{Nodes: slices.Repeat([]int{Never}, m.Len()), All: Never}
	crossed, stayed := m.Delay()*m.Period(), 0
	err = iterate(ctx, model, model.Cost().Budget, func(t int, states []se.State) bool {
		stayed++
		for l, state := range states {
			if state.MSE <= target && arrivals.Nodes[l] == Never {
				arrivals.Nodes[l] = t
			}
			end := limit.NodeMSE(l)
			hopeless := end > target && math.Abs(se.Decibels(state.MSE/end)) < stayingDB
			if state.MSE > target && !hopeless {
				stayed = 0
			}
		}
		if se.WorstMSE(states) <= target {
			arrivals.All = t
		}
		return arrivals.All != Never || stayed > stayingRounds*m.Period() && t > crossed
	})
	return arrivals, err
}
