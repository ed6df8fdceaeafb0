package cli

import (
	"cmp"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/fixedpoint/phase"
)

// A region is a cell's phase.
type region uint8

// labelRegions names each phase of a field at the cell that lies deepest in it.
// The unique phase wraps around the others, so it can get a label on each side.
func labelRegions(field *chart.Field, regions []region) (labels []chart.Label) {
	const most = 120 // cells a side that are looked at
	nx, ny := min(len(field.X), most), min(len(field.Y), most)
	cell := func(i, k int) (int, int) { return i * len(field.X) / nx, k * len(field.Y) / ny }
	at := func(i, k int) region {
		i, k = cell(i, k)
		return regions[i*len(field.Y)+k]
	}
	// A spot is a cell, its place as shares of the plot, and the largest square about it.
	type spot struct {
		i, k            int
		x, y, clearance float64
	}
	var spots []spot
	for i := range nx {
		for k := range ny {
			s := spot{i: i, k: k, x: (float64(i) + 0.5) / float64(nx), y: (float64(k) + 0.5) / float64(ny)}
			s.clearance = min(s.x, 1-s.x, s.y, 1-s.y) / 2 // a label needs more room from the frame
			for a := range nx {
				for b := max(k-ny/4, 0); b < min(k+ny/4+1, ny); b++ {
					if at(a, b) != at(i, k) {
						s.clearance = min(s.clearance, max(distance(a, i, nx), distance(b, k, ny)))
					}
				}
			}
			spots = append(spots, s)
		}
	}
	// The bands widen with the SNR, so among equals the highest spot has the most room.
	slices.SortStableFunc(spots, func(a, b spot) int { return cmp.Or(cmp.Compare(b.clearance, a.clearance), b.k-a.k) })
	var placed []spot
	for _, s := range spots {
		kind := at(s.i, s.k)
		taken := slices.ContainsFunc(placed, func(p spot) bool {
			apart := at((p.i+s.i)/2, (p.k+s.k)/2) != kind || at((3*p.i+s.i)/4, (3*p.k+s.k)/4) != kind || at((p.i+3*s.i)/4, (p.k+3*s.k)/4) != kind
			overlaps := distance(p.i, s.i, nx) < 0.12 && distance(p.k, s.k, ny) < 0.15
			return overlaps || at(p.i, p.k) == kind && (!apart || s.clearance < 0.06)
		})
		if !taken && phase.Phase(kind) != phase.Unknown {
			i, k := cell(s.i, s.k)
			// In a narrow upright band the text runs along it.
			upright := at(max(s.i-nx/16, 0), s.k) != kind && at(min(s.i+nx/16, nx-1), s.k) != kind
			placed, labels = append(placed, s), append(labels, chart.Label{X: field.X[i], Y: field.Y[k], Text: phase.Phase(kind).String(), Upright: upright})
		}
	}
	return labels
}

// distance is that between two of n cells, as a share of them all.
func distance(a, b, n int) float64 { return float64(max(a-b, b-a)) / float64(n) }
