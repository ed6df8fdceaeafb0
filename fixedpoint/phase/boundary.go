package phase

import (
	"cmp"
	"context"
	"slices"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

// A Boundary is a threshold line of a phase diagram, as points (X[i], Y[i]).
type Boundary struct {
	Kind fixedpoint.Kind
	X, Y []float64
}

// Boundaries traces threshold lines, in order of kind, by solving for
// the thresholds in x from lo to hi at each of the ys, which are in order. Where
// a line ends between two ys, more are put in to find its end.
func Boundaries(ctx context.Context, model func(x, y float64) (se.Model, error), lo, hi float64, ys []float64) ([]Boundary, error) {
	sections, err := Diagram{Model: model, Lo: lo, Hi: hi}.CompleteSections(ctx, ys)
	if err != nil {
		return nil, err
	}
	return Join(sections), nil
}

// Join makes lines, in order of kind, of sections that are in order of y. It continues
// each line with the threshold that has its kind, its direction and its place among those.
func Join(sections []Section) []Boundary {
	type identity struct {
		kind        fixedpoint.Kind
		easierAbove bool
		place, of   int
	}
	var lines []Boundary
	open := map[identity]int{}
	for _, row := range sections {
		next := map[identity]int{}
		for i, t := range row.Thresholds {
			id := identity{kind: t.Kind, easierAbove: t.EasierAbove}
			for j, other := range row.Thresholds {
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
			lines[k].Y = append(lines[k].Y, row.Y)
		}
		open = next
	}
	slices.SortStableFunc(lines, func(a, b Boundary) int { return cmp.Compare(a.Kind, b.Kind) })
	return lines
}
