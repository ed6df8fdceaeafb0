package job

import (
	"context"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

// Boundaries are the threshold lines of a phase diagram.
type Boundaries struct {
	// Pooled has those of the pooled Bayes-optimal problem. If the protocol does
	// not solve that, Own has the lines on which its own MSE jumps.
	Pooled, Own []phase.Boundary
}

// Boundaries solves for the lines over two of the sweep's axes, along δ if that is one.
func (s *Sweep) Boundaries(ctx context.Context, x, y int) (Boundaries, error) {
	swapped := s.Axes[x].Whole || s.Axes[x].Name == "gamma" || s.Axes[y].Name == "delta"
	along, across := x, y
	if swapped {
		along, across = y, x
	}
	if s.Axes[along].Whole {
		return Boundaries{}, nil
	}
	trace := func(adapt func(se.Model) se.Model) ([]phase.Boundary, error) {
		model := func(a, b float64) (se.Model, error) {
			m, err := s.modelOnPlane(along, across, a, b)
			return adapt(m), err
		}
		values := s.Axes[along].Values
		lines, err := phase.Boundaries(ctx, model, slices.Min(values), slices.Max(values), crossings(s.Axes[across]))
		for i := 0; swapped && i < len(lines); i++ {
			lines[i].X, lines[i].Y = lines[i].Y, lines[i].X
		}
		return lines, err
	}
	pooled, err := trace(fixedpoint.Pooled)
	if err != nil || s.Model.Pools() || !s.Model.BayesOptimal() || s.MayStall() || s.Settings.Gamma.Value().Best {
		return Boundaries{Pooled: pooled}, err
	}
	own, err := trace(func(m se.Model) se.Model { return m })
	own = slices.DeleteFunc(own, func(b phase.Boundary) bool { return b.Kind != fixedpoint.Algorithmic })
	return Boundaries{Pooled: pooled, Own: own}, err
}

// modelOnPlane returns the model with two axes at the given values, and the rest at their first.
func (s *Sweep) modelOnPlane(along, across int, a, b float64) (m se.Model, err error) {
	if s.Axes[across].Whole {
		b = math.Round(b)
	}
	values := s.Point(0)
	values[along], values[across] = a, b
	err = s.Untuned(values, &m)
	return m, err
}

// crossingSteps is enough for a line to look smooth.
const crossingSteps = 40

// crossings returns the values of an axis at which thresholds are solved for, in order.
func crossings(axis scenario.Axis) []float64 {
	if axis.Whole {
		return slices.Compact(slices.Sorted(slices.Values(axis.Values)))
	}
	lo, hi := slices.Min(axis.Values), slices.Max(axis.Values)
	values := []float64{lo}
	for i := 1.0; i < crossingSteps; i++ {
		if axis.Log {
			values = append(values, lo*math.Pow(hi/lo, i/crossingSteps))
		} else {
			values = append(values, lo+(hi-lo)*i/crossingSteps)
		}
	}
	return append(values, hi)
}
