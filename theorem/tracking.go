package theorem

import (
	"context"

	"example.com/dgamp/se"
)

// testTrackingOptimal runs tracking to its end, and holds that against the solved
// fixed point of centralized GAMP. On the way no node may be ahead of centralized GAMP.
func testTrackingOptimal(ctx context.Context, e *Evidence, tally *Tally) error {
	trajectory, err := e.toTheEnd(ctx)
	if err != nil {
		return err
	}
	last := trajectory.Iterations()
	central, err := se.Evolve(ctx, centralized(e.Model), se.Uninformed, last)
	if err != nil {
		return err
	}
	var ahead Tally
	for t, states := range trajectory.States {
		for l, state := range states {
			w := Witness{Quantity: at("central's mse", t), Against: at("tracking's mse", t), Node: l, Tau: t, T: t, Got: central.States[t][l].MSE, Want: state.MSE}
			if state.MSE > 0 {
				ahead.AtMost(w, trackingTolerance*conditioning(state.MSE))
			}
		}
	}
	if ahead.finding.Verdict == Fails {
		tally.Record(ahead.finding.Witness, ahead.finding.Violation, ahead.finding.Tolerance)
		return nil
	}
	if trajectory.Status == se.Unfinished {
		tally.leaveUndecided(last)
		return nil
	}
	return endsAt(ctx, centralized(e.Model), trajectory, trackingTolerance, tally)
}
