// Package validate holds state evolution against real runs of the algorithm at
// finite N.
//
// Describe the runs in an [Experiment] and call [Experiment.Run]. To store or
// share the trials, call [Experiment.Each] and add them to a [Summary].
package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/sourcegraph/conc/stream"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/sensing"
)

// An Experiment is a set of independent trials of one model. Its results depend
// on the seed, and not on the number of workers.
type Experiment struct {
	Model se.Model
	// N is the length of the signal. Node l gets δ[l]·N rows, rounded, and the
	// prediction is for the rounded δ.
	N          int
	Iterations int
	Trials     int
	Seed       uint64
	Engine     sensing.Engine
	// Damping is χ. Zero means 1. State evolution describes χ = 1 only, so a
	// damped run is judged at its last iteration alone, against the fixed point.
	Damping float64
	// Covariance also measures Σ̄_{τ,t} and cov_{τ,t}.
	Covariance bool
	// Workers is the most trials that run at once. Zero means one a core.
	Workers int
	// Memory, if set, is the bytes that may be used. It caps the workers.
	Memory float64
	// Progress, if set, is called after each trial, on one goroutine.
	Progress func()
}

// Limits on an experiment.
const (
	MaxN      = 1_000_000_000
	MaxTrials = 10_000_000
)

// A MemoryError means that not even one worker fits.
type MemoryError struct {
	Engine          sensing.Engine
	Need, Available float64 // bytes
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("the %v engine needs %.3g GiB for these trials, and %.3g GiB is available", e.Engine, e.Need/(1<<30), e.Available/(1<<30))
}

// A plan is a checked experiment, with its prediction.
type plan struct {
	Experiment
	rows      []int
	states    [][]se.State
	overlap   float64
	precision sensing.Precision
}

// realize returns the experiment with its rows counted, and its δ rounded to match.
func (e Experiment) realize() (*plan, error) {
	switch err := e.Model.Validate(); {
	case err != nil:
		return nil, err
	case e.N < 1 || e.N > MaxN:
		return nil, fmt.Errorf("a signal of length %d; give 1 to %d", e.N, MaxN)
	case e.Trials < 1 || e.Trials > MaxTrials:
		return nil, fmt.Errorf("%d trials; give 1 to %d", e.Trials, MaxTrials)
	case e.Iterations < 0 || e.Workers < 0:
		return nil, errors.New("the iterations and the workers must not be negative")
	case !(e.Damping >= 0 && e.Damping <= 1):
		return nil, fmt.Errorf("the damping is %g; give a factor above 0 and at most 1", e.Damping)
	}
	p := &plan{Experiment: e}
	p.Damping, p.Model.Nodes = cmp.Or(e.Damping, 1), make([]se.Node, len(e.Model.Nodes))
	for l := range e.Model.Len() {
		node := e.Model.Node(l)
		rows := math.Round(node.Delta * float64(e.N))
		if rows < 1 || rows > MaxN {
			return nil, fmt.Errorf("node %d would have %.3g rows at N = %d; give an N for which it has 1 to %d", l+1, node.Delta*float64(e.N), e.N, MaxN)
		}
		node.Delta = rows / float64(e.N)
		p.rows, p.Model.Nodes[l%len(p.Model.Nodes)] = append(p.rows, int(rows)), node
	}
	return p, nil
}

func (e Experiment) plan(ctx context.Context) (*plan, error) {
	p, err := e.realize()
	if err != nil {
		return nil, err
	}
	trajectory, err := se.Evolve(ctx, p.Model, se.Uninformed, p.Iterations)
	if err != nil {
		return nil, err
	}
	if p.states = trajectory.States; trajectory.Status == se.Diverged {
		return nil, fmt.Errorf("there is no prediction past iteration %d: %w", trajectory.Iterations(), trajectory.Cause)
	}
	// The dense engine computes in float64 whatever it stores. The matrix-free
	// engine's float32 bases fit one matrix to 1e-7, which must be far below the noise.
	for _, states := range p.states {
		for l, state := range states {
			node := p.Model.Node(l)
			row, _ := p.Model.Gains(node)
			if p.Engine == sensing.MatrixFree && state.MSE+node.NoiseVariance/row < 1e-9*p.Model.Prior.Power() {
				p.precision = sensing.Double
			}
		}
	}
	if p.overlap, err = p.Model.StartOverlap(); err != nil {
		return nil, err
	}
	return p, p.fitWorkers()
}

func (p *plan) matrix(l int) sensing.Spec {
	row, _ := p.Model.Gains(p.Model.Node(l))
	return sensing.Spec{Engine: p.Engine, Precision: p.precision, Rows: p.rows[l], Cols: p.N, Variance: row / float64(p.N), Products: p.Iterations + 2}
}

// fitWorkers sets Workers to as many as are wanted and fit.
func (p *plan) fitWorkers() error {
	nodes, states, record := float64(p.Model.Len()), float64(p.Iterations+1), 8*float64(p.layout().size())
	vectors := float64(p.Model.Messages()) + nodes + 3
	if p.Covariance {
		vectors += 2 * nodes * states
	}
	worker := 8*vectors*float64(p.N) + 3*record
	for l, rows := range p.rows {
		worker += p.matrix(l).Bytes() + 32*float64(rows)
	}
	shared := 8*nodes*states*float64(p.Trials) + 2*record
	p.Workers = min(cmp.Or(p.Workers, runtime.GOMAXPROCS(0)), p.Trials)
	if p.Memory > 0 {
		if worker+shared > p.Memory {
			return &MemoryError{p.Engine, worker + shared, p.Memory}
		}
		p.Workers = int(min(float64(p.Workers), (p.Memory-shared)/worker))
	}
	return nil
}

// Validate reports why the experiment cannot run, if it cannot. The error may
// be a *[MemoryError].
func (e Experiment) Validate(ctx context.Context) error {
	_, err := e.plan(ctx)
	return err
}

// Run makes every trial and reports on them.
func (e Experiment) Run(ctx context.Context) (*Report, error) {
	summary, err := NewSummary(ctx, e)
	if err == nil {
		err = e.Each(ctx, nil, func(_ int, t Trial) error { return summary.Add(t) })
	}
	if err != nil {
		return nil, err
	}
	return summary.Report(ctx)
}

// Each makes, in parallel, the trials whose index is wanted, or all if wanted is
// nil. It calls emit with them in order, on one goroutine.
func (e Experiment) Each(ctx context.Context, wanted func(index int) bool, emit func(index int, t Trial) error) error {
	p, err := e.plan(ctx)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	benches := make(chan *bench, p.Workers)
	for range p.Workers {
		benches <- &bench{plan: p}
	}
	tasks := stream.New().WithMaxGoroutines(p.Workers)
	for index := 0; index < p.Trials && ctx.Err() == nil; index++ {
		if wanted != nil && !wanted(index) {
			continue
		}
		tasks.Go(func() stream.Callback {
			b := <-benches
			trial, err := b.trial(ctx, index)
			benches <- b
			return func() {
				if err == nil && ctx.Err() == nil {
					if err = emit(index, trial); e.Progress != nil {
						e.Progress()
					}
				}
				if err != nil {
					cancel(err)
				}
			}
		})
	}
	tasks.Wait()
	return context.Cause(ctx)
}

// BestDamping searches χ = 1, 0.95, … 0.5 exhaustively, as the paper did, for
// the least final MSE on the worst node. It uses up to 100 trials of its own, so
// the choice does not flatter the experiment. A smaller χ must be 1% better.
func (e Experiment) BestDamping(ctx context.Context) (float64, error) {
	e.Trials, e.Seed, e.Covariance = min(e.Trials, 100), ^e.Seed, false
	best, least := 1.0, math.Inf(1)
	for twentieths := 20; twentieths >= 10; twentieths-- {
		e.Damping = float64(twentieths) / 20
		report, err := e.Run(ctx)
		if err != nil {
			return 0, err
		}
		if mse := report.Worst(e.Iterations).MSE.Mean; mse < 0.99*least {
			best, least = e.Damping, mse
		}
	}
	return best, nil
}
