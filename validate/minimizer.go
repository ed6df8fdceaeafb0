package validate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/minimize"
)

// This file is for a loss and a penalty. If the nodes minimize their sum, a trial solves for the true
// minimizer of its random problem, and the prediction is the fixed point. Both stand as iteration 0
// of an experiment that has no other. Otherwise the trials run the iteration, as for any denoiser.

// ErrNoMinimizer means that the limit has no single minimizer for the trials to be compared with.
var ErrNoMinimizer = errors.New("state evolution predicts no single minimizer to compare with")

// minimizes reports whether the trials solve for the minimizer.
func (e *Experiment) minimizes() bool { return e.Model.MinimizesSum() }

// predictCourse returns the trajectory of a model, and its error rates if those are wanted.
func (p *plan) predictCourse(ctx context.Context, m se.Model) (trajectory *se.Trajectory, rates [][]prior.Rates, err error) {
	if p.minimizes() {
		return p.predictMinimizer(ctx, m)
	}
	trajectory, err = se.Evolve(ctx, m, se.Uninformed, p.Iterations)
	if err == nil && p.Errors {
		rates, err = trajectory.ModelRates(&m)
	}
	return trajectory, rates, err
}

// predictMinimizer returns a trajectory whose one state is the minimizer. Where there is none, its MSE is as large as any that is recorded.
func (p *plan) predictMinimizer(ctx context.Context, m se.Model) (*se.Trajectory, [][]prior.Rates, error) {
	landscape, err := new(fixedpoint.Solver).Outline(ctx, m)
	if err != nil {
		return nil, nil, err
	}
	state, rates := se.State{Estimate: se.Estimate{MSE: largestMSE, Power: largestMSE, Bias: largestMSE}}, prior.Rates{1, 1}
	if point, exists := landscape.Reached(); exists {
		state = point.NodeState(&m, 0)
		if p.Errors {
			rates, err = point.ModelRates(&m, 0)
		}
	}
	trajectory := &se.Trajectory{States: [][]se.State{slices.Repeat([]se.State{state}, m.Len())}, Status: landscape.Status}
	return trajectory, [][]prior.Rates{slices.Repeat([]prior.Rates{rates}, m.Len())}, err
}

const (
	// A trial's minimizer is sought to a residual of wantedResidual. A piecewise linear loss converges slowly,
	// and roughResidual will then do. That leaves a few percent of the distance to the signal.
	wantedResidual, roughResidual = 1e-6, 5e-4
	// Both are at most residualShare times the predicted error, as a share of the signal, and at least leastResidual.
	residualShare, leastResidual = 0.02, 1e-9
	// minimizerResolution takes the place of [Resolution] for a minimizer that was found to leastResidual.
	minimizerResolution = 1e-13
	// typicalProducts is how many with each matrix a trial is expected to take, for an estimate of its memory.
	typicalProducts = 500
)

// neededResidual returns the residual that is small enough beside the predicted error.
func (p *plan) neededResidual() float64 {
	return max(residualShare*math.Sqrt(p.states[0][0].MSE/p.Model.Prior.Power()), leastResidual)
}

// minimizerTrial solves the problem that has been drawn. One that has no single minimizer, or whose
// optimality conditions are not met, counts as diverged.
func (w *worker) minimizerTrial(ctx context.Context, index int) (Trial, error) {
	loss, penalty := w.Model.Objective()
	problem := minimize.Problem{
		Loss: loss, Penalty: penalty, Data: minimize.FromGaussian(w.problem.Nodes), Memory: w.Memory / float64(2*w.Workers),
		Tolerance: min(wantedResidual, w.neededResidual()), RoughTolerance: min(roughResidual, w.neededResidual()),
	}
	y := w.layout()
	trial := Trial{diverged: y.states, values: make([]float64, y.size())}
	solution, err := problem.Solve(ctx)
	switch {
	case errors.Is(err, minimize.ErrNoMinimizer), errors.Is(err, minimize.ErrNotUnique), errors.Is(err, minimize.ErrUnsettled):
		trial.diverged = 0
	case err != nil:
		return trial, fmt.Errorf("trial %d: %w", index+1, err)
	default:
		trial.values[y.residual()] = solution.Residual
	}
	w.values, w.t = trial.values, 0
	if solution.Estimate == nil || !(kernel.Dot(solution.Estimate, solution.Estimate) < largestMSE) { // the start stands for it
		solution = minimize.Solution{Estimate: make([]float64, w.N), Subgradient: make([]float64, w.N)}
	}
	mse := kernel.SquaredDistance(solution.Estimate, w.signal) / float64(w.N)
	for l := range y.nodes {
		trial.values[y.state(0, l)+squaredError] = mse
		if err := w.score(l, solution.Estimate); err != nil {
			return trial, err
		}
		if w.Errors && !w.selects {
			w.countSymbols(l, solution)
		}
	}
	return trial, nil
}

// countSymbols records the errors of a constellation's detector. It is given the input r = x + τ·g whose
// proximal map is the minimizer, for the subgradient g of the penalty.
func (w *worker) countSymbols(l int, solution minimize.Solution) {
	in := w.states[0][l].Input
	inputs := slices.Clone(solution.Estimate)
	floats.AddScaled(inputs, in.Claimed, solution.Subgradient)
	w.countErrors(0, l, inputs, 1/in.Gain, func(int) float64 { return in.SNR() })
}

// judgeMinimizer judges the one row of each node.
func (j *judge) judgeMinimizer(report *Report) {
	for l := range report.Rows[0] {
		row := &report.Rows[0][l]
		j.judgeMSE(&row.MSE, 0, l)
		row.InnerVariance.Predicted, row.OuterVariance.Predicted = math.NaN(), math.NaN()
		for _, unmeasured := range []*Comparison{&row.InnerVariance, &row.InnerKurtosis, &row.OuterVariance, &row.OuterKurtosis} {
			unmeasured.Mean = math.NaN()
		}
	}
}

// A lossChannel is a channel whose outer denoiser is that of a loss, for a run of the iteration.
type lossChannel struct {
	channel.Channel
	loss   *se.Loss
	weight float64
}

// outerDenoiser returns the channel that a run's node is given.
func outerDenoiser(m *se.Model, ch channel.Channel) channel.Channel {
	if !m.Convex() {
		return ch
	}
	loss, penalty := m.Objective()
	return lossChannel{Channel: ch, loss: loss, weight: engine.LossWeight(penalty)}
}

func (c lossChannel) Denoise(y float64, b channel.Belief) (score, slope float64, err error) {
	p := c.loss.Prox(b.Mean, y, c.weight*b.Variance)
	return c.weight * p.Gradient, c.weight * p.Curvature, nil
}
