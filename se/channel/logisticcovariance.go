package channel

import (
	"math"
	"sync"

	"example.com/dgamp/se/internal/chebyshev"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/lattice"
)

// meshCovariance sums over y = +1, which y = −1 mirrors.
func (l logistic) meshCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	pair := newOutcomePair(noise, a, b, factor(a, b, errorCovariance))
	if !pair.regular() {
		return 0, false
	}
	return lattice.Settle(tol, func(mesh *lattice.Mesh) float64 {
		return 2 * pair.sum(mesh, plusOne(l), tol)
	})
}

// A plusOne is the [outcome] y = +1 of a logistic channel.
type plusOne logistic

func (plusOne) ends() cell { return cell{lo: 0, hi: inf} }

func (o plusOne) blur() float64 { return 1 / o.gain }

func (o plusOne) probabilityOf(origin, sd float64) func(mean float64) float64 {
	return o.read(plusOneProbability(), origin, sd, 1)
}

func (o plusOne) scoreOf(origin, sd float64) func(mean float64) float64 {
	return o.read(plusOneScore(), origin, sd, 1/endWidth(o, sd))
}

// read returns a table's values, times unit, as a function of the mean.
func (o plusOne) read(table *chebyshev.Surface, origin, sd, unit float64) func(mean float64) float64 {
	section := table.Section(math.Log(o.gain * sd))
	scale := 1 / endWidth(o, sd)
	return func(mean float64) float64 {
		value, _ := section.At((origin + mean) * scale) // the tables' functions cannot fail
		return value * unit
	}
}

// The tables of the probability and the score. The score is in units of 1/width.
var (
	plusOneProbability = plusOneTable(func(p logProbability, _ float64) float64 { return fast.Exp(p.value) })
	plusOneScore       = plusOneTable(func(p logProbability, width float64) float64 { return -width * p.first })
)

// plusOneTable tabulates f at unit gain, from which any other is a change of scale. The
// variables are the mean, in units of the end's width, and the log of the standard
// deviation. Outside the table f itself is called.
func plusOneTable(f func(p logProbability, width float64) float64) func() *chebyshev.Surface {
	// tolerance is half the least that package se asks of a covariance, for values near 1.
	const tolerance = 5e-14
	means := chebyshev.Axis{Lo: -40, Hi: 40, Width: 1}
	logSDs := chebyshev.Axis{Lo: -24, Hi: 24, Width: 0.5}
	return sync.OnceValue(func() *chebyshev.Surface {
		return chebyshev.NewSurface(func(mean, logSD float64) (float64, error) {
			sd := math.Exp(logSD)
			width := endWidth(plusOne{gain: 1}, sd)
			return f(smoothSigmoid(width*mean, sd), width), nil
		}, means, logSDs, tolerance)
	})
}
