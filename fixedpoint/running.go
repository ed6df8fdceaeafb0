package fixedpoint

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// This file is for plans that network.Plan.EndsByRunning. Their MSE can come to rest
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
		end.point.RoundingLossDB, err = RoundingLoss(ctx, *s.model.Model(), end.point.MSE)
		landscape.Points = []Point{*end.point}
	}
	return landscape, err
}

// runToEnd runs the recursion for at most limit iterations. It also returns where that stopped.
func runToEnd(ctx context.Context, model *se.Checked, limit int) (end ending, last *Point, err error) {
	m := model.Model()
	trajectory, err := model.EvolveToEnd(ctx, se.Uninformed, limit)
	if err != nil {
		return ending{}, nil, err
	}
	last = endOf(m, trajectory)
	if shown := behaviourShown(m, trajectory); shown != Settles {
		return ending{behaviour: shown}, last, nil
	}
	last.Reached = true
	if !m.MayStall() {
		return ending{behaviour: Settles, point: last}, last, nil
	}
	stalled, err := Stalled(ctx, *m, trajectory.States[trajectory.Iterations()])
	if stalled {
		return ending{behaviour: Stalls, point: last}, last, err
	}
	return ending{behaviour: Settles, point: last}, last, err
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
