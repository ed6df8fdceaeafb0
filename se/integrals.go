package se

import (
	"context"
	"fmt"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/mat"
)

// An entry is a place in a matrix that is indexed by two iterations.
type entry struct {
	matrix *mat.SymDense
	tau, t int
}

func (e entry) set(value float64) { e.matrix.SetSym(e.tau, e.t, value) }

// integrals collects the entries that need an integral, and takes each distinct
// integral once, in parallel. The zero value is ready.
type integrals[Key comparable] struct {
	known    map[Key]*integral
	pending  []*integral
	requests []request
}

type integral struct {
	compute func() (float64, error)
	value   float64
	err     error
}

type request struct {
	entry
	integral *integral
}

func (s *integrals[Key]) need(dst entry, key Key, compute func() (float64, error)) {
	if s.known == nil {
		s.known = map[Key]*integral{}
	}
	job := s.known[key]
	if job == nil {
		job = &integral{compute: compute}
		s.known[key] = job
		s.pending = append(s.pending, job)
	}
	s.requests = append(s.requests, request{entry: dst, integral: job})
}

// run fills in every entry that has been asked for.
func (s *integrals[Key]) run(ctx context.Context) error {
	iter.ForEach(s.pending, func(slot **integral) {
		job := *slot
		job.err = ctx.Err()
		if job.err == nil {
			job.value, job.err = job.compute()
		}
		job.compute = nil
	})
	for _, r := range s.requests {
		if r.integral.err != nil {
			return fmt.Errorf("iterations %d and %d: %w", r.tau, r.t, r.integral.err)
		}
		r.set(r.integral.value)
	}
	s.pending = s.pending[:0]
	s.requests = s.requests[:0]
	return nil
}
