package view

import (
	"cmp"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/fixedpoint/phase"
)

// A region is a cell's phase.
type region uint8

const (
	// mapSide is the most cells a side that are looked at.
	mapSide = 120
	// A label takes about these shares of the plot's width and height.
	labelWidth, labelHeight = 0.12, 0.15
	// secondLabelRoom is the clearance that a region's second label needs.
	secondLabelRoom = 0.06
	// A band is narrow if it ends within a sixteenth of the plot on both sides.
	narrowBand = 16
)

// A regionMap is a coarse copy of a field's regions.
type regionMap struct {
	field   *chart.Field
	regions []region
	nx, ny  int
}

// A spot is a cell of the map, with the largest square about it in its region.
type spot struct {
	i, k      int
	clearance float64
}

// labelRegions names each phase of a field at the cell that lies deepest in it.
// The unique phase wraps around the others, so it can get a label on each side.
func labelRegions(field *chart.Field, regions []region) (labels []chart.Label) {
	m := regionMap{field: field, regions: regions, nx: min(len(field.X), mapSide), ny: min(len(field.Y), mapSide)}
	var placed []spot
	for _, s := range m.spots() {
		kind := phase.Phase(m.at(s.i, s.k))
		if kind == phase.Unknown || slices.ContainsFunc(placed, func(label spot) bool { return m.crowds(label, s) }) {
			continue
		}
		i, k := m.cell(s.i, s.k)
		placed = append(placed, s)
		labels = append(labels, chart.Label{X: field.X[i], Y: field.Y[k], Text: kind.String(), Upright: m.inNarrowBand(s)})
	}
	return labels
}

// cell returns the field's cell at a place on the map.
func (m regionMap) cell(i, k int) (int, int) {
	return i * len(m.field.X) / m.nx, k * len(m.field.Y) / m.ny
}

func (m regionMap) at(i, k int) region {
	i, k = m.cell(i, k)
	return m.regions[i*len(m.field.Y)+k]
}

// spots returns every cell, the clearest first. The bands widen with the SNR, so
// among equals the highest has the most room.
func (m regionMap) spots() (spots []spot) {
	for i := range m.nx {
		for k := range m.ny {
			spots = append(spots, spot{i: i, k: k, clearance: m.clearance(i, k)})
		}
	}
	slices.SortStableFunc(spots, func(a, b spot) int { return cmp.Or(cmp.Compare(b.clearance, a.clearance), b.k-a.k) })
	return spots
}

func (m regionMap) clearance(i, k int) float64 {
	x := (float64(i) + 0.5) / float64(m.nx)
	y := (float64(k) + 0.5) / float64(m.ny)
	clearance := min(x, 1-x, y, 1-y) / 2 // a label needs more room from the frame
	reach := m.ny / 4                    // the most that this leaves
	for a := range m.nx {
		for b := max(k-reach, 0); b <= min(k+reach, m.ny-1); b++ {
			if m.at(a, b) != m.at(i, k) {
				clearance = min(clearance, max(distance(a, i, m.nx), distance(b, k, m.ny)))
			}
		}
	}
	return clearance
}

// crowds reports whether a label leaves no room, or no need, for one at s.
func (m regionMap) crowds(label, s spot) bool {
	if distance(label.i, s.i, m.nx) < labelWidth && distance(label.k, s.k, m.ny) < labelHeight {
		return true
	}
	sameRegion := m.at(label.i, label.k) == m.at(s.i, s.k)
	return sameRegion && (s.clearance < secondLabelRoom || m.inSight(label, s))
}

// inSight reports whether the line between two spots stays in one region, at its quarters.
func (m regionMap) inSight(a, b spot) bool {
	const parts = 4
	for part := 1; part < parts; part++ {
		rest := parts - part
		if m.at((part*a.i+rest*b.i)/parts, (part*a.k+rest*b.k)/parts) != m.at(b.i, b.k) {
			return false
		}
	}
	return true
}

func (m regionMap) inNarrowBand(s spot) bool {
	own, reach := m.at(s.i, s.k), m.nx/narrowBand
	return m.at(max(s.i-reach, 0), s.k) != own && m.at(min(s.i+reach, m.nx-1), s.k) != own
}

// distance is that between two of n cells, as a share of them all.
func distance(a, b, n int) float64 { return float64(max(a-b, b-a)) / float64(n) }
