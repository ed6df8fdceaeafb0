package phase

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

// A Diagram is a plane of models, whose thresholds are solved for in x.
type Diagram struct {
	// Model gives the model at a point. It is called from several goroutines.
	Model func(x, y float64) (se.Model, error)
	// Lo and Hi are the ends of x.
	Lo, Hi float64
	// DiscreteY is set if there is no model between two of the ys, as for whole numbers.
	DiscreteY bool
	// Progress, if set, is called as each section is done, on any goroutine.
	Progress func()
}

// A Section is the transitions in x at one y.
type Section struct {
	Y float64
	fixedpoint.Transitions
	// Err is set if the search failed. The whole of x is then one range that is
	// fixedpoint.Unresolved.
	Err error
}

// Incomplete says why the section may lack some thresholds, if it may.
func (s Section) Incomplete() error {
	if s.Err != nil {
		return s.Err
	}
	for _, r := range s.Ranges {
		if r.Behaviour == fixedpoint.Unresolved {
			return fmt.Errorf("from %.6g to %.6g the search for fixed points %w", r.Lo, r.Hi, fixedpoint.ErrUnsettled)
		}
	}
	return nil
}

// Sections solves for the transitions at each of the ys, in parallel. One that
// fails keeps its place and says why.
func (d Diagram) Sections(ctx context.Context, ys []float64) ([]Section, error) {
	if d.Model == nil || !(d.Lo < d.Hi && d.Hi-d.Lo < math.Inf(1)) {
		return nil, errors.New("phase: a diagram needs a Model, and a finite range with its lower end first")
	}
	sections := iter.Map(ys, func(y *float64) Section { return d.section(ctx, *y) })
	return sections, ctx.Err()
}

// CompleteSections returns the sections at the ys, which are in order, and more where a line ends
// between two of them. It fails if any section may lack a threshold.
func (d Diagram) CompleteSections(ctx context.Context, ys []float64) ([]Section, error) {
	sections, err := d.Sections(ctx, ys)
	if err == nil && !d.DiscreteY {
		sections, err = d.Refine(ctx, sections)
	}
	for i := 0; err == nil && i < len(sections); i++ {
		err = sections[i].Incomplete()
	}
	return sections, err
}

func (d Diagram) section(ctx context.Context, y float64) Section {
	family := func(x float64) (se.Model, error) { return d.Model(x, y) }
	transitions, err := fixedpoint.Trace(ctx, family, d.Lo, d.Hi)
	if err != nil {
		transitions.Ranges = []fixedpoint.Range{{Lo: d.Lo, Hi: d.Hi, Behaviour: fixedpoint.Unresolved}}
	}
	if d.Progress != nil {
		d.Progress()
	}
	return Section{Y: y, Transitions: transitions, Err: err}
}

// Refine puts in more sections where a line ends between two, to find its end.
// The sections must be in order of y.
func (d Diagram) Refine(ctx context.Context, sections []Section) ([]Section, error) {
	const halvings = 4 // of the interval in which a line ends
	sections = slices.Clone(sections)
	for range halvings {
		for i := len(sections) - 1; i > 0; i-- {
			before, after := sections[i-1], sections[i]
			if !before.matches(after) && cmp.Or(before.Err, after.Err) == nil {
				sections = slices.Insert(sections, i, d.section(ctx, (before.Y+after.Y)/2))
			}
		}
	}
	return sections, ctx.Err()
}

func (s Section) matches(other Section) bool {
	return slices.EqualFunc(s.Thresholds, other.Thresholds, func(a, b fixedpoint.Threshold) bool {
		return a.Kind == b.Kind && a.EasierAbove == b.EasierAbove
	})
}
