package phase

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sourcegraph/conc/stream"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
)

// A Sweep is a list of models to solve. A cell's result depends on its model,
// Steps, TargetMSE, Errors and Tabulate alone: not on the workers, nor on the other cells.
type Sweep struct {
	// Count is the number of cells.
	Count int
	// Model sets m to the model of cell i. m holds the worker's previous model,
	// or the zero value, so its slices can be reused. It is called from several
	// goroutines. Cells that share a *prior.Prior share its table.
	Model func(ctx context.Context, i int, m *se.Model) error
	// Steps also counts the iterations and consensus steps.
	Steps bool
	// TargetMSE, if set, gives the MSE to which the steps of cell i are counted. Zero means its own fixed point.
	TargetMSE func(i int) float64
	// Errors also gives the error rates.
	Errors bool
	// Group, if set, makes cell i that of one group of entries, counted from 0. It also numbers the
	// cell's model. Cells with the same number must have the same model, which is solved once for them.
	Group func(i int) (model, group int)
	// Tabulate puts each channel's information in a table, which pays once
	// about 500 cells share the channel.
	Tabulate bool
	// Workers is the number of goroutines. Zero means one a core.
	Workers int
}

// Run calls emit with every cell, in order and on one goroutine. A cell that
// fails is emitted with its error. Memory does not grow with Count.
func (s Sweep) Run(ctx context.Context, emit func(i int, cell Cell) error) error {
	return s.Stream(ctx, func(first int, cells []Cell) func() error {
		return func() error {
			for i, cell := range cells {
				if err := emit(first+i, cell); err != nil {
					return err
				}
			}
			return nil
		}
	})
}

// Stream is Run for callers whose own work on the cells should be parallel too.
// prepare is called on a worker with a run of consecutive cells, and the
// functions that it returns are called in order on one goroutine. cells is
// valid until then.
func (s Sweep) Stream(ctx context.Context, prepare func(first int, cells []Cell) (emit func() error)) error {
	if s.Count < 0 || s.Workers < 0 || s.Model == nil {
		return errors.New("phase: a sweep needs a Model, and a Count and Workers that are not negative")
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var tables tables
	count := cmp.Or(s.Workers, runtime.GOMAXPROCS(0))
	workers := make(chan *worker, count)
	buffers := make(buffers, 2*count+2) // as many runs as the stream holds at once
	for range count {
		w := new(worker)
		if s.Tabulate {
			w.solver.Informer = tables.informer
		}
		workers <- w
	}
	var pace pace
	tasks := stream.New().WithMaxGoroutines(count)
	for next := 0; next < s.Count && ctx.Err() == nil; {
		first := next
		size := min(pace.size(), s.Count-next)
		next += size
		tasks.Go(func() stream.Callback {
			w := <-workers
			defer func() { workers <- w }()
			start := time.Now()
			cells := buffers.get(size)
			for i := first; i < first+size && ctx.Err() == nil; i++ {
				cells = append(cells, w.solve(ctx, &s, i))
			}
			if ctx.Err() != nil { // a cell may have been cut short
				return func() {}
			}
			pace.record(size, time.Since(start))
			emit := prepare(first, cells)
			return func() {
				if ctx.Err() == nil {
					if err := emit(); err != nil {
						cancel(err)
					}
				}
				buffers.put(cells)
			}
		})
	}
	tasks.Wait()
	return context.Cause(ctx)
}

// A worker keeps what one goroutine's cells share.
type worker struct {
	solver fixedpoint.Solver
	model  se.Model
	last   solved
	_      [128]byte // keeps the next worker off this one's cache lines
}

func (w *worker) solve(ctx context.Context, s *Sweep, i int) Cell {
	if s.Group != nil {
		return w.solveGroup(ctx, s, i)
	}
	if err := s.Model(ctx, i, &w.model); err != nil {
		return Cell{Err: err}
	}
	return solve(ctx, &w.solver, w.model, s, s.target(i), nil)
}

func (s *Sweep) target(i int) float64 {
	if s.TargetMSE == nil {
		return 0
	}
	return s.TargetMSE(i)
}

// buffers holds the slices of runs that have been emitted, for reuse.
type buffers chan []Cell

// get returns an empty slice with room for size cells.
func (b buffers) get(size int) []Cell {
	select {
	case cells := <-b:
		return slices.Grow(cells[:0], size)
	default:
		return make([]Cell, 0, size)
	}
}

func (b buffers) put(cells []Cell) {
	select {
	case b <- cells:
	default:
	}
}

// A pace sizes the runs of cells to take a few milliseconds: long enough to
// hide the cost of handing them out, and short enough to share the work evenly.
type pace struct {
	extra atomic.Int64
}

func (p *pace) size() int { return 1 + int(p.extra.Load()) }

func (p *pace) record(cells int, spent time.Duration) {
	const (
		target     = 4 * time.Millisecond
		mostGrowth = 2    // from one run to the next, in case its cells were unusually cheap
		longestRun = 4096 // which bounds the memory
	)
	fits := int64(cells) * int64(target) / int64(spent+1)
	p.extra.Store(min(fits, mostGrowth*int64(cells), longestRun-1))
}

// tables shares the channels' tables between workers.
type tables struct {
	mu        sync.Mutex
	channels  []channel.Channel
	informers []channel.Informer
}

func (t *tables) informer(ch channel.Channel) channel.Informer {
	t.mu.Lock()
	defer t.mu.Unlock()
	i := slices.IndexFunc(t.channels, func(c channel.Channel) bool { return channel.Equal(c, ch) })
	if i < 0 {
		i = len(t.channels)
		t.channels = append(t.channels, ch)
		t.informers = append(t.informers, channel.Tabulate(ch))
	}
	return t.informers[i]
}
