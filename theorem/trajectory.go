package theorem

import (
	"context"
	"fmt"
	"math"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

// conditioning is the factor by which an exponentially small MSE magnifies a
// relative error in the SNR.
func conditioning(mse float64) float64 { return 1 + max(0, -math.Log(max(mse, 1e-300)))/10 }

func testMonotone(ctx context.Context, e *Evidence, tally *Tally) error {
	trajectory, err := e.Trajectory(ctx)
	if err != nil {
		return err
	}
	for t := 1; t < len(trajectory.States); t++ {
		for l, now := range trajectory.States[t] {
			tally.AtMost(Witness{"the later MSE", l, t - 1, t, now.MSE, trajectory.States[t-1][l].MSE}, 1e-11*conditioning(now.MSE))
		}
	}
	return nil
}

// testConverges runs to the end, whatever the check's iterations, and holds
// that end against the fixed points found by solving.
func testConverges(ctx context.Context, e *Evidence, tally *Tally) error {
	if e.iterations != se.UntilConverged {
		e = &Evidence{Model: e.Model, iterations: se.UntilConverged}
	}
	trajectory, err := e.Trajectory(ctx)
	if err != nil {
		return err
	}
	t := trajectory.Iterations()
	end := trajectory.States[t]
	switch trajectory.Status {
	case se.Unfinished:
		tally.Note(fmt.Sprintf("undecided: the recursion is still moving after %d iterations", t))
		return nil
	case se.Cycling, se.Diverged:
		tally.Note("the recursion ends as: " + trajectory.Status.String())
		tau := max(t-e.Model.Period(), 0)
		for l := range end {
			w := Witness{"the later MSE", l, tau, t, end[l].MSE, trajectory.States[tau][l].MSE}
			tally.Record(w, 1+math.Abs(excess(w.Got, w.Want)), 0)
		}
		return nil
	case se.Converged, se.ExactRecovery:
	}
	landscape, err := fixedpoint.Find(ctx, e.Model)
	reached, _ := landscape.Reached()
	for l := range end {
		tally.Equal(Witness{"the last MSE", l, t, t, end[l].MSE, reached.NodeMSE(l)}, 1e-7*conditioning(end[l].MSE))
	}
	return err
}
