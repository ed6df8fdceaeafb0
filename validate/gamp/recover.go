package gamp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/kernel"
)

// A Recovery is the end of a run.
type Recovery struct {
	// Estimate is the mean of the nodes' estimates, and Variance the mean of the
	// variance that their denoisers give each entry.
	Estimate, Variance []float64
	// Input is the mean of the nodes' last inputs, x plus noise of about the
	// variance InputNoise, over the square of any scale. A prior.Detector makes decisions from it.
	Input      []float64
	InputNoise float64
	// Scales are those of the columns, as in [Problem.Scales]. Nil means that all are 1.
	// With unequal gains they say how much less noisy each entry's input is than InputNoise.
	Scales []float64
	// Disagreement is the largest mean squared distance of a node from Estimate.
	Disagreement float64
	// Misfit is the largest ratio, over the nodes, of the noise that the
	// residuals show to the noise that the node assumes. Near 1, the model fits.
	Misfit float64
	// Residuals has, for each node, the ratio of its own residuals' power to what
	// it assumes for them. It is 1 where both are down to rounding error.
	Residuals []float64
	// Prior is the one that the first node believed in the end, and Noises has the noise variance that each node did.
	Prior      *prior.Prior
	Noises     []float64
	Iterations int
	// Converged is set if the last round moved each estimate by less than a
	// thousandth of its own error, or if NoisyLinks is.
	Converged bool
	// NoisyLinks is set if the rounding noise of links of few bits did not die out. The
	// estimates then keep moving, and the run ended because their errors had levelled off.
	NoisyLinks bool
	// Traffic is what crossed such links.
	Traffic Traffic
}

// These are mean squares, as shares of the signal's power unless they say otherwise.
const (
	// convergedStep is a round's step, as a share of the node's own MSE, at convergence.
	convergedStep = 1e-6
	// roundingStep is a step that is only rounding error.
	roundingStep = 1e-22
	// divergedStep is a step of an estimate that grows without bound.
	divergedStep = 1e8
	// roundingNoise is a noise that is only rounding error.
	roundingNoise = 1e-20
	// An estimate that is still moving at the end counts as diverged if it has this
	// much power, or if its Misfit is this large.
	divergedSize, divergedMisfit = 10, 100
)

// Patience returns the iterations that a run should be given to converge.
func Patience(plan network.Plan, damping float64) int {
	return exchangeOf(plan).patience(plan, damping)
}

// RecoverBytes is [Bytes] for [Recover].
func RecoverBytes(plan network.Plan, rows, n, iterations int) float64 {
	const wordBytes = 8
	vectors := 2*plan.Len() + 2 // each node's last estimate and input, and the result
	return Bytes(plan, rows, n, iterations) + wordBytes*float64(vectors)*float64(n)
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
	inputs := make([][]float64, len(r.nodes))
	for l := range r.nodes {
		previous[l] = slices.Clone(r.nodes[l].estimate)
		inputs[l] = make([]float64, r.n)
	}
	r.Watch = func(l int, _, sum []float64, scale float64) { floats.ScaleTo(inputs[l], scale, sum) }
	allArrived := p.Arrival()
	converged, noisyLinks := false, false
	var level plateau
	for !converged && r.t < limit {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := r.Step(); err != nil {
			return nil, err
		}
		if r.t%r.period != 0 {
			continue
		}
		still, step, err := r.standsStill(previous)
		if err != nil {
			return nil, err
		}
		noisyLinks = level.reached(r, step) && !still
		learned := p.Learner == nil || p.Learner.Settled()
		converged = (still && learned || noisyLinks) && r.t > allArrived && r.exchange.mixed()
	}
	result, err := r.recovery(inputs, converged)
	if err == nil {
		result.NoisyLinks, result.Traffic = noisyLinks && converged, r.Traffic()
	}
	return result, err
}

// standsStill reports whether every estimate is where it was a round ago, and brings
// those previous estimates up to date. largest is the largest step, as a share of its node's own MSE.
func (r *Run) standsStill(previous [][]float64) (still bool, largest float64, err error) {
	power, damping := r.problem.Prior.Power(), r.problem.Damping
	still = true
	for l := range r.nodes {
		node := &r.nodes[l]
		step := kernel.SquaredDistance(node.estimate, previous[l]) / float64(r.entries())
		if !(step < divergedStep*power) {
			return false, 0, fmt.Errorf("iteration %d, node %d: %w: the estimate is growing without bound", r.t, l+1, ErrDiverged)
		}
		ownError := min(node.mse, node.input.Noise)
		if step > damping*damping*max(convergedStep*ownError, roundingStep*power) {
			still = false
		}
		largest = max(largest, step/max(node.mse, roundingStep*power))
		copy(previous[l], node.estimate)
	}
	return still, largest, nil
}

// recovery returns the result, given each node's last input.
func (r *Run) recovery(inputs [][]float64, converged bool) (*Recovery, error) {
	result := &Recovery{Estimate: make([]float64, r.n), Variance: make([]float64, r.entries()), Input: make([]float64, r.n), Iterations: r.t, Converged: converged}
	share := 1 / float64(len(r.nodes))
	result.Prior, result.Scales = r.nodes[0].inner.prior, r.problem.Scales
	power := result.Prior.Power()
	for l := range r.nodes {
		node := &r.nodes[l]
		floats.AddScaled(result.Estimate, share, node.estimate)
		floats.AddScaled(result.Input, share, inputs[l])
		result.InputNoise += share * node.input.Claimed
		result.Noises = append(result.Noises, node.NoiseVariance)
		if err := r.addVariances(result.Variance, share, node, inputs[l]); err != nil {
			return nil, err
		}
		result.Misfit = max(result.Misfit, node.input.Noise/max(node.input.Claimed, roundingNoise*power))
		result.Residuals = append(result.Residuals, node.residualRatio(roundingNoise*power))
	}
	for l := range r.nodes {
		distance := kernel.SquaredDistance(r.nodes[l].estimate, result.Estimate) / float64(r.entries())
		result.Disagreement = max(result.Disagreement, distance)
	}
	if r.problem.width() > 1 {
		result.Scales = r.groupScales(result.InputNoise)
	}
	size := floats.Dot(result.Estimate, result.Estimate) / float64(r.entries()) / power
	diverged := size > divergedSize || result.Misfit > divergedMisfit && r.problem.Denoiser == nil
	if diverged && !converged {
		return nil, fmt.Errorf("%w: after %d iterations the estimate is still moving, with %.3g times the prior's power and %.3g times the residual that it expects",
			ErrDiverged, result.Iterations, size, result.Misfit)
	}
	for i := range result.Estimate {
		scale := r.problem.scale(i / r.problem.parts())
		result.Estimate[i] /= scale
		result.Input[i] /= scale
	}
	return result, nil
}

// addVariances adds a share of those that a node's denoiser gives the entries of x.
func (r *Run) addVariances(variances []float64, share float64, n *node, input []float64) error {
	parts := r.problem.parts()
	for _, p := range n.groups {
		own := variances[p.first/parts : p.end/parts]
		if math.IsInf(p.input.Claimed, 1) {
			floats.AddConst(share*r.problem.Prior.Variance(), own)
			continue
		}
		if n.inner.prior.Vectors() > 1 {
			if err := n.inner.rows.addVariances(own, share, p.of(input), p.input); err != nil {
				return err
			}
			continue
		}
		in := p.input
		rule := n.inner.entries(in)
		for j := range own {
			scale := r.problem.scale(j)
			if r.problem.Scales != nil {
				in = inUnitsOf(p.input, scale)
				rule = n.inner.entries(in)
			}
			_, slope, err := rule(field.At(p.of(input), j*parts, parts) * complex(1/scale, 0))
			if err != nil {
				return err
			}
			own[j] += share * slope * in.Claimed
		}
	}
	return nil
}

// residualRatio returns the variance of the node's message as ⟨ẑ²⟩ gives it, over
// that which ξ_out gives. Variances below rounding count as equal.
func (n *node) residualRatio(rounding float64) float64 {
	if n.xi <= 0 {
		return 1
	}
	return max(n.power/n.xi/n.xi, rounding) / max(1/n.xi, rounding)
}

// SNR returns the precision with which Input shows entry j.
func (r *Recovery) SNR(j int) float64 {
	if r.Scales == nil {
		return 1 / r.InputNoise
	}
	return r.Scales[j] * r.Scales[j] / r.InputNoise
}
