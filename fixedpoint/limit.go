package fixedpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
)

const (
	// exactWaste is the most that an MSE may be times its input's noise, for a
	// vanishing noise to mean exact recovery.
	exactWaste = 1e3
	// slopeError is that of an eigenvalue. The solver does not end at a point that
	// repels without swinging, so a slope within it of 1 is a stable one's.
	slopeError = 1e-6
	// A slope on a wall is iterated for so long, or until it changes by so little.
	wallIterations = 300
	wallTolerance  = 1e-9
	// wallRounding is how near the wall of the gain a solution is on it.
	wallRounding = 1e-6
	// vanishedPower is the share of the signal's power below which an estimate
	// whose gain is on that wall is on its way to 0.
	vanishedPower = 1e-6
	// lostOverlap is the SNR, times the signal's power, below which a recursion that has
	// converged holds nothing of the signal.
	lostOverlap = 1e-6
	// informedRounds is how long an informed start is run once it has lost the signal.
	informedRounds = 100
)

// A limit is the fixed point of a vector map that the solver found from one start.
type limit struct {
	Point
	// arrives is set if the iteration ends there, and does not just swing about it.
	arrives bool
	// input is that of the node with the least SNR.
	input se.Input
	// margin is 1 less the largest real part of an eigenvalue. It falls to 0 at a fold.
	margin float64
	// x is the point in the solver's coordinates.
	x []float64
}

// attracts reports whether an iteration at x is sure to end at the limit. An
// unstable point beside it is about its margin away.
func (l *limit) attracts(x []float64) bool {
	const share = 0.05
	return l.arrives && floats.Distance(x, l.x, math.Inf(1)) < share*min(l.margin, 1-l.Slope)
}

// errSwings means that the iteration swings, and the solver found no point within the swings.
var errSwings = fmt.Errorf("the fixed point %w: the recursion swings", ErrUnsettled)

// limitFrom solves for the fixed point that a start leads to. known is another
// start's limit, or the zero value.
func (v *vectorMap) limitFrom(ctx context.Context, start se.Start, settings solve.Settings, known limit) (limit, error) {
	inputs, err := v.Start(start)
	if err != nil {
		return limit{}, err
	}
	if start == se.Informed && v.startFactor > 0 {
		for l := range inputs {
			inputs[l].Noise *= v.startFactor
			inputs[l].Claimed *= v.startFactor
		}
	}
	x := make([]float64, v.stride*len(inputs))
	if err := v.encode(x, inputs); err != nil {
		return limit{}, err
	}
	settings.Done = known.attracts
	swings, err := solve.Settle(ctx, v, x, settings)
	reached := slices.Clone(v.inputs) // the last iterate, before the walls cut it
	switch {
	case err != nil && swings && ctx.Err() == nil:
		return limit{}, errSwings
	case errors.Is(err, solve.ErrBudget):
		return limit{}, fmt.Errorf("the fixed point %w", err)
	case err != nil:
		return limit{}, err
	case !swings && known.attracts(x):
		return known, nil
	}
	end, onWall, err := v.describe(x)
	if err != nil {
		return limit{}, err
	}
	if onWall && end.SNR == 0 && !v.model.BayesOptimal() {
		vanished, err := v.estimatesVanish(reached)
		if err != nil {
			return limit{}, err
		}
		if !vanished {
			return v.limitWithoutOverlap(ctx, start, x)
		}
	}
	if onWall {
		end.Slope, err = v.slopeOnWall(x)
		end.margin = 1 - end.Slope
	} else {
		end.Slope, end.margin, err = v.slopeAt(x)
	}
	end.x = x
	end.Stable = onWall || end.Slope < 1+slopeError
	end.arrives = end.Stable && !swings
	return end, err
}

// estimatesVanish reports whether the inputs give estimates of next to no power.
func (v *vectorMap) estimatesVanish(inputs []se.Input) (bool, error) {
	estimates, err := v.Estimates(inputs)
	hasPower := func(e se.Estimate) bool { return e.Power >= vanishedPower*v.power }
	return !slices.ContainsFunc(estimates, hasPower), err
}

// limitWithoutOverlap returns the limit of a start whose overlap with the signal
// dies at x while the denoiser still passes noise. That noise may vanish too, settle
// at an MSE above the signal's power, or diverge. The solver's coordinates cannot
// follow it at a gain of 0, so the recursion is run.
func (v *vectorMap) limitWithoutOverlap(ctx context.Context, start se.Start, x []float64) (limit, error) {
	iterations, unfinished := v.iterations, Unresolved
	if start == se.Informed { // it only looks for more fixed points, so a short run will do
		iterations, unfinished = informedRounds*v.model.Model().Arrival(), NeverSettles
	}
	end := confirmByIterating(ctx, v.model, start, iterations, ending{behaviour: unfinished})
	if end.behaviour != Settles {
		return limit{}, cmp.Or[error](ctx.Err(), noLimitError{end.behaviour})
	}
	point := *end.point
	if point.SNR*v.power < lostOverlap {
		point.SNR = 0
	}
	return limit{Point: point, arrives: true, margin: 1 - point.Slope, x: x, input: v.decode(x)[0]}, nil
}

// A noLimitError says what the recursion itself was seen to do in place of settling.
type noLimitError struct{ behaviour Behaviour }

func (e noLimitError) Error() string {
	return "the recursion " + ErrUnsettled.Error() + " after its overlap had died"
}
func (e noLimitError) Unwrap() error { return ErrUnsettled }

// describe returns the point at x, and whether all its nodes are exact or all blind.
func (v *vectorMap) describe(x []float64) (end limit, onWall bool, err error) {
	inputs := v.decode(x)
	estimates, err := v.Estimates(inputs)
	if err != nil {
		return limit{}, false, err
	}
	end.SNR = math.Inf(1)
	blind := 0
	for l, e := range estimates {
		logNoise := x[l*v.stride]
		mse := e.MSE
		snr := math.Exp(-logNoise)
		switch {
		case logNoise < v.floor+v.margin && mse*snr < exactWaste:
			mse = 0
			snr = math.Inf(1)
		case logNoise > v.ceiling-v.margin:
			mse = v.power
			snr = 0
			blind++
		case math.Log(inputs[l].Gain) < v.leastLogGain+wallRounding && e.Power < vanishedPower*v.power:
			mse = v.power
		}
		if len(estimates) > 1 {
			end.Nodes = append(end.Nodes, mse)
			end.SNRs = append(end.SNRs, snr)
		}
		if !v.model.BayesOptimal() {
			end.States = append(end.States, stateAt(e, inputs[l], mse, v.power))
		}
		end.MSE = max(end.MSE, mse)
		if snr <= end.SNR {
			end.SNR = snr
			end.input = inputs[l]
		}
	}
	return end, math.IsInf(end.SNR, 1) || blind == len(estimates), nil
}

// slopeAt returns the spectral radius of the map's Jacobian, and the margin of a limit.
func (v *vectorMap) slopeAt(x []float64) (radius, margin float64, err error) {
	moreNoise := make([]float64, len(x))
	for i := 0; i < len(x); i += v.stride {
		moreNoise[i] = 1
	}
	values, err := solve.Eigenvalues(v.Residual, x, moreNoise)
	margin = 1
	for _, value := range values {
		radius = max(radius, cmplx.Abs(value))
		margin = min(margin, 1-real(value))
	}
	return radius, margin, err
}

// slopeOnWall is the slope at exact recovery or at none, where the map is linear
// in the noise or in its reciprocal: the rate of an iteration that is rescaled at
// every step.
func (v *vectorMap) slopeOnWall(x []float64) (float64, error) {
	inputs := v.decode(x)
	level := inputs[0].Noise
	rate := 0.0
	for range wallIterations {
		if err := v.Apply(inputs); err != nil {
			return 0, err
		}
		last := rate
		rate = inputs[0].Noise / level
		if rate == 0 || math.IsInf(rate, 1) {
			return 0, nil
		}
		for l := range inputs {
			inputs[l].Noise /= rate
			inputs[l].Claimed /= rate
		}
		if math.Abs(rate/last-1) < wallTolerance {
			break
		}
	}
	return min(rate, 1/rate), nil
}
