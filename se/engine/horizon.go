package engine

import (
	"context"
	"math"

	"example.com/dgamp/se/internal/model"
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
func (c *Checked) Horizon(ctx context.Context, limit int) (iterations int, complete bool, err error) {
	return c.engine.horizon(ctx, c, limit)
}

// lookingAhead is part of the engines that find their horizon by running well past it.
type lookingAhead struct{}

func (lookingAhead) horizon(ctx context.Context, c *Checked, limit int) (iterations int, complete bool, err error) {
	trajectory, err := c.Evolve(ctx, model.Uninformed, min(lookAhead*limit, c.MostIterations()))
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
		if math.Abs(model.Decibels(states[l].MSE/end[l].MSE)) > horizonDB {
			return false
		}
	}
	return true
}
