package engine

import (
	"fmt"
	"math"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/model"
)

const (
	// vanishingWeight stands for a penalty's λ of 0 in a recursion. The loss is divided by it,
	// and the penalty has the weight 1, so that the first iterations already feel the penalty.
	vanishingWeight = 1e-20
	// proximalResolution is the MSE, as a share of the signal's power, below which a noise-free
	// recursion with a loss is exact. It is far above the error that vanishingWeight leaves.
	proximalResolution = 1e-30
	// leastSlope is the least ξ, relative to the root mean square of f_out over that of z. A piecewise
	// linear loss can have a ξ of 0, and the estimate then has a limit that this reaches.
	leastSlope = 1e-15
)

// proximalModules are [generalModules] for a loss and a penalty. They need none of the windows in
// limits.go, because a proximal map has a value at any step.
type proximalModules struct {
	*Checked
	loss    *denoise.Loss
	penalty denoise.Penalty
	signal  denoise.Signal
	// lossWeight multiplies the loss.
	lossWeight float64
	// exactMSE is that below which the recursion is exact. It is 0 if there is noise.
	exactMSE float64
}

// LossWeight returns the factor on the loss in an iteration with a penalty. It is 1, unless the penalty vanishes.
func LossWeight(penalty *denoise.Penalty) float64 {
	if penalty.Vanishing() {
		return 1 / vanishingWeight
	}
	return 1
}

func (c *Checked) newProximalModules() *proximalModules {
	m := &c.model
	loss, penalty := m.Objective()
	p := &proximalModules{Checked: c, loss: loss, penalty: *penalty, signal: denoise.NewSignal(m.Prior), lossWeight: LossWeight(penalty)}
	switch {
	case m.Noisy():
	case c.kinds.KeepsGain(m):
		p.exactMSE = proximalResolution * m.Prior.Power()
	default:
		p.exactMSE = math.Sqrt(proximalResolution) * m.Prior.Power()
	}
	return p
}

func (p *proximalModules) outer(k *model.NodeKind, e Estimate) (output, error) {
	if e.MSE == 0 && k.NoiseVariance == 0 && p.exactMSE > 0 {
		return optimalOutput(k, math.Inf(1)), nil
	}
	e.Claimed *= p.lossWeight
	measurement := k.Measurement(p.model.Prior.Power(), e)
	m, err := p.loss.Expect(measurement)
	if err != nil {
		return output{}, err
	}
	slope := max(m.Slope, leastSlope*math.Sqrt(m.Power/(measurement.Signal+measurement.Estimate.Power)))
	gain := m.Response / slope
	if m.Response == m.Slope && p.loss.OfResidual() && k.Additive() {
		gain = 1
	}
	xi := p.lossWeight * slope
	return output{xi: xi, precision: k.Column * xi, gain: gain, noise: m.Power / slope / slope / k.Column, overshoot: 1}, checkSlope(xi)
}

func (p *proximalModules) inner(in Input) (Estimate, error) {
	exact := Estimate{Power: p.model.Prior.Power()}
	if in.Noise == 0 && in.Claimed == 0 {
		return exact, nil
	}
	if !(in.Noise+in.Claimed+math.Abs(in.Gain) < math.Inf(1)) {
		return Estimate{}, fmt.Errorf("%w: the denoiser's input has gain %g and noise variance %g", ErrDiverged, in.Gain, in.Noise)
	}
	e, err := p.signal.Expect(p.penalty, in)
	if err == nil && max(e.MSE, in.Noise) < p.exactMSE {
		return exact, nil
	}
	return e, err
}

// stepsAtRest reports whether the steps of the proximal maps have stopped changing. While
// they are far too large, the MSE can rest for many rounds at that of another loss.
func stepsAtRest(last, states []State) bool {
	const restingChange = 1e-7
	for l := range states {
		before, now := last[l].Input.Claimed, states[l].Input.Claimed
		if now < before*(1-restingChange) {
			return false
		}
	}
	return true
}
