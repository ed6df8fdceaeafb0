package channel

import (
	"math"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

func sigmoid(x float64) float64 { return 1 / (1 + fast.Exp(-x)) }

// A logProbability is log P(a) with its first two derivatives.
type logProbability struct {
	value, first, second float64
}

// complement turns P(−a) into P(a) = 1 − P(−a).
func (q logProbability) complement() logProbability {
	rare := fast.Exp(q.value)
	odds := rare / (1 - rare)
	first := odds * q.first
	return logProbability{value: math.Log1p(-rare), first: first, second: -odds*(q.second+q.first*q.first) - first*first}
}

// smoothSigmoid is P(a) = E[sigmoid(a + b·U)], to rounding error for any a and b.
// Two symmetries bring a into [−b²/2, 0], where P has no steep tail. There the
// trapezoidal rule converges geometrically: the sigmoid's poles are π from the
// real axis, so a step of 0.4 leaves an error near exp(−2π²/0.4) = 4e-22.
func smoothSigmoid(a, b float64) logProbability {
	// Beyond certain + 1.5·b², 1 − P is E[exp(−a − b·U)] to within exp(−certain).
	const certain = 40
	switch {
	case a > certain+1.5*b*b:
		return logProbability{value: b*b/2 - a, first: 1}.complement()
	case a < -b*b/2: // sigmoid(x) = exp(x)·sigmoid(−x)
		p := smoothSigmoid(-a-b*b, b)
		return logProbability{value: a + b*b/2 + p.value, first: 1 - p.first, second: p.second}
	case b < 1:
		return narrowSigmoid(a, b)
	case a > 0:
		return smoothSigmoid(-a, b).complement()
	}
	return wideSigmoid(a, b)
}

const (
	sigmoidStep = 0.4
	// narrowSteps reach 9.6 standard deviations, beyond which 1e-21 is left.
	narrowSteps = 24
	// wideSteps reach 76. The terms decay at least as exp(−x/2), to 3e-17 there.
	wideSteps = 192
	// negligibleTerm is below the rounding error of a sum that starts at ¼.
	negligibleTerm = 1e-17
)

// fromSums returns the logarithm of unit·p0, whose derivatives are unit·p1 and unit·p2.
func fromSums(logUnit, p0, p1, p2 float64) logProbability {
	return logProbability{value: logUnit + math.Log(p0), first: p1 / p0, second: p2/p0 - p1/p0*p1/p0}
}

// narrowWeights is the normal density at −9.6, −9.2, … 9.6, times the step.
var narrowWeights = func() (w [2*narrowSteps + 1]float64) {
	for j := range w {
		w[j] = sigmoidStep * normal.Density(sigmoidStep*float64(j-narrowSteps))
	}
	return w
}()

// narrowSigmoid sums over U.
func narrowSigmoid(a, b float64) logProbability {
	var p0, p1, p2 float64
	odds := fast.Exp(narrowSteps*sigmoidStep*b - a)
	ratio := fast.Exp(-sigmoidStep * b)
	for _, w := range narrowWeights {
		s := 1 / (1 + odds)
		slope := w * s * s * odds
		p0 += w * s
		p1 += slope
		p2 += slope * (1 - 2*s)
		odds *= ratio
	}
	return fromSums(0, p0, p1, p2)
}

// wideTerms holds sigmoid − Φ and the sigmoid's two derivatives at 0, 0.4, … 76.
var wideTerms = func() (terms [wideSteps][3]float64) {
	for j := range terms {
		x := sigmoidStep * float64(j)
		s := sigmoid(-x)
		terms[j] = [3]float64{normal.Tail(x) - s, s * (1 - s), s * (1 - s) * (2*s - 1)}
	}
	return terms
}()

// wideSigmoid sums over a + b·U, in units of its density at 0. The step that
// the sum would miss far to the right is taken out as Φ, whose mean is known.
func wideSigmoid(a, b float64) logProbability {
	tilt := sigmoidStep * a / (b * b)
	curve := sigmoidStep * sigmoidStep / (2 * b * b)
	p0, p1, p2 := 0.0, wideTerms[0][1], 0.0
	right, left := 1.0, 1.0
	stepRight := fast.Exp(tilt - curve)
	stepLeft := fast.Exp(-tilt - curve)
	decay := fast.Exp(-2 * curve)
	for j := 1; j < len(wideTerms) && left*wideTerms[j-1][1] > negligibleTerm; j++ {
		right *= stepRight
		left *= stepLeft
		stepRight *= decay
		stepLeft *= decay
		t := &wideTerms[j]
		p0 += t[0] * (right - left)
		p1 += t[1] * (right + left)
		p2 += t[2] * (right - left)
	}
	wider := math.Sqrt(1 + b*b)
	tilted := a / (b * wider)
	p0 += b / sigmoidStep * fast.Exp(normal.LogMills(-a/wider)+tilted*tilted/2)
	logUnit := math.Log(sigmoidStep/b) - a*a/(2*b*b) - normal.LogRoot2Pi
	return fromSums(logUnit, p0, p1, p2)
}
