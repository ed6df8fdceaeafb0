package gamp

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/kernel"
)

// A Recovery is the end of a run.
type Recovery struct {
	// Estimate is the mean of the nodes' estimates, and Variance the mean of the
	// variance that their denoisers give each entry.
	Estimate, Variance []float64
	// Disagreement is the largest mean squared distance of a node from Estimate.
	Disagreement float64
	// Misfit is the largest ratio, over the nodes, of the noise that the
	// residuals show to the noise that the node claims. Near 1, the model fits.
	Misfit     float64
	Iterations int
	// Converged is set if the last round moved each estimate by less than a
	// thousandth of its own error.
	Converged bool
}

// Recover iterates until the estimates stand still, or for at most limit
// iterations. If they blow up, or end as no better than noise, the error is
// [ErrDiverged].
func Recover(ctx context.Context, p Problem, limit int) (*Recovery, error) {
	if limit < 1 {
		return nil, fmt.Errorf("a limit of %d iterations; give at least 1", limit)
	}
	r, err := New(p)
	if err != nil {
		return nil, err
	}
	previous := make([][]float64, len(r.nodes))
	variances := make([][]float64, len(r.nodes))
	for l := range previous {
		previous[l], variances[l] = slices.Clone(r.nodes[l].estimate), make([]float64, r.n)
	}
	// Until the end, variances holds each denoiser's last input.
	r.Watch = func(l int, _, sum []float64, scale float64) { floats.ScaleTo(variances[l], scale, sum) }
	result, arrived, power := &Recovery{}, (p.Delay()+1)*r.period, p.Prior.Power()
	for !result.Converged && result.Iterations < limit {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := r.Step(); err != nil {
			return nil, err
		}
		if result.Iterations++; result.Iterations%r.period != 0 {
			continue
		}
		result.Converged = result.Iterations > arrived
		for l, node := range r.nodes {
			moved := kernel.SquaredDistance(node.estimate, previous[l]) / float64(r.n)
			if !(moved < 1e8*power) {
				return nil, fmt.Errorf("iteration %d, node %d: %w: the estimate is growing without bound", result.Iterations, l+1, ErrDiverged)
			}
			own := min(node.claimed, node.input.Noise)
			result.Converged = result.Converged && moved <= r.problem.Damping*r.problem.Damping*max(1e-6*own, 1e-22*power)
			copy(previous[l], node.estimate)
		}
	}
	if err := r.summarize(result, variances); err != nil {
		return nil, err
	}
	return result, nil
}

// summarize fills in the result, given each node's last input.
func (r *Run) summarize(result *Recovery, inputs [][]float64) error {
	result.Estimate, result.Variance = make([]float64, r.n), make([]float64, r.n)
	share := 1 / float64(len(r.nodes))
	for l, node := range r.nodes {
		floats.AddScaled(result.Estimate, share, node.estimate)
		rule := r.problem.innerDenoiser().Tune(node.input.Claimed, node.input.Noise)
		for i, x := range inputs[l] {
			f, err := rule.Apply(x)
			if err != nil {
				return err
			}
			result.Variance[i] += share * f.Slope * node.input.Claimed
		}
		result.Misfit = max(result.Misfit, node.input.Noise/max(node.input.Claimed, 1e-20*r.problem.Prior.Power()))
	}
	for _, node := range r.nodes {
		result.Disagreement = max(result.Disagreement, kernel.SquaredDistance(node.estimate, result.Estimate)/float64(r.n))
	}
	size := floats.Dot(result.Estimate, result.Estimate) / float64(r.n) / r.problem.Prior.Power()
	if !result.Converged && (size > 10 || result.Misfit > 100 && r.problem.Denoiser == nil) {
		return fmt.Errorf("%w: after %d iterations the estimate is still moving, with %.3g times the prior's power and %.3g times the residual that it claims",
			ErrDiverged, result.Iterations, size, result.Misfit)
	}
	return nil
}
