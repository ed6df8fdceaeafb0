package learn

import (
	"context"
	"math/bits"
	"sync"

	"example.com/dgamp/validate/gamp"
)

// A rehearsal takes a dozen runs on a small problem, so the vectors of a block share that work.

// A rehearsalKey is all that a rehearsal depends on, among vectors that have one stated model.
type rehearsalKey struct {
	intercept   bool
	damping     damping
	limit, runs int
}

// A rehearsalCache makes each rehearsal once. It is safe for concurrent use.
type rehearsalCache struct {
	mu   sync.Mutex
	made map[rehearsalKey]func() (Rehearsal, error)
}

func (c *rehearsalCache) get(key rehearsalKey, rehearse func() (Rehearsal, error)) (Rehearsal, error) {
	c.mu.Lock()
	if c.made == nil {
		c.made = map[rehearsalKey]func() (Rehearsal, error){}
	}
	if c.made[key] == nil {
		c.made[key] = sync.OnceValues(rehearse)
	}
	result := c.made[key]
	c.mu.Unlock()
	return result()
}

// rehearseInBlock returns the rehearsal of one independent vector. If the model is stated, the vectors share one
// rehearsal. If each has learned its own, they divide the signals among them, and a vector whose
// signals show a miss makes the whole rehearsal.
func (s *Solver) rehearseInBlock(ctx context.Context, p gamp.Problem, divisors []float64, limit, runs int) (Rehearsal, error) {
	if s.request.Unknown == (Unknowns{}) {
		limit = min(1<<bits.Len(uint(limit-1)), s.request.Limit) // a power of two, so that few limits occur
		key := rehearsalKey{intercept: s.centring != nil, damping: damping{share: p.Damping, outer: p.DampOuter}, limit: limit, runs: runs}
		return s.block.rehearsals.get(key, func() (Rehearsal, error) { return rehearse(ctx, p, divisors, limit, runs) })
	}
	vectors := s.block.layout.Vectors
	share := (runs + vectors - 1) / vectors
	if share < runs {
		brief, err := rehearseFrom(ctx, p, divisors, limit, share, s.vector*share%runs)
		if err != nil || brief.Misses == 0 {
			return brief, err
		}
	}
	return rehearse(ctx, p, divisors, limit, runs)
}
