package fixedpoint

import "math"

// With denoisers that are not Bayes-optimal, the threshold at which exact recovery
// turns stable is found from the informed start. That start is not quite the signal,
// and just past the threshold it still lies outside the basin of exact recovery. So
// the jump is found too far on the easy side, typically by the square root of the
// start's error. This file takes that bias out.

const (
	// startRatio is the ratio between the errors of the starts that are compared.
	startRatio = 100
	// informedResolution is the least relative uncertainty of such a threshold.
	informedResolution = 1e-7
	// leastBiasRatio is the least factor by which the bias must fall from one start
	// to the next for it to be extrapolated.
	leastBiasRatio = 2
	// slowBiasMargin times the biases that were seen is the uncertainty otherwise.
	slowBiasMargin = 10
	// biasShare is the relative width to which a bias is narrowed.
	biasShare = 1.0 / 64
)

// dependsOnStart reports whether the jump is the informed start's to exact recovery.
func (j jump) dependsOnStart() bool {
	return j.Kind == Spinodal && !j.before.optimal && j.before.branches[Spinodal].easy != j.after.branches[Spinodal].easy
}

// atVanishingStart returns the limit of a jump's place as the start's error falls
// to 0, by Aitken's extrapolation from three starts. The correction is also its uncertainty.
func (t *tracer) atVanishingStart(j jump) Threshold {
	limit := j.Threshold
	limit.Uncertainty = max(limit.Uncertainty, informedResolution*math.Abs(j.Value))
	first := t.shiftOfJump(j, startRatio)
	if first == 0 {
		return limit
	}
	second := t.shiftOfJump(j, startRatio*startRatio)
	ratio := (second - first) / first
	if ratio < leastBiasRatio {
		limit.Uncertainty += slowBiasMargin * max(first, second)
		return limit
	}
	bias := first / (ratio - 1)
	limit.Value -= j.easySide() * bias
	limit.Uncertainty = max(limit.Uncertainty, bias)
	return limit
}

// easySide returns +1 if larger values are easier, and otherwise −1.
func (j jump) easySide() float64 {
	if j.EasierAbove {
		return 1
	}
	return -1
}

// shiftOfJump returns how far a jump moves to the easy side if the start's error is
// larger by a factor. It is 0 if that is within the jump's own uncertainty.
func (t *tracer) shiftOfJump(j jump, factor float64) float64 {
	sections := t.sections
	t.startFactor = factor
	defer func() { t.sections, t.startFactor = sections, 0 }()

	var only kindSet
	only[Spinodal] = true
	recovers := func(shift float64) bool {
		value := j.Value + j.easySide()*shift      // which may lie beyond the range that is searched
		if _, err := t.family(value); err != nil { // the parameter has no such value, so the shift is at most this
			return true
		}
		return t.measure(value, only).branches[Spinodal].easy || t.err != nil
	}
	near, far := 0.0, j.Uncertainty
	for far < max(t.hi-t.lo, math.Abs(j.Value)) && !recovers(far) {
		near, far = far, reachGrowth*far
	}
	if near == 0 {
		return 0
	}
	for far-near > biasShare*far {
		if mid := math.Sqrt(near * far); recovers(mid) {
			far = mid
		} else {
			near = mid
		}
	}
	return (near + far) / 2
}
