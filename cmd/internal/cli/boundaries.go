package cli

import (
	"math"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// pools reports whether a model's fixed points are those of the pooled Bayes-optimal problem.
func pools(m *se.Model) bool {
	return m.BayesOptimal() && (m.Len() == 1 || m.Protocol.Weighs() || m.Protocol == network.Propagation && m.EqualNodes())
}

// boundaries solves for the threshold lines of the pooled problem, along δ if
// that is varied. A protocol that does not pool gets a line where its own MSE jumps.
func (s *sweep) boundaries(x, y plotAxis) (lines []chart.Series, err error) {
	along, across := x, y
	swapped := x.Whole || y.Name == "delta" || x.Name == "gamma"
	if swapped {
		along, across = y, x
	}
	model := func(a, b float64) (m se.Model, err error) {
		values := s.scenario.Point(0)
		if values[along.index], values[across.index] = a, b; across.Whole {
			values[across.index] = math.Round(b)
		}
		err = s.scenario.Untuned(values, &m)
		return m, err
	}
	trace := func(model func(a, b float64) (se.Model, error), style func(fixedpoint.Kind) chart.Series) error {
		boundaries, err := phase.Boundaries(s.ctx, model, along.Values[0], along.Values[len(along.Values)-1], across.crossings())
		for _, b := range boundaries {
			line := style(b.Kind)
			if line.X, line.Y = b.X, b.Y; swapped {
				line.X, line.Y = b.Y, b.X
			}
			if len(line.X) > 1 && line.Name != "" {
				lines = append(lines, line)
			}
		}
		return err
	}
	first, err := model(along.Values[0], across.Values[0])
	if err != nil || along.Whole {
		return nil, err
	}
	err = trace(func(a, b float64) (se.Model, error) {
		m, err := model(a, b)
		if err != nil {
			return m, err
		}
		return fixedpoint.Pooled(m), nil
	}, func(kind fixedpoint.Kind) chart.Series { return thresholdStyles[kind] })
	if err == nil && !pools(&first) && first.BayesOptimal() && !s.settings.Gamma.Value().Best {
		err = trace(model, func(kind fixedpoint.Kind) chart.Series {
			if kind != fixedpoint.Algorithmic {
				return chart.Series{}
			}
			return chart.Series{Name: "algorithmic, under " + first.Protocol.String(), Colour: 1}
		})
	}
	return lines, err
}

// crossings returns the values of the axis at which thresholds are solved for.
func (a plotAxis) crossings() []float64 {
	if a.Whole {
		return a.Values
	}
	const count = 40
	lo, hi := a.Values[0], a.Values[len(a.Values)-1]
	values := []float64{lo}
	for i := 1.0; i < count; i++ {
		if a.Log {
			values = append(values, lo*math.Pow(hi/lo, i/count))
		} else {
			values = append(values, lo+(hi-lo)*i/count)
		}
	}
	return append(values, hi)
}
