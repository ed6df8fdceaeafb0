package job

import (
	"context"
	"slices"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

// HasMinimizer reports whether every cell describes the minimizer of a loss and a penalty.
func (s *Setup) HasMinimizer() bool {
	lacksOne := func(m se.Model) bool { return !m.HasMinimizer() }
	return s.Settings.Convex() && !s.HasBudget() && !slices.ContainsFunc(s.LayoutModels(), lacksOne)
}

func asItIs(m se.Model) se.Model { return m }

// MinimizerBoundaries is [Sweep.Boundaries] for a sweep that [Setup.HasMinimizer]. All its lines are its Own.
func (s *Sweep) MinimizerBoundaries(ctx context.Context, x, y int) (b Boundaries, err error) {
	var along, across int
	along, across, b.Swapped = s.searchDirection(x, y)
	if !s.Axes[along].Continuous() {
		return b, nil
	}
	sections, err := cutAcross(ctx, s.diagram(along, across, asItIs), s.Axes[across])
	b.Own = phase.Join(sections)
	return b, err
}

// MinimizerThresholds returns those of such a sweep along one axis, with any other at its first value.
func (s *Sweep) MinimizerThresholds(ctx context.Context, along int) ([]fixedpoint.Threshold, error) {
	values := s.Axes[along].Values
	lo, hi := slices.Min(values), slices.Max(values)
	if !s.Axes[along].Continuous() || lo == hi {
		return nil, nil
	}
	transitions, err := fixedpoint.Trace(ctx, func(value float64) (m se.Model, err error) {
		at := s.Point(0)
		at[along] = value
		err = s.Untuned(at, &m)
		return m, err
	}, lo, hi)
	return transitions.Thresholds, err
}
