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
// Steps and Tabulate alone: not on the workers, nor on the other cells.
type Sweep struct {
	// Count is the number of cells.
	Count int
	// Model sets m to the model of cell i. m holds the worker's previous model,
	// or the zero value, so its slices can be reused. It is called from several
	// goroutines. Cells that share a *prior.Prior share its table.
	Model func(ctx context.Context, i int, m *se.Model) error
	// Steps also counts the iterations and consensus steps.
	Steps bool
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
	type worker struct {
		solver fixedpoint.Solver
		model  se.Model
		_      [128]byte // keeps the next worker off this one's cache lines
	}
	count := cmp.Or(s.Workers, runtime.GOMAXPROCS(0))
	workers, buffers := make(chan *worker, count), make(chan []Cell, 2*count+2)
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
		first, size := next, min(pace.size(), s.Count-next)
		next += size
		tasks.Go(func() stream.Callback {
			w, start := <-workers, time.Now()
			defer func() { workers <- w }()
			var cells []Cell
			select {
			case cells = <-buffers:
			default:
			}
			cells = slices.Grow(cells, size)
			for i := first; i < first+size && ctx.Err() == nil; i++ {
				cell := Cell{Err: s.Model(ctx, i, &w.model)}
				if cell.Err == nil {
					cell = solve(ctx, &w.solver, w.model, s.Steps)
				}
				cells = append(cells, cell)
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
				select {
				case buffers <- cells[:0]:
				default:
				}
			}
		})
	}
	tasks.Wait()
	return context.Cause(ctx)
}

// A pace sizes the runs of cells to take a few milliseconds: long enough to
// hide the cost of handing them out, and short enough to share the work evenly.
type pace struct {
	extra atomic.Int64
}

func (p *pace) size() int { return 1 + int(p.extra.Load()) }

func (p *pace) record(cells int, spent time.Duration) {
	fits := int64(cells) * int64(4*time.Millisecond) / int64(spent+1)
	p.extra.Store(min(fits, 2*int64(cells), 4095))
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
		i, t.channels, t.informers = len(t.channels), append(t.channels, ch), append(t.informers, channel.Tabulate(ch))
	}
	return t.informers[i]
}
