package validate

import (
	"context"
	"fmt"
	"math"

	"example.com/dgamp/validate/internal/verdict"
)

// The search for the best damping tries χ = 1, 0.95, … 0.5, as the paper did.
const (
	dampingCandidates = 11
	dampingSteps      = 20 // χ falls by the inverse of this from one candidate to the next
	dampingTrials     = 100
	worthwhileGain    = 0.99 // a smaller χ must bring the MSE down to this share
)

// BestDamping searches χ = 1, 0.95, … 0.5 exhaustively for the least final MSE on
// the worst node. It uses up to 100 trials of its own, so the choice does not
// flatter the experiment. A smaller χ must be 1% better.
func (e Experiment) BestDamping(ctx context.Context) (float64, error) {
	return e.ResumeBestDamping(ctx, nil, func([]float64) error { return nil })
}

// DampingSearchTrials returns the number of trials that [Experiment.BestDamping] makes in all.
func (e Experiment) DampingSearchTrials() int {
	return dampingCandidates * min(e.Trials, dampingTrials)
}

// ResumeBestDamping is [Experiment.BestDamping] for a search that may be interrupted. After
// each trial it calls save, in order, with the final MSE at every node. saved is what an
// earlier search of the same experiment passed to save; those trials are not made again.
func (e Experiment) ResumeBestDamping(ctx context.Context, saved [][]float64, save func(finalMSE []float64) error) (float64, error) {
	if len(saved) > e.DampingSearchTrials() {
		return 0, fmt.Errorf("%d saved trials are not from this search for the damping, which makes %d", len(saved), e.DampingSearchTrials())
	}
	if e.Model.Quantizes() {
		return 0, ErrDampedLinks
	}
	e.Trials = min(e.Trials, dampingTrials)
	e.Seed = ^e.Seed
	e.Covariance, e.Errors = false, false
	p, err := e.plan(ctx)
	if err != nil {
		return 0, err
	}
	best, least := 1.0, math.Inf(1)
	for candidate := range dampingCandidates {
		p.Damping = float64(dampingSteps-candidate) / dampingSteps
		done := min(len(saved), e.Trials)
		mse, err := p.worstFinalMSE(ctx, saved[:done], save)
		if err != nil {
			return 0, err
		}
		saved = saved[done:]
		if mse < worthwhileGain*least {
			best, least = p.Damping, mse
		}
	}
	return best, nil
}

// worstFinalMSE returns the largest, over the nodes, of the mean final MSE. It makes only
// the trials that come after the saved ones.
func (p *plan) worstFinalMSE(ctx context.Context, saved [][]float64, save func(finalMSE []float64) error) (float64, error) {
	layout := p.layout()
	means := verdict.NewMeans(layout.nodes)
	for _, finalMSE := range saved {
		if len(finalMSE) != layout.nodes {
			return 0, fmt.Errorf("a saved trial with %d nodes is not from this experiment, which has %d", len(finalMSE), layout.nodes)
		}
		means.Add(finalMSE)
	}
	isNew := func(index int) bool { return index >= len(saved) }
	err := p.each(ctx, isNew, func(_ int, trial Trial) error {
		finalMSE := make([]float64, layout.nodes)
		for l := range finalMSE {
			finalMSE[l] = trial.values[layout.state(p.Iterations, l)+squaredError]
		}
		means.Add(finalMSE)
		return save(finalMSE)
	})
	worst := 0.0
	for l := range layout.nodes {
		mean, _ := means.At(l)
		worst = max(worst, mean)
	}
	return worst, err
}
