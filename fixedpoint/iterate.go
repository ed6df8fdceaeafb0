package fixedpoint

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/se"
)

const (
	// maxNodeSteps is the most nodes × iterations that iterate spends: some seconds.
	maxNodeSteps = 200_000_000
	// maxGeneralIterations is the most for other denoisers, each of which takes integrals.
	maxGeneralIterations = 5000
)

// iterationBudget returns the most iterations that are spent on one question.
func iterationBudget(model *se.Checked) int {
	m := model.Model()
	budget := min(se.MaxIterations, maxNodeSteps/m.Len())
	switch {
	case m.Protocol.Mixes():
		return model.Patience()
	case !model.BayesOptimal():
		return min(budget, maxGeneralIterations)
	}
	return budget
}

// iterate runs the recursion from the uninformed start until done says so, within a budget of iterations.
func iterate(ctx context.Context, model *se.Checked, budget int, done func(t int, states []se.State) bool) error {
	r, err := model.NewRecursion(se.Uninformed)
	if err != nil {
		return err
	}
	m := model.Model()
	crossing := m.Delay() * m.Period()
	if crossing >= budget {
		return fmt.Errorf("the recursion %w: its messages need %d iterations to cross the network, and %d are allowed", ErrUnsettled, crossing, budget)
	}
	for t := range budget {
		states, err := r.StepContext(ctx)
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if done(t, states) {
			return nil
		}
	}
	return fmt.Errorf("the recursion %w in %d iterations", ErrUnsettled, budget)
}

// confirmByIterating runs the recursion itself, for at most so many iterations,
// where the solver reached no fixed point. What the recursion shows overrules
// the solver's answer, which stands if it shows nothing.
func confirmByIterating(ctx context.Context, model *se.Checked, start se.Start, iterations int, solved fate) fate {
	trajectory, err := model.EvolveToEnd(ctx, start, iterations)
	if errors.Is(err, se.ErrDiverged) {
		return fate{behaviour: Diverges, point: solved.point}
	}
	if err != nil {
		return solved
	}
	switch trajectory.Status {
	case se.Converged, se.ExactRecovery:
		return fate{behaviour: Settles, point: endOf(model.Model(), trajectory)}
	case se.Diverged:
		solved.behaviour = Diverges
	case se.Cycling:
		solved.behaviour = Cycles
	case se.Unfinished:
		if keepsSwinging(trajectory, model.Model().Period()) {
			solved.behaviour = NeverSettles
		}
	}
	return solved
}

// endOf returns the fixed point at which a trajectory has arrived.
func endOf(m *se.Model, trajectory *se.Trajectory) *Point {
	last := trajectory.Iterations()
	end := &Point{Stable: true, SNR: math.Inf(1)}
	for _, state := range trajectory.States[last] {
		end.MSE = max(end.MSE, state.MSE)
		end.SNR = min(end.SNR, state.Input.SNR())
		if !m.ReachesConsensus() {
			end.Nodes = append(end.Nodes, state.MSE)
			end.SNRs = append(end.SNRs, state.Input.SNR())
		}
	}
	if trajectory.Status == se.ExactRecovery { // the last state may only be on its way there
		end.MSE, end.SNR = 0, math.Inf(1)
		clear(end.Nodes)
	}
	// Its slope is the mean rate of the approach, from halfway to three quarters.
	distance := func(t int) float64 { return math.Abs(se.WorstMSE(trajectory.States[t]) - end.MSE) }
	from, to := last/2, 3*last/4
	if distance(from) > 0 && to > from {
		end.Slope = math.Pow(distance(to)/distance(from), 1/float64(to-from))
	}
	return end
}

// keepsSwinging reports whether, in the last quarter of a trajectory, the worst
// MSE goes to and fro within the range of the quarter before, and no less than then.
func keepsSwinging(trajectory *se.Trajectory, period int) bool {
	const (
		leastTravel = 1e-6 // in log MSE, far above the integrals' error
		keptShare   = 0.8  // of the earlier quarter's travel
	)
	// travel is the length of the path of the log MSE, less the net distance.
	travel := func(from, to int) (wasted, net float64) {
		for round := from; round < to; round++ {
			step := math.Log(se.WorstMSE(trajectory.States[(round+1)*period]) / se.WorstMSE(trajectory.States[round*period]))
			wasted += math.Abs(step)
			net += step
		}
		return wasted - math.Abs(net), math.Abs(net)
	}
	quarter := trajectory.Iterations() / period / 4
	earlier, _ := travel(2*quarter, 3*quarter)
	later, net := travel(3*quarter, 4*quarter)
	return later > leastTravel && later > net && later > keptShare*earlier
}
