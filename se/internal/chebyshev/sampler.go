package chebyshev

import (
	"cmp"
	"sync"
	"sync/atomic"
)

// A sampler evaluates the function at the points of a piece. The workers of a
// sweep tend to need the same piece at the same time, so they share that work
// and neither repeats it nor waits for it.
type sampler[Piece any] struct {
	mu      sync.Mutex
	running map[*atomic.Pointer[Piece]]*batch
}

type batch struct {
	next    atomic.Int64
	pending sync.WaitGroup
	values  []float64
	errs    []error
}

// fill stores in slot the piece that fit makes of f(0) … f(count−1).
func (s *sampler[Piece]) fill(slot *atomic.Pointer[Piece], count int, f func(i int) (float64, error), fit func(values []float64) *Piece) (*Piece, error) {
	b := s.join(slot, count)
	b.work(f)
	if err := cmp.Or(b.errs...); err != nil {
		return nil, err
	}
	slot.CompareAndSwap(nil, fit(b.values))
	s.mu.Lock()
	delete(s.running, slot)
	s.mu.Unlock()
	return slot.Load(), nil
}

// join returns the batch for slot, which it starts if no other worker has.
func (s *sampler[Piece]) join(slot *atomic.Pointer[Piece], count int) *batch {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.running[slot]
	if b != nil {
		return b
	}
	if s.running == nil {
		s.running = map[*atomic.Pointer[Piece]]*batch{}
	}
	b = &batch{values: make([]float64, count), errs: make([]error, count)}
	b.pending.Add(count)
	s.running[slot] = b
	return b
}

// work takes points until none is left, and then waits for those that others took.
func (b *batch) work(f func(i int) (float64, error)) {
	for {
		i := int(b.next.Add(1)) - 1
		if i >= len(b.values) {
			break
		}
		b.evaluate(f, i)
	}
	b.pending.Wait()
}

func (b *batch) evaluate(f func(i int) (float64, error), i int) {
	defer b.pending.Done() // even if a user's function panics
	b.values[i], b.errs[i] = f(i)
}
