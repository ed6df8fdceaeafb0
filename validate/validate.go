// Package validate holds state evolution against real runs of the algorithm at
// finite N.
//
// Describe the runs in an [Experiment], call [Experiment.Run], and read
// [Report.Verdict]. To store or share the trials, call [Experiment.Each] and add
// them to a [Summary].
package validate

import (
	"context"

	"github.com/sourcegraph/conc/stream"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/sensing"
)

// An Experiment is a set of independent trials of one model. Its results depend
// on the seed, and not on the number of workers. If the model's nodes minimize the sum of a loss and
// a penalty, each trial solves for that minimizer, and Iterations and Damping are not used.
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
	// DampOuter applies Damping to the outer message and its precision as well.
	DampOuter bool
	// Covariance also measures Σ̄_{τ,t} and cov_{τ,t}.
	Covariance bool
	// Learn makes the runs learn the prior and the noise, as learn.Prepare does. They
	// are then judged as damped ones are, against the fixed point of runs that know both.
	Learn bool
	// TrueSize makes each group of the model's gains a single entry, so N must be their number.
	// A trial then runs learn.Recover with the prior and the noise known, since plain GAMP is
	// fragile on so small a system. Iterations must be 1, which stands for its whole run. The
	// result is set beside the fixed point, and is inconclusive about the limit of large groups.
	TrueSize bool
	// Errors also measures the error rates of the model's Detector, and any test error.
	Errors bool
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

// Validate reports why the experiment cannot run, if it cannot. The error may
// be a *[MemoryError].
func (e Experiment) Validate(ctx context.Context) error {
	_, err := e.plan(ctx)
	return err
}

// Run makes every trial and reports on them.
func (e Experiment) Run(ctx context.Context) (*Report, error) {
	p, err := e.plan(ctx)
	if err != nil {
		return nil, err
	}
	summary, err := p.summarize(ctx)
	if err != nil {
		return nil, err
	}
	return summary.Report(ctx)
}

func (p *plan) summarize(ctx context.Context) (*Summary, error) {
	summary := newSummary(p)
	err := p.each(ctx, nil, func(_ int, t Trial) error { return summary.Add(t) })
	return summary, err
}

// Each makes, in parallel, the trials whose index is wanted, or all if wanted is
// nil. It calls emit with them in order, on one goroutine.
func (e Experiment) Each(ctx context.Context, wanted func(index int) bool, emit func(index int, t Trial) error) error {
	p, err := e.plan(ctx)
	if err != nil {
		return err
	}
	return p.each(ctx, wanted, emit)
}

func (p *plan) each(ctx context.Context, wanted func(index int) bool, emit func(index int, t Trial) error) error {
	p.reclaimMemory()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	deliver := func(index int, trial Trial, err error) {
		if err == nil && ctx.Err() == nil {
			err = emit(index, trial)
		}
		if err != nil {
			cancel(err)
		} else if p.Progress != nil {
			p.Progress()
		}
	}
	idle := make(chan *worker, p.Workers)
	for range p.Workers {
		idle <- &worker{plan: p}
	}
	tasks := stream.New().WithMaxGoroutines(p.Workers)
	for index := 0; index < p.Trials && ctx.Err() == nil; index++ {
		if wanted != nil && !wanted(index) {
			continue
		}
		tasks.Go(func() stream.Callback {
			w := <-idle
			trial, err := w.trial(ctx, index)
			idle <- w
			return func() { deliver(index, trial, err) }
		})
	}
	tasks.Wait()
	return context.Cause(ctx)
}
