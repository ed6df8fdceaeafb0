package se

import (
	"context"
	"math"

	"example.com/dgamp/se/network"
)

const (
	// horizonDB is how near its end a recursion has shown all of its course.
	horizonDB = 0.01
	// horizonFloor is the share of Var X below which it has too.
	horizonFloor = 1e-12
	// lookAhead times the limit is how long it is run to find where it ends.
	lookAhead = 4
)

// Horizon returns the number of iterations, from 1 to limit, that show all of a
// recursion's course: until it is within 0.01 dB of its end, or below −120 dB.
// complete is false if limit cut that short.
func Horizon(ctx context.Context, m Model, limit int) (iterations int, complete bool, err error) {
	c, err := Check(m)
	if err != nil {
		return 0, false, err
	}
	if m.Protocol.Mixes() {
		return c.trackingHorizon(ctx, min(limit, c.Patience()))
	}
	trajectory, err := c.Evolve(ctx, Uninformed, min(lookAhead*limit, c.MostIterations()))
	if err != nil {
		return 0, false, err
	}
	iterations = c.course(trajectory, trajectory.last())
	return min(iterations, limit), iterations <= limit, nil
}

// course returns the iterations that a trajectory takes to come to its end.
func (c *Checked) course(trajectory *Trajectory, end []State) int {
	iterations := 1
	for t, states := range trajectory.States {
		worst := WorstMSE(states) / c.model.Prior.Variance()
		if worst < horizonFloor || worst > runawayError {
			break
		}
		if !near(states, end) {
			iterations = t + 1
		}
	}
	return iterations
}

func near(states, end []State) bool {
	for l := range states {
		if math.Abs(Decibels(states[l].MSE/end[l].MSE)) > horizonDB {
			return false
		}
	}
	return true
}

// trackingHorizon is Horizon where looking ahead is costly. The run stops once it
// has come to the centralized end, which it cannot pass, or to one of its own.
func (c *Checked) trackingHorizon(ctx context.Context, limit int) (iterations int, complete bool, err error) {
	pooled := c.model
	pooled.Plan = pooled.Under(network.Central)
	best, err := Evolve(ctx, pooled, Uninformed, UntilConverged)
	if err != nil {
		return 0, false, err
	}
	arrived := func(t *Trajectory) bool {
		states := t.last()
		return ended(t) || near(states, best.last()) || WorstMSE(states) < horizonFloor*c.model.Prior.Variance()
	}
	trajectory, err := c.evolve(ctx, Uninformed, limit, arrived)
	switch {
	case err != nil:
		return 0, false, err
	case ended(trajectory):
		return c.course(trajectory, trajectory.last()), true, nil
	}
	return max(trajectory.Iterations(), 1), arrived(trajectory), nil
}
