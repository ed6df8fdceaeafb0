package validate

import (
	"context"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/internal/verdict"
)

// The usual allowance takes the log of a trial's result to be about normal. Three
// effects of a finite N break that, and each can only raise a mean:
//
//   - A few unlucky trials lag far behind where the MSE falls fast, or stick at a high fixed point.
//   - The measurements may hide the signal's norm, as signs do.
//   - Rounding error sets a floor.
//
// A mean above its usual allowance differs only if it is also above the ceiling that these give.

// mostPowerScatter is the κ/N beyond which there is no ceiling. A sparse signal then has
// under 30 non-zero entries, and its trials no longer act like the limit at any δ.
const mostPowerScatter = 0.1

// tailStretch allows for the slowest trials, which lag by more than a smaller δ alone explains.
const tailStretch = 1.5

// A ceiling finds the most that a correct mean could be. It runs the recursions
// that this takes when they are first needed, and keeps their first error.
type ceiling struct {
	*finiteSize
	// unlucky runs the recursion for a trial whose luck is so many standard deviations bad.
	unlucky func(luck float64) (course, error)
	courses []course // at each of verdict.Test.Luck
	err     error
}

func newCeiling(ctx context.Context, p *plan, size *finiteSize) *ceiling {
	unlucky := func(luck float64) (course, error) {
		switch luck {
		case -1:
			return size.sides[1], nil
		case 0:
			return size.predicted, nil
		case 1:
			return size.sides[0], nil
		}
		return p.courseWithDelta(ctx, math.Exp(-tailStretch*luck*size.epsilon))
	}
	return &ceiling{finiteSize: size, unlucky: unlucky}
}

// of returns the ceiling that unlucky trials give a quantity, whose values below least do not matter.
func (c *ceiling) of(test verdict.Test, q quantity, least float64) float64 {
	if c.kurtosis/c.smallest > mostPowerScatter {
		return math.Inf(1)
	}
	luck := test.Luck()
	for c.err == nil && len(c.courses) < len(luck) {
		var next course
		next, c.err = c.unlucky(luck[len(c.courses)])
		next.loudness = math.Exp(luck[len(c.courses)] * c.scatter)
		c.courses = append(c.courses, next)
	}
	if c.err != nil {
		return 0
	}
	values := make([]float64, len(luck))
	for i, run := range c.courses {
		values[i] = min(max(q(run), least), largestMSE) * run.loudness
	}
	return test.Ceiling(values)
}

// isAbove reports whether the mean lies beyond its allowance, on the high side.
func (c Comparison) isAbove() bool {
	return c.Judged && c.Mean > c.Predicted && !c.BelowFloor() && c.outside()
}

// widenTo makes the allowance reach up to a ceiling, if it does not already.
func (c *Comparison) widenTo(ceiling float64) {
	size := max(c.Predicted, c.Floor)
	c.Bias = max(c.Bias, ceiling-size-c.Sampling)
	if c.inDecibels() {
		c.BiasDB = max(c.BiasDB, se.Decibels(ceiling/size)-c.SamplingDB)
	}
}
