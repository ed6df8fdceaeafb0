package engine

import (
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// This file says where a recursion ends. A Bayes-optimal one needs no rule: it
// cannot diverge, and it is exact once the MMSE underflows. For other denoisers
// there are two.
//
// Divergence: a recursion has diverged once its error has run away, or its next
// iteration has no value.
//
// Exact recovery: it is exact once the noise at the inner denoiser, and the square
// of the assumed variance if the denoiser reads that, are too small to be resolved.
//
// The variance that the algorithm assumes can go to 0 or ∞ while the MSE converges.
// That alone ends nothing, and the variance is followed as far as float64 goes.

// ErrDiverged means that the error of z is 60 dB above the signal and the noise
// together, or that the next iteration has no value: ξ_out is not positive, the
// inner denoiser's input is out of all range, or the assumed variance has run
// to 0 and the outer denoiser has no limit there.
var ErrDiverged = errors.New("the recursion diverges")

const (
	// runawayError is the error of z, relative to the signal and the noise
	// together, at which a recursion has diverged.
	runawayError = 1e6
	// runawayInput is the variance, relative to the signal's power, beyond which
	// an input is out of range: the signal is then lost in its rounding error.
	runawayInput = 1e40

	// resolution is the input noise, relative to Var X, below which the rounding
	// error of an integrated ζ̄/ξ̄_out would outweigh it.
	resolution = 1e-22
	// leastNoise takes the place of resolution where no such integral is needed.
	// It leaves room for the square of a weight that is off by assumedWindow.
	leastNoise = prior.Underflow * assumedWindow * assumedWindow
	// exactAssumed is the assumed variance, in units of the unresolved noise, that still counts
	// as none. A wrong denoiser's assumed variance may trail the noise by a constant factor.
	exactAssumed = 1e6

	// assumedWindow is the factor by which an assumed variance may be off before a
	// module is evaluated as its limit.
	assumedWindow = denoise.AssumedWindow
	// integratedWindow takes its place for an assumed variance that is too large, if a channel
	// is nonlinear. Beyond it the true error is lost in the integrals' rounding.
	integratedWindow = 1e10
	// limitProbe is how far inside the window a second value is taken, and
	// limitTolerance how well the two must agree to show that there is a limit.
	limitProbe     = 4
	limitTolerance = 1e-7
	// vanishedGain is a gain at the window's edge that counts as having the limit 0.
	vanishedGain = 1e-9
)

// limits applies the two rules to one model.
type limits struct {
	signalPower float64
	// The largest true and believed σ², in the units of x.
	loudestNoise, loudestBelief float64

	upperWindow float64 // assumedWindow or integratedWindow
	exactNoise  float64 // the input noise that cannot be resolved
	selfTuning  bool    // the inner denoiser ignores the assumed variance
}

func (c *Checked) newLimits() limits {
	m := &c.model
	l := limits{
		signalPower: m.Prior.Power(),
		upperWindow: assumedWindow,
		exactNoise:  leastNoise * m.Prior.Variance(),
		selfTuning:  denoise.IsSelfTuning(m.Denoiser),
	}
	if !m.Linear() {
		l.upperWindow = integratedWindow
	}
	if !m.Linear() && !m.Noisy() {
		l.exactNoise = resolution * m.Prior.Variance()
	}
	for _, k := range c.kinds {
		l.loudestNoise = max(l.loudestNoise, k.NoiseVariance/k.Row)
		l.loudestBelief = max(l.loudestBelief, k.BelievedNoise()/k.Row)
	}
	return l
}

// isExact is the rule for exact recovery. A denoiser that reads the assumed
// variance may bias its output by that variance, as the LASSO's does, so it is the
// square of that variance which must be too small to resolve.
func (l *limits) isExact(in Input) bool {
	squaredBias := in.Claimed * (in.Claimed / l.signalPower)
	return in.Noise <= l.exactNoise && (l.selfTuning || squaredBias <= exactAssumed*l.exactNoise)
}

// checkEstimate is the rule for divergence, before the outer module.
func (l *limits) checkEstimate(k *model.NodeKind, e Estimate) error {
	if e.MSE > runawayError*(l.signalPower+k.NoiseVariance/k.Row) {
		return fmt.Errorf("%w: the MSE has grown to %.3g", ErrDiverged, e.MSE)
	}
	return nil
}

// checkSlope is the rule for divergence, after the outer module.
func checkSlope(xi float64) error {
	if !(xi > 0) {
		return fmt.Errorf("%w: ξ_out is %g, and must be positive", ErrDiverged, xi)
	}
	return nil
}

// checkInput is the rule for divergence, before the inner module.
func (l *limits) checkInput(in Input) error {
	most := runawayInput * l.signalPower
	if !(in.Noise < most && in.Gain*in.Gain < runawayInput) || in.Gain == 0 && in.Noise == 0 {
		return fmt.Errorf("%w: the denoiser's input has gain %g and noise variance %g", ErrDiverged, in.Gain, in.Noise)
	}
	if !l.selfTuning && !(in.Claimed < assumedWindow*most) {
		return fmt.Errorf("%w: the algorithm assumes a noise variance of %g where it is %g", ErrDiverged, in.Claimed, in.Noise)
	}
	return nil
}

// window returns the assumed variances of z + w between which the outer module
// is evaluated as it stands. The upper edge is one assumed variance of x for all nodes,
// so that their weights keep their proportions beyond it.
func (l *limits) window(k *model.NodeKind, e Estimate) (least, most float64) {
	least = max((k.Row*e.MSE+k.NoiseVariance)/assumedWindow, k.Row*l.exactNoise/assumedWindow)
	most = k.Row * ((e.MSE+l.signalPower+l.loudestNoise)*l.upperWindow + limitProbe*l.loudestBelief)
	return least, most
}

// limitingOuter is the outer module for an assumed variance beyond the given edge of its
// window. In the limit the gain and the noise stand still, and ξ̄_out either does
// too or is inversely proportional to the assumed variance.
func limitingOuter(k *model.NodeKind, z channel.Estimate, edge float64) (output, error) {
	assumed := z.Variance + z.Noise
	at := func(variance float64) (output, error) {
		moved := z
		moved.Variance = variance - z.Noise
		return generalOuter(k, moved)
	}
	inside := edge * limitProbe
	if assumed > edge {
		inside = edge / limitProbe
	}
	out, err := at(edge)
	probe, probeErr := at(inside)
	agree := func(a, b float64) bool { return math.Abs(a-b) <= limitTolerance*math.Abs(a) }
	// Under the abs channel the gain's limit is 0, to which no relative test applies.
	bothVanish := max(math.Abs(out.gain), math.Abs(probe.gain)) < vanishedGain
	steady := err == nil && probeErr == nil && (bothVanish || agree(out.gain, probe.gain)) && agree(out.noise, probe.noise)
	switch {
	case steady && agree(out.xi*edge, probe.xi*inside):
		out.overshoot = assumed / edge
		return out, nil
	case steady && agree(out.xi, probe.xi):
		return out, nil
	case assumed > edge:
		return output{}, fmt.Errorf("%w: the algorithm assumes an error of z of %g, and the true %g cannot be resolved beside it", quadrature.ErrTolerance, assumed, z.Error+k.NoiseVariance)
	}
	return output{}, fmt.Errorf("%w: the algorithm assumes an error of z of %g where it is %g", ErrDiverged, assumed, z.Error+k.NoiseVariance)
}
