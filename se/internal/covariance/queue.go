package covariance

import (
	"context"
	"fmt"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/mat"
)

// An Entry is a place in a matrix that is indexed by two iterations.
type Entry struct {
	Matrix *mat.SymDense
	Tau, T int
}

// Set stores the entry's value.
func (e Entry) Set(value float64) { e.Matrix.SetSym(e.Tau, e.T, value) }

// Value returns what was stored.
func (e Entry) Value() float64 { return e.Matrix.At(e.Tau, e.T) }

// A queue collects the entries that need an integral, and takes each distinct
// integral once, in parallel. The zero value is ready.
type queue[Key comparable] struct {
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
	Entry
	integral *integral
}

func (q *queue[Key]) need(dst Entry, key Key, compute func() (float64, error)) {
	if q.known == nil {
		q.known = map[Key]*integral{}
	}
	job := q.known[key]
	if job == nil {
		job = &integral{compute: compute}
		q.known[key] = job
		q.pending = append(q.pending, job)
	}
	q.requests = append(q.requests, request{Entry: dst, integral: job})
}

// run fills in every entry that has been asked for.
func (q *queue[Key]) run(ctx context.Context) error {
	iter.ForEach(q.pending, func(slot **integral) {
		job := *slot
		job.err = ctx.Err()
		if job.err == nil {
			job.value, job.err = job.compute()
		}
		job.compute = nil
	})
	for _, r := range q.requests {
		if r.integral.err != nil {
			return fmt.Errorf("iterations %d and %d: %w", r.Tau, r.T, r.integral.err)
		}
		r.Set(r.integral.value)
	}
	q.pending = q.pending[:0]
	q.requests = q.requests[:0]
	return nil
}
