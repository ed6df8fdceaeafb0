package learn

import (
	"context"
	"errors"

	"example.com/dgamp/validate/gamp"
)

// A damping is one way to run a problem.
type damping struct {
	share float64
	outer bool
}

// The dampings that are tried in turn. A run that learns starts at the second.
var ladder = []damping{{share: 1}, {share: 0.8}, {share: 0.5, outer: true}, {share: 0.2, outer: true}}

// rungIterations is how long a run without damping gets to converge, beyond the time that its messages take.
const rungIterations = 150

// Steady is gamp.Recover with ever more damping, until a run converges. It returns
// the problem with the damping that it chose. If none converges, that is the last one
// that did not diverge. Each run makes at most limit iterations.
func Steady(ctx context.Context, p gamp.Problem, limit int) (*gamp.Recovery, gamp.Problem, error) {
	rungs := ladder
	if p.Learner != nil || p.Start != nil {
		rungs = ladder[1:]
	}
	var last *gamp.Recovery
	var failure error
	chosen := p
	for _, rung := range rungs {
		p.Damping, p.DampOuter = rung.share, rung.outer
		allowed := int(rungIterations/rung.share) * p.Arrival()
		recovery, err := gamp.Recover(ctx, p, min(allowed, limit))
		switch {
		case errors.Is(err, gamp.ErrDiverged):
			failure = err
		case err != nil || recovery.Converged || limit < rungIterations: // more damping would get less far
			return recovery, p, err
		default:
			last, chosen = recovery, p
		}
	}
	if last == nil {
		return nil, p, failure
	}
	return last, chosen, nil
}
