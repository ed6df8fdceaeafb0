package validate

import (
	"context"
	"math"
)

// The search for the best damping tries χ = 1, 0.95, … 0.5, as the paper did.
const (
	dampingSteps   = 20 // in a whole
	leastDamping   = 10 // in those steps
	dampingTrials  = 100
	worthwhileGain = 0.99 // a smaller χ must bring the MSE down to this share
)

// BestDamping searches χ = 1, 0.95, … 0.5 exhaustively for the least final MSE on
// the worst node. It uses up to 100 trials of its own, so the choice does not
// flatter the experiment. A smaller χ must be 1% better.
func (e Experiment) BestDamping(ctx context.Context) (float64, error) {
	e.Trials = min(e.Trials, dampingTrials)
	e.Seed = ^e.Seed
	e.Covariance, e.Errors = false, false
	p, err := e.plan(ctx)
	if err != nil {
		return 0, err
	}
	best, least := 1.0, math.Inf(1)
	for steps := dampingSteps; steps >= leastDamping; steps-- {
		p.Damping = float64(steps) / dampingSteps
		summary, err := p.summarize(ctx)
		if err != nil {
			return 0, err
		}
		measured := Report{Rows: summary.measuredRows()}
		mse := measured.Worst(e.Iterations).MSE.Mean
		if mse < worthwhileGain*least {
			best, least = p.Damping, mse
		}
	}
	return best, nil
}
