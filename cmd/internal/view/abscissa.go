package view

import (
	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// An Abscissa is what a plot of the MSE runs along.
type Abscissa string

// The abscissas, as --against names them.
const (
	ByIteration Abscissa = "iterations"
	ByStep      Abscissa = "consensus-steps"
	ByBits      Abscissa = "bits"
)

// mostPoints is more than a line needs.
const mostPoints = 4000

func (a Abscissa) axis() chart.Axis {
	switch a {
	case ByStep:
		return stepsAxis()
	case ByBits:
		return bitsAxis()
	default:
		return chart.Axis{Label: "iterations", Whole: true}
	}
}

// perIteration returns how far an iteration goes along the abscissa, on average. For bits that is in consensus steps.
func (a Abscissa) perIteration(m *se.Model) float64 {
	if a != ByIteration {
		return float64(m.StepsPerRound()) / float64(m.Period())
	}
	return 1
}

// points returns the iterations to plot, and where. Against consensus steps or bits
// they are those that end a round. The scale of bits has no place for the start.
func (a Abscissa) points(m *se.Model, last int) (iterations []int, xs []float64) {
	stride := 1
	if a != ByIteration {
		stride = m.Period()
	}
	stride *= 1 + last/stride/mostPoints
	tariff := job.NewTariff(m)
	for t := 0; t <= last; t += stride {
		x := float64(t)
		switch {
		case a == ByStep:
			x = float64(m.ConsensusSteps(t))
		case a == ByBits && t == 0:
			continue
		case a == ByBits:
			x = tariff.After(t).Bits
		}
		iterations = append(iterations, t)
		xs = append(xs, x)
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
