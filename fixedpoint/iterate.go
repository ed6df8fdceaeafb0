package fixedpoint

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
)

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
	finished, err := r.Until(ctx, budget, done)
	if finished || err != nil {
		return err
	}
	return fmt.Errorf("the recursion %w in %d iterations", ErrUnsettled, budget)
}

// confirmByIterating runs the recursion itself, for at most so many iterations,
// where the solver reached no fixed point. What the recursion shows overrules
// the solver's answer, which stands if it shows nothing.
func confirmByIterating(ctx context.Context, model *se.Checked, start se.Start, iterations int, solved ending) ending {
	trajectory, err := model.EvolveToEnd(ctx, start, iterations)
	if errors.Is(err, se.ErrDiverged) {
		return ending{behaviour: Diverges, point: solved.point}
	}
	if err != nil {
		return solved
	}
	switch shown := behaviourShown(model.Model(), trajectory); shown {
	case Settles:
		return ending{behaviour: Settles, point: endOf(model.Model(), trajectory)}
	case Unresolved:
	default:
		solved.behaviour = shown
	}
	return solved
}

// behaviourShown returns what a trajectory shows the recursion to do, or Unresolved if it shows nothing.
func behaviourShown(m *se.Model, trajectory *se.Trajectory) Behaviour {
	switch {
	case trajectory.Status == se.Diverged:
		return Diverges
	case trajectory.Status == se.Cycling:
		return Cycles
	case trajectory.Status != se.Unfinished:
		return Settles
	case trajectory.KeepsSwinging(m.Period()):
		return NeverSettles
	case m.MayStall() && trajectory.Creeps():
		return Stalls
	}
	return Unresolved
}

// endOf returns the fixed point at which a trajectory has arrived.
func endOf(m *se.Model, trajectory *se.Trajectory) *Point {
	last := trajectory.Iterations()
	end := &Point{Stable: true, SNR: math.Inf(1)}
	for _, state := range trajectory.States[last] {
		groups, snr := make([]engine.Place, m.Width()), math.Inf(1)
		for c := range groups {
			groups[c] = engine.Place{MSE: state.Group(c).MSE, SNR: state.Group(c).Input.SNR()}
			snr = min(snr, groups[c].SNR)
		}
		end.MSE = max(end.MSE, state.MSE)
		end.SNR = min(end.SNR, snr)
		if !m.ReachesConsensus() {
			end.Nodes = append(end.Nodes, state.MSE)
			end.SNRs = append(end.SNRs, snr)
		}
		if !m.Groups.Even() {
			end.Groups = append(end.Groups, groups)
		}
	}
	if trajectory.Status == se.ExactRecovery { // the last state may only be on its way there
		end.MSE, end.SNR = 0, math.Inf(1)
		clear(end.Nodes)
	}
	if !m.BayesOptimal() {
		for l, state := range trajectory.States[last] {
			end.States = append(end.States, stateAt(state.Estimate, state.Input, end.NodeMSE(l), m.Prior.Power()))
		}
	}
	end.Slope = trajectory.Rate(end.MSE)
	return end
}
