package se

import (
	"context"
	"fmt"
	"math"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/mat"
)

// integrals collects the matrix entries that need an integral, and takes each
// distinct integral once, in parallel.
type integrals[Key comparable] struct {
	known   map[Key]*integral
	pending []*integral
	entries []entry
}

type integral struct {
	compute func() (float64, error)
	value   float64
	err     error
}

type entry struct {
	matrix   *mat.SymDense
	tau, t   int
	integral *integral
}

func (s *integrals[Key]) need(matrix *mat.SymDense, tau, t int, key Key, compute func() (float64, error)) {
	if s.known == nil {
		s.known = map[Key]*integral{}
	}
	job := s.known[key]
	if job == nil {
		job = &integral{compute: compute}
		s.known[key], s.pending = job, append(s.pending, job)
	}
	s.entries = append(s.entries, entry{matrix, tau, t, job})
}

// run fills in every entry that has been asked for.
func (s *integrals[Key]) run(ctx context.Context) error {
	iter.ForEach(s.pending, func(slot **integral) {
		job := *slot
		if job.err = ctx.Err(); job.err == nil {
			job.value, job.err = job.compute()
		}
		job.compute = nil
	})
	for _, e := range s.entries {
		if e.integral.err != nil {
			return fmt.Errorf("iterations %d and %d: %w", e.tau, e.t, e.integral.err)
		}
		e.matrix.SetSym(e.tau, e.t, e.integral.value)
	}
	s.pending, s.entries = s.pending[:0], s.entries[:0]
	return nil
}

// coarse drops the last 8 bits of x, so that nodes which differ only by the
// order of a sum share their integrals.
func coarse(x float64) float64 { return math.Float64frombits(math.Float64bits(x) &^ 0xff) }

func (e Estimate) coarse() Estimate {
	return Estimate{coarse(e.MSE), coarse(e.Power), coarse(e.Bias), coarse(e.Claimed)}
}

func (in Input) coarse() Input { return Input{coarse(in.Gain), coarse(in.Noise), coarse(in.Claimed)} }
