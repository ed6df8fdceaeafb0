package view

import (
	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// An Abscissa is what a plot of the MSE runs along.
type Abscissa string

// The abscissas, as --against names them.
const (
	ByIteration Abscissa = "iterations"
	ByStep      Abscissa = "consensus-steps"
)

// mostPoints is more than a line needs.
const mostPoints = 4000

func (a Abscissa) axis() chart.Axis {
	if a == ByStep {
		return stepsAxis()
	}
	return chart.Axis{Label: "iterations", Whole: true}
}

// perIteration returns how far an iteration goes along the abscissa, on average.
func (a Abscissa) perIteration(m *se.Model) float64 {
	if a == ByStep {
		return float64(m.StepsPerRound()) / float64(m.Period())
	}
	return 1
}

// points returns the iterations to plot, and where. Against consensus steps
// they are those that end a round.
func (a Abscissa) points(m *se.Model, last int) (iterations []int, xs []float64) {
	stride := 1
	if a == ByStep {
		stride = m.Period()
	}
	stride *= 1 + last/stride/mostPoints
	for t := 0; t <= last; t += stride {
		x := t
		if a == ByStep {
			x = m.ConsensusSteps(t)
		}
		iterations = append(iterations, t)
		xs = append(xs, float64(x))
	}
	return iterations, xs
}

// curve returns an MSE in dB along the abscissa.
func (a Abscissa) curve(m *se.Model, last int, mse func(t int) float64) chart.Series {
	iterations, xs := a.points(m, last)
	series := chart.Series{X: xs}
	for _, t := range iterations {
		series.Y = append(series.Y, se.Decibels(mse(t)))
	}
	return series
}

// rateCurve returns the worst node's i-th error rate along the abscissa.
func (a Abscissa) rateCurve(m *se.Model, rates [][]prior.Rates, i int) chart.Series {
	iterations, xs := a.points(m, len(rates)-1)
	series := chart.Series{X: xs}
	for _, t := range iterations {
		series.Y = append(series.Y, worstRates(rates[t])[i])
	}
	return series
}
