package se

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits on a trajectory.
const (
	// MaxIterations is the most iterations that may be asked for.
	MaxIterations = 1_000_000
	// MaxStates is the most nodes × iterations that a trajectory holds.
	MaxStates = 20_000_000
	// patience is the most iterations that are made in waiting for convergence.
	patience = 100_000
	// generalPatience takes its place for denoisers that are not Bayes-optimal,
	// whose iterations take integrals and may have no limit.
	generalPatience = 5000
)

// UntilConverged asks for as many iterations as it takes.
const UntilConverged = -1

// A Status says how a recursion ended.
type Status int

const (
	// Unfinished means that it was still moving at the last iteration.
	Unfinished Status = iota
	// Converged means that every MSE is within about 1e-10 of its limit.
	Converged
	// ExactRecovery means that noise-free measurements bring every MSE to 0.
	ExactRecovery
	// Cycling means that it repeats itself without settling.
	Cycling
	// Diverged means that it ended in [ErrDiverged].
	Diverged
)

func (s Status) String() string {
	return [...]string{"unfinished", "converged", "exact-recovery", "cycling", "diverged"}[s]
}

// A Trajectory is the course of a recursion.
type Trajectory struct {
	// States[t][l] is node l at iteration t.
	States [][]State
	Status Status
	// Cause explains the status Diverged.
	Cause error
}

// Iterations returns the last t.
func (t *Trajectory) Iterations() int { return len(t.States) - 1 }

// WorstMSE returns the largest MSE among the states.
func WorstMSE(states []State) float64 {
	worst := 0.0
	for i := range states {
		worst = max(worst, states[i].MSE)
	}
	return worst
}

// vanishedMSE is the share of Var X below which a noise-free recursion that has
// used up its patience is taken to be falling to 0, only slowly.
const vanishedMSE = 1e-40

// Evolve runs the recursion for t = 0 … iterations, or [UntilConverged]. One
// that diverges ends early, with that status and no error.
func Evolve(ctx context.Context, m Model, start Start, iterations int) (*Trajectory, error) {
	c, err := Check(m)
	if err != nil {
		return nil, err
	}
	return c.Evolve(ctx, start, iterations)
}

// Evolve is the function [Evolve].
func (c *Checked) Evolve(ctx context.Context, start Start, iterations int) (*Trajectory, error) {
	if iterations == UntilConverged {
		return c.EvolveToEnd(ctx, start, UntilConverged)
	}
	return c.evolve(ctx, start, iterations, func(Status) bool { return false })
}

// EvolveToEnd is Evolve [UntilConverged], but gives up after limit iterations if
// that is sooner than it otherwise would. The limit may be UntilConverged too.
func (c *Checked) EvolveToEnd(ctx context.Context, start Start, limit int) (*Trajectory, error) {
	m := &c.model
	iterations := min(c.mostIterations(), patience)
	if !c.optimal {
		iterations = min(iterations, generalPatience)
	}
	if limit != UntilConverged {
		iterations = min(iterations, limit)
	}
	trajectory, err := c.evolve(ctx, start, iterations, func(s Status) bool { return s != Unfinished })
	if err != nil {
		return nil, err
	}
	end := trajectory.States[trajectory.Iterations()]
	if trajectory.Status == Unfinished && !m.Noisy() && WorstMSE(end) < vanishedMSE*m.Prior.Variance() {
		trajectory.Status = ExactRecovery
	}
	return trajectory, nil
}

func (c *Checked) mostIterations() int { return min(MaxIterations, MaxStates/c.model.Len()-1) }

// evolve runs the recursion for t = 0 … iterations, or until it is done.
func (c *Checked) evolve(ctx context.Context, start Start, iterations int, done func(Status) bool) (*Trajectory, error) {
	if iterations < 0 || iterations > c.mostIterations() {
		return nil, fmt.Errorf("%d iterations of %d nodes; give 0 to %d", iterations, c.model.Len(), c.mostIterations())
	}
	r, err := c.NewRecursion(start)
	if err != nil {
		return nil, err
	}
	trajectory := &Trajectory{}
	watch := c.newWatch()
	for t := 0; t <= iterations && !done(trajectory.Status); t++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		states, err := r.Step()
		if errors.Is(err, ErrDiverged) && t > 0 {
			trajectory.Status = Diverged
			trajectory.Cause = err
			break
		}
		if err != nil {
			return nil, err
		}
		trajectory.States = append(trajectory.States, slices.Clone(states))
		if t%r.period == 0 {
			trajectory.Status = watch.observe(trajectory.States[t])
		}
	}
	return trajectory, nil
}

// Horizon returns the number of iterations, from 1 to limit, that show all of a
// recursion's course: until it is within 0.01 dB of its end, or below −120 dB.
// complete is false if limit cut that short.
func Horizon(ctx context.Context, m Model, limit int) (iterations int, complete bool, err error) {
	const (
		lookAhead = 4     // times limit, to find where the recursion ends
		settledDB = 0.01  // from that end
		floor     = 1e-12 // times Var X
	)
	trajectory, err := Evolve(ctx, m, Uninformed, min(lookAhead*limit, MaxStates/m.Len()-1))
	if err != nil {
		return 0, false, err
	}
	end := trajectory.States[trajectory.Iterations()]
	iterations = 1
	for t, states := range trajectory.States {
		worst := WorstMSE(states) / m.Prior.Variance()
		if worst < floor || worst > runawayError {
			break
		}
		for l := range states {
			if math.Abs(Decibels(states[l].MSE/end[l].MSE)) > settledDB {
				iterations = t + 1
			}
		}
	}
	return min(iterations, limit), iterations <= limit, nil
}
