package validate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/internal/moment"
)

// TypicalDamping stands for a χ that [Experiment.BestDamping] has yet to choose.
const TypicalDamping = 0.8

const (
	// dampedSlack is how much longer than the slowed recursion runs get, for each
	// of their two modules that is damped.
	dampedSlack = 2
	// lagSlack is how much longer than the prediction runs get to fall below the
	// floor, and lagRounds how many rounds more. The slowest trial decides a mean.
	lagSlack  = 1.5
	lagRounds = 3
	// learningSlack and learningRounds are the same for runs that learn.
	learningSlack  = 1.5
	learningRounds = 15
)

// waveSlack lets the slowest trials end too where recovery passes from group to group, since their lags add up.
const waveSlack = 1.5

// Length returns the number of iterations, up to limit, that the runs need for a
// verdict: until they come to rest, or fall below the floor of resolution. It
// depends on the model and the damping alone. complete is false if limit cuts
// the prediction short.
func (e Experiment) Length(ctx context.Context, limit int) (iterations int, complete bool, err error) {
	if e.minimizes() {
		return 0, true, nil
	}
	iterations, complete, err = se.Horizon(ctx, e.Model, limit)
	if err != nil || !complete {
		return iterations, complete, err
	}
	damping := cmp.Or(e.Damping, 1)
	length := float64(iterations)
	if damping < 1 {
		length = dampedSlack * length / damping
	}
	if e.Model.Width() > 1 {
		length *= waveSlack
	}
	fall, err := fallLength(ctx, e.Model, damping, limit)
	if err != nil {
		return 0, false, err
	}
	length = max(length, fall)
	if e.Learn {
		length = learningSlack*length + learningRounds*float64(e.Model.Period())
	}
	if damping < 1 && e.DampOuter {
		length *= dampedSlack
	}
	return int(min(length, float64(limit))), true, nil
}

// fallLength returns the iterations that runs need to fall below the floor, or 0
// if the prediction does not do so within the limit.
func fallLength(ctx context.Context, m se.Model, damping float64, limit int) (float64, error) {
	if m.Noisy() && !moment.Discrete(m.Prior) { // noise keeps a continuous signal above it
		return 0, nil
	}
	trajectory, err := se.Evolve(ctx, m, se.Uninformed, limit)
	if err != nil {
		return 0, err
	}
	floor := Resolution * m.Prior.Power()
	crossing := slices.IndexFunc(trajectory.States, func(states []se.State) bool { return se.WorstMSE(states) < floor })
	if crossing < 0 {
		return 0, nil
	}
	length := (lagSlack*float64(crossing) + lagRounds*float64(m.Period())) / damping
	if damping < 1 { // a share 1 − χ of the error outlasts even an exact step
		length += math.Log(Resolution) / (2 * math.Log1p(-damping))
	}
	return length, nil
}
