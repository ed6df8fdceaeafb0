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

// dampings are tried in this order.
var dampings = []damping{{share: 1}, {share: 0.8}, {share: 0.5, outer: true}, {share: 0.2, outer: true}}

// undampedIterations is how long a run without damping gets to converge, if its messages take no time.
const undampedIterations = 150

// Steady is gamp.Recover with ever more damping, until a run converges. It returns
// the problem with the damping that it chose. If none converges, that is the last one
// that did not diverge. Each run makes at most limit iterations.
func Steady(ctx context.Context, p gamp.Problem, limit int) (*gamp.Recovery, gamp.Problem, error) {
	return dampUntilSteady(ctx, p, limit, false)
}

// dampUntilSteady is [Steady]. It skips the undamped run if it is told to be cautious, and for a run that learns or has a start.
func dampUntilSteady(ctx context.Context, p gamp.Problem, limit int, cautious bool) (*gamp.Recovery, gamp.Problem, error) {
	candidates := dampings
	if cautious || p.Learner != nil || p.Start != nil {
		candidates = dampings[1:]
	}
	var last *gamp.Recovery
	var failure error
	chosen := p
	for _, candidate := range candidates {
		p.Damping, p.DampOuter = candidate.share, candidate.outer
		allowed := int(undampedIterations/candidate.share) * p.Arrival()
		recovery, err := gamp.Recover(ctx, p, min(allowed, limit))
		switch {
		case errors.Is(err, gamp.ErrDiverged):
			failure = err
		case err != nil || recovery.Converged:
			return recovery, p, err
		case limit < undampedIterations: // it was cut short, and more damping would get less far
			return recovery, p, nil
		default:
			last, chosen = recovery, p
		}
	}
	if last == nil {
		return nil, p, failure
	}
	return last, chosen, nil
}
