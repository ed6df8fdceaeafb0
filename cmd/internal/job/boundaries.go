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

// Boundaries are the threshold lines of a phase diagram, and the regions between them.
type Boundaries struct {
	// Pooled has the lines of the pooled Bayes-optimal problem. If the protocol does
	// not solve that problem, Own has the lines on which its own MSE jumps.
	Pooled, Own []phase.Boundary
	// Regions are those of the pooled problem.
	Regions []phase.Region
	// Swapped is set if what these call x is the sweep's y.
	Swapped bool
}

// Boundaries solves for the lines over two of the sweep's axes, along δ if that is one.
func (s *Sweep) Boundaries(ctx context.Context, x, y int) (b Boundaries, err error) {
	var along, across int
	along, across, b.Swapped = s.searchDirection(x, y)
	if !s.Axes[along].Continuous() {
		return b, nil
	}
	pooled := s.diagram(along, across, fixedpoint.Pooled)
	sections, err := cutAcross(ctx, pooled, s.Axes[across])
	if err != nil {
		return b, err
	}
	b.Pooled = phase.Join(sections)
	b.Regions, err = regionsOf(ctx, pooled, sections)
	if err != nil || s.Pools() || !s.BayesOptimal() || s.MayStall() || s.HasLinkBits() || s.HasBudget() || s.Settings.Gamma.Value().Best || !s.fitsEverySchedule() {
		return b, err
	}
	sections, err = cutAcross(ctx, s.diagram(along, across, asItIs), s.Axes[across])
	b.Own = slices.DeleteFunc(phase.Join(sections), func(line phase.Boundary) bool { return line.Kind != fixedpoint.Algorithmic })
	return b, err
}

// searchDirection returns the one of two axes along which thresholds are solved for, and the other.
func (s *Sweep) searchDirection(x, y int) (along, across int, swapped bool) {
	if !s.Axes[x].Continuous() || s.Axes[x].OfAlgorithm && !s.Axes[y].OfAlgorithm || s.Axes[y].Name == "delta" {
		return y, x, true
	}
	return x, y, false
}

// Pools reports whether every cell solves the pooled Bayes-optimal problem.
func (s *Setup) Pools() bool {
	return !slices.ContainsFunc(s.LayoutModels(), func(m se.Model) bool { return !m.Pools() })
}

// BayesOptimal reports whether the denoisers are Bayes-optimal in every cell.
func (s *Setup) BayesOptimal() bool {
	return !slices.ContainsFunc(s.LayoutModels(), func(m se.Model) bool { return !m.BayesOptimal() })
}

// fitsEverySchedule reports whether no cell can have a T or a J that its protocol lacks.
func (s *Sweep) fitsEverySchedule() bool {
	return !s.Varies(scenario.ProtocolAxis) || !s.Varies("T") && !s.Varies("J")
}

// diagram returns the plane of two axes, with the rest at their first values.
func (s *Sweep) diagram(along, across int, adapt func(se.Model) se.Model) phase.Diagram {
	model := func(a, b float64) (m se.Model, err error) {
		values := s.Point(0)
		values[along], values[across] = a, b
		err = s.Untuned(values, &m)
		return adapt(m), err
	}
	values := s.Axes[along].Values
	return phase.Diagram{Model: model, Lo: slices.Min(values), Hi: slices.Max(values)}
}

// cutAcross returns enough sections for smooth lines.
func cutAcross(ctx context.Context, d phase.Diagram, axis scenario.Axis) ([]phase.Section, error) {
	d.DiscreteY = !axis.Continuous()
	return d.CompleteSections(ctx, crossings(axis))
}

func regionsOf(ctx context.Context, d phase.Diagram, sections []phase.Section) (all []phase.Region, err error) {
	for _, section := range sections {
		regions, err := d.Regions(ctx, section)
		if err != nil {
			return nil, err
		}
		all = append(all, regions...)
	}
	return all, nil
}

// crossingSteps is enough for a line to look smooth.
const crossingSteps = 40

// crossings returns the values of an axis at which thresholds are solved for, in order.
func crossings(axis scenario.Axis) []float64 {
	if !axis.Continuous() {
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
