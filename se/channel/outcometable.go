package channel

import (
	"math"

	"example.com/dgamp/se/internal/chebyshev"
)

// A tabulatedOutcome reads a costly outcome from tables, for one standard deviation
// of the probability and one of the score. Its end must be at 0.
type tabulatedOutcome struct {
	outcome
	probability, score outcomeTable
}

// An outcomeTable holds a function of the mean, in units of an end's width.
type outcomeTable struct {
	curve     *chebyshev.Curve
	sd, width float64
}

func tabulateOutcome(o outcome, probabilitySD, scoreSD float64) *tabulatedOutcome {
	scoreWidth := endWidth(o, scoreSD)
	return &tabulatedOutcome{
		outcome:     o,
		probability: newOutcomeTable(o.probabilityAt, probabilitySD, endWidth(o, probabilitySD), 1),
		score:       newOutcomeTable(o.scoreAt, scoreSD, scoreWidth, 1/scoreWidth),
	}
}

// newOutcomeTable tabulates f, whose values are of the given size near the end.
func newOutcomeTable(f func(origin, mean, sd float64) float64, sd, width, size float64) outcomeTable {
	const (
		span      = 48    // in widths, either side of the end; beyond it f itself is called
		piece     = 1.5   // in widths
		tolerance = 1e-13 // of the size, which is the least that package se asks of a covariance
	)
	curve := chebyshev.NewCurve(
		func(x float64) (float64, error) { return f(0, width*x, sd), nil },
		-span, span, piece,
		func(_, y float64) float64 { return tolerance * (size + math.Abs(y)) })
	return outcomeTable{curve: curve, sd: sd, width: width}
}

func (t *outcomeTable) at(mean float64) float64 {
	value, _ := t.curve.At(mean / t.width) // its function cannot fail
	return value
}

func (o *tabulatedOutcome) probabilityAt(origin, mean, sd float64) float64 {
	if sd != o.probability.sd {
		return o.outcome.probabilityAt(origin, mean, sd)
	}
	return o.probability.at(origin + mean)
}

func (o *tabulatedOutcome) scoreAt(origin, mean, sd float64) float64 {
	if sd != o.score.sd {
		return o.outcome.scoreAt(origin, mean, sd)
	}
	return o.score.at(origin + mean)
}
