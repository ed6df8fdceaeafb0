package theorem

import (
	"context"
	"fmt"
	"math"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

func testMonotone(ctx context.Context, e *Evidence, tally *Tally) error {
	trajectory, err := e.Trajectory(ctx)
	if err != nil {
		return err
	}
	tolerance := stepTolerance
	if e.Model.Traits().KeepsHistory {
		tolerance = trackingTolerance
	}
	for t := 1; t < len(trajectory.States); t++ {
		for l, now := range trajectory.States[t] {
			w := Witness{Quantity: at("mse", t), Against: at("mse", t-1), Node: l, Tau: t - 1, T: t, Got: now.MSE, Want: trajectory.States[t-1][l].MSE}
			tally.AtMost(w, tolerance*conditioning(now.MSE))
			for c := 0; !e.Model.Groups.Even() && c < e.Model.Width(); c++ {
				w.Quantity = fmt.Sprintf("group %d's %s", c+1, at("mse", t))
				w.Got, w.Want = now.Group(c).MSE, trajectory.States[t-1][l].Group(c).MSE
				tally.AtMost(w, tolerance*conditioning(w.Got))
			}
		}
	}
	return nil
}

// testConverges runs to the end, whatever the check's iterations, and holds
// that end against the fixed points found by solving.
func testConverges(ctx context.Context, e *Evidence, tally *Tally) error {
	trajectory, err := e.toTheEnd(ctx)
	if err != nil {
		return err
	}
	t := trajectory.Iterations()
	end := trajectory.States[t]
	switch trajectory.Status {
	case se.Unfinished:
		tally.leaveUndecided(t)
		return nil
	case se.Cycling, se.Diverged:
		tally.Note("the recursion ends as: " + trajectory.Status.String())
		tau := max(t-e.Model.Period(), 0)
		for l := range end {
			w := Witness{Quantity: at("mse", t), Against: at("mse", tau), Node: l, Tau: tau, T: t, Got: end[l].MSE, Want: trajectory.States[tau][l].MSE}
			tally.Record(w, 1+math.Abs(excess(w.Got, w.Want)), 0) // every node fails, and the one that moves most is the witness
		}
		return nil
	case se.Converged, se.ExactRecovery:
	}
	if e.Model.Traits().KeepsHistory { // its fixed points are central's, and an end elsewhere is a stall
		return endsAt(ctx, centralized(e.Model), trajectory, trackingTolerance, tally)
	}
	return endsAt(ctx, e.Model, trajectory, limitTolerance, tally)
}

// leaveUndecided records that the recursion was still moving after so many iterations.
func (t *Tally) leaveUndecided(iterations int) {
	t.finding.Undecided = true
	t.Note(fmt.Sprintf("undecided: the recursion is still moving after %d iterations", iterations))
}

// endsAt holds the end of a trajectory against the fixed point that is solved for in a model.
func endsAt(ctx context.Context, m se.Model, trajectory *se.Trajectory, tolerance float64, tally *Tally) error {
	landscape, err := fixedpoint.Find(ctx, m)
	if err != nil {
		return err
	}
	reached, _ := landscape.Reached()
	t := trajectory.Iterations()
	for l, end := range trajectory.States[t] {
		w := Witness{Quantity: at("mse", t), Against: "the fixed point's", Node: l, Tau: t, T: t, Got: end.MSE, Want: reached.NodeMSE(l)}
		tally.Equal(w, tolerance*conditioning(end.MSE))
	}
	return nil
}
