package fixedpoint

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// This file is for plans that network.Plan.MayStall. Their MSE can come to rest
// while the estimates keep moving, and no equation says whether it will. So
// nothing is reported of them that the recursion has not been seen to do.

// sameEnd is the relative distance within which a run has ended at a fixed point
// of the pooled problem. A slow run stops some tolerances short of it.
const sameEnd = 100 * se.TrackingTolerance

// findByRunning returns the one point at which the uninformed start comes to rest, if it does.
func (s *Solver) findByRunning(ctx context.Context) (Landscape, error) {
	end, _, err := runToEnd(ctx, &s.model, s.patience())
	if err != nil {
		return Landscape{}, err
	}
	if end.behaviour == Unresolved {
		return Landscape{}, fmt.Errorf("the recursion %w in %d iterations", ErrUnsettled, s.patience())
	}
	landscape := Landscape{Status: end.status(s.model.Model()), Behaviour: end.behaviour}
	if end.point != nil {
		landscape.Points = []Point{*end.point}
	}
	return landscape, nil
}

// runToEnd runs the recursion for at most limit iterations. It also returns where that stopped.
func runToEnd(ctx context.Context, model *se.Checked, limit int) (end fate, last *Point, err error) {
	m := model.Model()
	trajectory, err := model.EvolveToEnd(ctx, se.Uninformed, limit)
	if err != nil {
		return fate{}, nil, err
	}
	last = endOf(m, trajectory)
	switch {
	case trajectory.Status == se.Cycling:
		return fate{behaviour: Cycles}, last, nil
	case trajectory.Status == se.Unfinished && keepsSwinging(trajectory, 1):
		return fate{behaviour: NeverSettles}, last, nil
	case trajectory.Status == se.Unfinished && creeps(trajectory):
		return fate{behaviour: Stalls}, last, nil
	case trajectory.Status == se.Unfinished:
		return fate{behaviour: Unresolved}, last, nil
	}
	last.Reached = true
	stalled, err := Stalled(ctx, *m, trajectory.States[trajectory.Iterations()])
	if stalled {
		return fate{behaviour: Stalls, point: last}, last, err
	}
	return fate{behaviour: Settles, point: last}, last, err
}

// creeps reports whether the worst MSE has turned round, and has risen ever more
// slowly through the second half of a long run. A stall can be neared as slowly as 1/t.
func creeps(trajectory *se.Trajectory) bool {
	const leastIterations = 100
	last := trajectory.Iterations()
	at := func(t int) float64 { return se.WorstMSE(trajectory.States[t]) }
	earlier, later := at(3*last/4)-at(last/2), at(last)-at(3*last/4)
	return last >= leastIterations && later > 0 && later < earlier && earlier > sameEnd*at(last)
}

// Stalled reports whether the states, in which a recursion under
// network.Tracking has come to rest, are not those of a centralized fixed point.
func Stalled(ctx context.Context, m se.Model, end []se.State) (bool, error) {
	var solver Solver
	pooled, err := solver.Outline(ctx, Pooled(m))
	if err != nil {
		return false, err
	}
	variance := m.Prior.Variance()
	isEnd := func(p Point) bool {
		// An MSE that falls exponentially with the SNR magnifies an error by its logarithm.
		allowed := sameEnd * p.MSE * max(1, math.Log(variance/p.MSE))
		if !p.interior() || p.MSE == 0 {
			allowed = sameEnd * sameEnd * variance
		}
		return !slices.ContainsFunc(end, func(s se.State) bool { return math.Abs(s.MSE-p.MSE) > allowed })
	}
	return !slices.ContainsFunc(pooled.Points, isEnd), nil
}
