package engine

import (
	"context"
	"errors"
	"slices"

	"example.com/dgamp/se/gains"
)

// UntilConverged asks for as many iterations as it takes.
const UntilConverged = -1

// A Status says how a recursion ended.
type Status int

const (
	// Unfinished means that it was still moving at the last iteration.
	Unfinished Status = iota
	// Converged means that every MSE is within about 1e-10 of its limit, or
	// within [TrackingTolerance] under tracking.
	Converged
	// ExactRecovery means that noise-free measurements bring every MSE to 0.
	ExactRecovery
	// Cycling means that it repeats itself without settling.
	Cycling
	// Diverged means that it ended in [ErrDiverged].
	Diverged
	// NoMinimizer means that a loss and a penalty let the estimate grow without bound. A solver
	// finds that out, and no trajectory ends in it.
	NoMinimizer
	// ManyMinimizers means, in the same way, that many estimates are equally good.
	ManyMinimizers
)

func (s Status) String() string {
	return [...]string{"unfinished", "converged", "exact-recovery", "cycling", "diverged", "no-minimizer", "not-unique"}[s]
}

// A Trajectory is the course of a recursion.
type Trajectory struct {
	// States[t][l] is node l at iteration t.
	States [][]State
	Status Status
	// Cause explains the status Diverged.
	Cause error

	groups *gains.Matrix
}

// Iterations returns the last t.
func (t *Trajectory) Iterations() int { return len(t.States) - 1 }

func (t *Trajectory) last() []State { return t.States[t.Iterations()] }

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
func (c *Checked) Evolve(ctx context.Context, start Start, iterations int) (*Trajectory, error) {
	if iterations == UntilConverged {
		return c.EvolveToEnd(ctx, start, UntilConverged)
	}
	return c.evolve(ctx, start, iterations, never)
}

// EvolveToEnd is Evolve [UntilConverged], but gives up after limit iterations if
// that is sooner than it otherwise would. The limit may be UntilConverged too.
func (c *Checked) EvolveToEnd(ctx context.Context, start Start, limit int) (*Trajectory, error) {
	m := &c.model
	iterations := c.Patience()
	if limit != UntilConverged {
		iterations = min(iterations, limit)
	}
	trajectory, err := c.evolve(ctx, start, iterations, ended)
	if err != nil {
		return nil, err
	}
	if trajectory.Status == Unfinished && !m.Noisy() && WorstMSE(trajectory.last()) < vanishedMSE*m.Prior.Variance() {
		trajectory.Status = ExactRecovery
	}
	return trajectory, nil
}

// A stopRule says whether a trajectory is long enough.
type stopRule func(*Trajectory) bool

func never(*Trajectory) bool   { return false }
func ended(t *Trajectory) bool { return t.Status != Unfinished }

// evolve runs the recursion for t = 0 … iterations, or until it is done.
func (c *Checked) evolve(ctx context.Context, start Start, iterations int, done stopRule) (*Trajectory, error) {
	if err := c.CheckIterations(iterations); err != nil {
		return nil, err
	}
	r, err := c.NewRecursion(start)
	if err != nil {
		return nil, err
	}
	return r.follow(ctx, c.newWatch(), iterations, done)
}

// follow records the recursion for t = 0 … iterations, or until it is done.
func (r *Recursion) follow(ctx context.Context, w *watch, iterations int, done stopRule) (*Trajectory, error) {
	trajectory := &Trajectory{groups: r.groups}
	_, err := r.Until(ctx, iterations+1, func(t int, states []State) bool {
		trajectory.States = append(trajectory.States, slices.Clone(states))
		if t%w.period == 0 {
			trajectory.Status = w.observe(trajectory.States[t])
		}
		return done(trajectory)
	})
	if errors.Is(err, ErrDiverged) && len(trajectory.States) > 0 {
		trajectory.Status, trajectory.Cause = Diverged, err
		return trajectory, nil
	}
	if err != nil {
		return nil, err
	}
	return trajectory, nil
}
