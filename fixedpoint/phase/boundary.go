package phase

import (
	"cmp"
	"context"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

// A Boundary is a threshold line of a phase diagram, as points (X[i], Y[i]).
type Boundary struct {
	Kind fixedpoint.Kind
	X, Y []float64
}

// A crossing is the thresholds in x at one y.
type crossing struct {
	y          float64
	thresholds []fixedpoint.Threshold
}

func (c crossing) matches(d crossing) bool {
	return slices.EqualFunc(c.thresholds, d.thresholds, func(a, b fixedpoint.Threshold) bool {
		return a.Kind == b.Kind && a.EasierAbove == b.EasierAbove
	})
}

// Boundaries traces threshold lines, in order of kind, by solving for
// the thresholds in x from lo to hi at each of the ys, which are in order. Where
// a line ends between two ys, more are put in to find its end.
func Boundaries(ctx context.Context, model func(x, y float64) (se.Model, error), lo, hi float64, ys []float64) ([]Boundary, error) {
	cross := func(y *float64) (crossing, error) {
		thresholds, err := fixedpoint.Thresholds(ctx, func(x float64) (se.Model, error) { return model(x, *y) }, lo, hi)
		return crossing{y: *y, thresholds: thresholds}, err
	}
	rows, err := iter.MapErr(ys, cross)
	const halvings = 4 // of the interval in which a line ends
	for range halvings {
		for i := len(rows) - 1; i > 0 && err == nil; i-- {
			if !rows[i].matches(rows[i-1]) {
				y := (rows[i].y + rows[i-1].y) / 2
				var mid crossing
				mid, err = cross(&y)
				rows = slices.Insert(rows, i, mid)
			}
		}
	}
	if err != nil {
		return nil, err
	}
	return join(rows), nil
}

// join continues each line with the threshold that has its kind, its direction
// and its place among those.
func join(rows []crossing) []Boundary {
	type identity struct {
		kind        fixedpoint.Kind
		easierAbove bool
		place, of   int
	}
	var lines []Boundary
	open := map[identity]int{}
	for _, row := range rows {
		next := map[identity]int{}
		for i, t := range row.thresholds {
			id := identity{kind: t.Kind, easierAbove: t.EasierAbove}
			for j, other := range row.thresholds {
				if other.Kind == t.Kind && other.EasierAbove == t.EasierAbove {
					id.of++
					if j < i {
						id.place++
					}
				}
			}
			k, ok := open[id]
			if !ok {
				k = len(lines)
				lines = append(lines, Boundary{Kind: t.Kind})
			}
			next[id] = k
			lines[k].X = append(lines[k].X, t.Value)
			lines[k].Y = append(lines[k].Y, row.y)
		}
		open = next
	}
	slices.SortStableFunc(lines, func(a, b Boundary) int { return cmp.Compare(a.Kind, b.Kind) })
	return lines
}
