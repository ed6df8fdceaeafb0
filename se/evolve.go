package se

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se/prior"
)

// Limits on a trajectory.
const (
	// MaxIterations is the most iterations that may be asked for.
	MaxIterations = 1_000_000
	// MaxStates is the most nodes × iterations that a trajectory holds.
	MaxStates = 20_000_000
	// patience is the most iterations that are made in waiting for convergence.
	patience = 100_000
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

// Evolve runs the recursion for t = 0 … iterations, or [UntilConverged]. One
// that diverges ends early, with that status and no error.
func Evolve(ctx context.Context, m Model, start Start, iterations int) (*Trajectory, error) {
	open := iterations == UntilConverged
	if open {
		if iterations = min(patience, MaxStates/m.Len()-1); !m.BayesOptimal() {
			iterations = min(iterations, patience/20) // each takes integrals, and there may be no limit
		}
	}
	if iterations < 0 || iterations > MaxIterations || (iterations+1)*m.Len() > MaxStates {
		return nil, fmt.Errorf("%d iterations of %d nodes; give 0 to %d", iterations, m.Len(), min(MaxIterations, MaxStates/m.Len()-1))
	}
	r, err := NewRecursion(m, start)
	if err != nil {
		return nil, err
	}
	trajectory, watch := &Trajectory{}, newWatch(&m)
	for t := 0; t <= iterations && (!open || trajectory.Status == Unfinished); t++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		states, err := r.Step()
		if errors.Is(err, ErrDiverged) && t > 0 {
			trajectory.Status, trajectory.Cause = Diverged, err
			break
		} else if err != nil {
			return nil, err
		}
		trajectory.States = append(trajectory.States, slices.Clone(states))
		if t%r.period == 0 {
			trajectory.Status = watch.observe(trajectory.States[t])
		}
	}
	if end := trajectory.States[trajectory.Iterations()]; open && trajectory.Status == Unfinished && !m.Noisy() && WorstMSE(end) < 1e-40*m.Prior.Variance() {
		trajectory.Status = ExactRecovery // it is falling to 0, only slowly
	}
	return trajectory, nil
}

// Horizon returns the number of iterations, from 1 to limit, that show all of a
// recursion's course: until it is within 0.01 dB of its end, or below −120 dB.
// complete is false if limit cut that short.
func Horizon(ctx context.Context, m Model, limit int) (iterations int, complete bool, err error) {
	trajectory, err := Evolve(ctx, m, Uninformed, min(4*limit, MaxStates/m.Len()-1))
	if err != nil {
		return 0, false, err
	}
	end := trajectory.States[trajectory.Iterations()]
	iterations = 1
	for t, states := range trajectory.States {
		if worst := WorstMSE(states) / m.Prior.Variance(); worst < 1e-12 || worst > 1e6 {
			break
		}
		for l := range states {
			if math.Abs(Decibels(states[l].MSE/end[l].MSE)) > 0.01 {
				iterations = t + 1
			}
		}
	}
	return min(iterations, limit), iterations <= limit, nil
}

// A watch decides, round by round, whether a recursion has ended.
type watch struct {
	noisy, optimal bool
	delay          int // rounds before the last message arrives
	round, calm    int
	step           float64
	last, mark     []State // the previous round, and one at a power of two
}

func newWatch(m *Model) *watch {
	return &watch{noisy: m.Noisy(), optimal: m.BayesOptimal(), delay: m.Delay()}
}

func (w *watch) observe(states []State) Status {
	defer func() {
		if w.last = states; w.round&(w.round-1) == 0 {
			w.mark = states
		}
		w.round++
	}()
	if w.round <= w.delay {
		return Unfinished
	}
	// Near a threshold the steps are small long before the end, so what counts
	// is the sum of all the steps to come, at the present rate of decay.
	step := distance(states, w.last)
	if step < 2e-13 || step < 1e-10*(1-step/w.step) {
		w.calm++
	} else {
		w.calm = 0
	}
	w.step = step
	switch {
	case WorstMSE(states) == 0 && !w.noisy && w.calm > 0:
		return ExactRecovery
	case w.calm >= 3:
		return Converged
	case !w.optimal && step > 1e-6 && distance(states, w.mark) < 1e-9*step:
		return Cycling
	}
	return Unfinished
}

// distance is the largest change of a log MSE, taken relative to that log once
// the MSE is exponentially small.
func distance(a, b []State) float64 {
	most := 0.0
	for l := range a {
		if x, y := a[l].MSE, b[l].MSE; x != y {
			change := math.Abs(x-y) / max(x, y)
			if x < 1e-8 && change > most {
				change /= math.Log(max(x, prior.Underflow)) / math.Log(1e-8)
			}
			most = max(most, change)
		}
	}
	return most
}
