package fixedpoint

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
)

// Exact recovery and no recovery lie at infinite log noise, and an assumed variance
// that grows without bound does too. The solver's domain has walls that stand in for them,
// so far out that the map is already at its limit. Each is a natural logarithm.
const (
	// The floor of the noise, below Var X. With noise it is never reached. Without,
	// other denoisers must stay above the noise at which package se calls them exact.
	noisyFloor   = 400
	optimalFloor = 100
	generalFloor = 48
	// blindCeiling is above Var X, and is only for nodes that can be blind.
	blindCeiling = 20
	// Within these margins of a wall a node counts as there.
	optimalMargin = 20
	generalMargin = 5
	// The assumed variance stays above the noise less assumedFloor, and below the noise or the
	// signal's power plus assumedCeiling.
	assumedFloor   = 55
	assumedCeiling = 23
	// leastLogGain is where an estimate that shrinks to nothing comes to rest.
	// Without any noise it never stops shrinking, and is taken to have gone at
	// vanishedLogGain, where its outer denoiser can still be integrated.
	leastLogGain    = -30
	vanishedLogGain = -9
)

// The errors of one iteration.
const (
	optimalError = 1e-12
	generalError = 2e-11
	gainError    = 1e-12
	// overestimateError, times the assumed noise over the true, is what rounding adds
	// to the moments of an outer denoiser that is told far too large a variance.
	overestimateError = 1e-22
)

// A vectorMap is se.Map as a [solve.Problem]. The coordinates of each input are
// the log of Noise/Gain², then that of Claimed/Gain² if the map reads it, and
// then log Gain in units of the noise if the map changes it.
type vectorMap struct {
	*se.Map
	model  *se.Checked
	power  float64 // of the signal
	stride int
	// assumed and gain are the places of those coordinates, or 0 if there is none.
	assumed, gain          int
	floor, ceiling, margin float64 // of the log noise
	leastLogGain           float64
	inputs                 []se.Input
	// startFactor, if set, multiplies the noise of the informed start.
	startFactor float64
	// iterations is the most that the recursion itself is run for, or se.UntilConverged.
	iterations int
}

func newVectorMap(model *se.Checked) (*vectorMap, error) {
	f, err := model.NewMap()
	if err != nil {
		return nil, err
	}
	overlap, err := model.StartOverlap()
	if err != nil {
		return nil, err
	}
	m := model.Model()
	scale := math.Log(m.Prior.Variance())
	v := &vectorMap{
		Map:          f,
		model:        model,
		power:        m.Prior.Power(),
		stride:       1,
		iterations:   se.UntilConverged,
		floor:        scale - optimalFloor,
		ceiling:      math.Inf(1),
		margin:       optimalMargin,
		leastLogGain: leastLogGain,
		inputs:       make([]se.Input, f.Len()),
	}
	if !model.BayesOptimal() {
		v.floor = scale - generalFloor
		v.margin = generalMargin
	}
	if m.Noisy() {
		v.floor = scale - noisyFloor
	}
	hasNoise := func(n se.Node) bool { return n.NoiseVariance > 0 || n.BelievedNoise() > 0 }
	if overlap == 0 && !slices.ContainsFunc(m.Nodes, hasNoise) { // blind nodes lose their gain on the way to the ceiling
		v.leastLogGain = vanishedLogGain
	}
	if overlap > 0 {
		v.ceiling = scale + blindCeiling + v.margin
	}
	if f.ReadsClaim() {
		v.assumed = v.stride
		v.stride++
	}
	if !f.KeepsGain() {
		v.gain = v.stride
		v.stride++
	}
	return v, nil
}

// gainUnit is the change of log Gain that matters as much as the noise does.
func (v *vectorMap) gainUnit(noise float64) float64 { return math.Sqrt(noise / (noise + v.power)) }

func (v *vectorMap) withinWalls(logNoise float64) float64 {
	return min(max(logNoise, v.floor), v.ceiling)
}

func (v *vectorMap) encode(x []float64, inputs []se.Input) error {
	for l, in := range inputs {
		if !(in.Gain > 0) {
			return fmt.Errorf("%w: the denoiser's input has gain %g", se.ErrDiverged, in.Gain)
		}
		own := x[l*v.stride:]
		squaredGain := in.Gain * in.Gain
		logNoise := v.withinWalls(math.Log(in.Noise / squaredGain))
		own[0] = logNoise
		if v.assumed > 0 {
			most := max(logNoise, math.Log(v.power)) + assumedCeiling
			own[v.assumed] = min(max(math.Log(in.Claimed/squaredGain), logNoise-assumedFloor), most)
		}
		if v.gain > 0 {
			own[v.gain] = max(math.Log(in.Gain), v.leastLogGain) / v.gainUnit(math.Exp(logNoise))
		}
	}
	return nil
}

func (v *vectorMap) decode(x []float64) []se.Input {
	for l := range v.inputs {
		own := x[l*v.stride:]
		noise := math.Exp(v.withinWalls(own[0]))
		assumed := noise
		if v.assumed > 0 {
			assumed = math.Exp(own[v.assumed])
		}
		gain := 1.0
		if v.gain > 0 {
			gain = math.Exp(own[v.gain] * v.gainUnit(noise))
		}
		v.inputs[l] = se.Input{Gain: gain, Noise: noise * gain * gain, Claimed: assumed * gain * gain}
	}
	return v.inputs
}

// Residual sets r to the change that one iteration makes to x.
func (v *vectorMap) Residual(r, x []float64) error {
	if err := v.Apply(v.decode(x)); err != nil {
		return err
	}
	if err := v.encode(r, v.inputs); err != nil {
		return err
	}
	floats.Sub(r, x)
	return nil
}

// AtBoundary reports whether every node is beside the floor or the ceiling, and not leaving.
func (v *vectorMap) AtBoundary(x, r []float64) bool {
	for i := 0; i < len(x); i += v.stride {
		next := x[i] + r[i]
		onFloor := next < v.floor+1 && next <= max(x[i], v.floor)
		onCeiling := next > v.ceiling-1 && next >= min(x[i], v.ceiling)
		if !onFloor && !onCeiling {
			return false
		}
	}
	return true
}

// Measure returns the size of a residual r at x, and how large integration error
// alone could make that. At high SNR the error of a gain is much in units of the
// noise, so that much of its residual does not count.
func (v *vectorMap) Measure(x, r []float64) (size, noise float64) {
	if v.model.BayesOptimal() {
		return solve.Largest(r), optimalError
	}
	for i := 0; i < len(x); i += v.stride {
		size = max(size, math.Abs(r[i]))
		own := generalError
		if v.assumed > 0 {
			size = max(size, math.Abs(r[i+v.assumed]))
			own += overestimateError * math.Exp(min(x[i+v.assumed]-x[i], assumedCeiling+generalMargin))
		}
		if v.gain > 0 {
			blur := gainError / v.gainUnit(math.Exp(x[i]))
			size = max(size, math.Abs(r[i+v.gain])-blur)
			own += blur * min(math.Abs(x[i+v.gain]), 1)
		}
		noise = max(noise, own)
	}
	return size, noise
}
