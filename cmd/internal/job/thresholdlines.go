package job

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

// ThresholdLines is the result of [Threshold] with a second parameter.
type ThresholdLines struct {
	Setup
	// Along is the parameter that is solved for, and Across the one with a grid.
	Along, Across scenario.Axis
	// Sections has one for each value of Across, in the order given.
	Sections []phase.Section
}

// HasLines reports whether there is a second parameter, so that RunLines is to do the work.
func (t *Threshold) HasLines() bool { return len(t.Scenario.Axes) > 1 }

// RunLines solves for the thresholds at each value of the second parameter.
func (t *Threshold) RunLines(ctx context.Context) (*ThresholdLines, error) {
	setup, err := t.setup()
	if err != nil {
		return nil, err
	}
	lines := &ThresholdLines{Setup: setup, Along: setup.Axes[0], Across: setup.Axes[1]}
	meter := t.request.Observer.Track("values", len(lines.Across.Values))
	defer meter.Close()
	var mu sync.Mutex
	diagram := lines.diagram(ctx)
	diagram.Progress = func() {
		mu.Lock()
		defer mu.Unlock()
		meter.Add(1)
	}
	lines.Sections, err = diagram.Sections(ctx, lines.Across.Values)
	return lines, err
}

func (l *ThresholdLines) diagram(ctx context.Context) phase.Diagram {
	model := func(x, y float64) (se.Model, error) { return l.typicalModel(ctx, scenario.Point{x, y}) }
	return phase.Diagram{Model: model, Lo: l.Along.Values[0], Hi: l.Along.Values[1]}
}

// Lines returns the thresholds joined into lines.
func (l *ThresholdLines) Lines() []phase.Boundary {
	byValue := func(a, b phase.Section) int { return cmp.Compare(a.Y, b.Y) }
	return phase.Join(slices.SortedStableFunc(slices.Values(l.Sections), byValue))
}

// Regions returns the regions between the lines, if every model solves the pooled problem.
func (l *ThresholdLines) Regions(ctx context.Context) ([]phase.Region, error) {
	if !l.Pools() {
		return nil, nil
	}
	return regionsOf(ctx, l.diagram(ctx), l.Sections)
}
