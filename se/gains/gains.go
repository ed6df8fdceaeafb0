// Package gains says how strongly each node sees each part of the signal. That
// describes path loss, local sensing and spatial coupling alike.
//
// The signal's entries fall into groups, with shares p[c]. Node l sees group c with the
// power gain W[l,c]: those entries of its matrix have W[l,c] times the usual variance.
// Make a [Matrix] with [New] or [Coupled], and put it in the Groups of an se.Model.
package gains

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Limits on a matrix of gains.
const (
	// MaxSize is the most nodes × groups.
	MaxSize = 4_000_000
	// MinGain and MaxGain bound a gain that is not 0. They are ∓300 dB.
	MinGain = 1e-30
	MaxGain = 1e30
)

// A Matrix holds the gains W[l,c] and the groups' shares. It is never changed once it is made.
// The methods of a nil Matrix describe one group that every node sees with the gain 1.
type Matrix struct {
	rows   [][]Gain
	shares []float64
	// even is set if every gain is 1, and equalRows if all the rows are the same.
	even, equalRows bool
}

// A Gain is one that is not zero.
type Gain struct {
	Group int
	Power float64
}

// New returns the matrix with a row for each node and a column for each group, of equal shares.
func New(rows [][]float64) (*Matrix, error) {
	if len(rows) == 0 {
		return nil, errors.New("the gains have no rows; give one for each node")
	}
	groups := len(rows[0])
	if err := checkSize(len(rows), groups); err != nil {
		return nil, err
	}
	sparse := make([][]Gain, len(rows))
	for l, row := range rows {
		if len(row) != groups {
			return nil, fmt.Errorf("row %d of the gains has %d groups, and row 1 has %d; give every node a gain for each group", l+1, len(row), groups)
		}
		for c, power := range row {
			if power == 0 {
				continue
			}
			if !(power >= MinGain && power <= MaxGain) {
				return nil, fmt.Errorf("the gain of node %d for group %d is %g; give a power of 0, or from %g to %g", l+1, c+1, power, MinGain, MaxGain)
			}
			sparse[l] = append(sparse[l], Gain{Group: c, Power: power})
		}
	}
	if !slices.ContainsFunc(sparse, func(row []Gain) bool { return row != nil }) {
		return nil, errors.New("every gain is 0, so nothing is measured")
	}
	return fromRows(sparse, groups), nil
}

// Coupled returns the band of a spatially coupled system. It has nodes − width + 1 equal
// groups, and group c has the gain nodes/width at the nodes c to c + width − 1.
func Coupled(nodes, width int) (*Matrix, error) {
	if width < 1 || width > nodes {
		return nil, fmt.Errorf("a band of width %d on %d nodes; give a width from 1 to the number of nodes", width, nodes)
	}
	groups := nodes - width + 1
	if err := checkSize(nodes, groups); err != nil {
		return nil, err
	}
	rows := make([][]Gain, nodes)
	for l := range rows {
		for c := max(l-width+1, 0); c <= min(l, groups-1); c++ {
			rows[l] = append(rows[l], Gain{Group: c, Power: float64(nodes) / float64(width)})
		}
	}
	return fromRows(rows, groups), nil
}

func checkSize(nodes, groups int) error {
	if groups < 1 || groups > MaxSize/nodes {
		return fmt.Errorf("gains for %d nodes and %d groups; give at least one group, and at most %d nodes × groups", nodes, groups, MaxSize)
	}
	return nil
}

func fromRows(rows [][]Gain, groups int) *Matrix {
	w := &Matrix{rows: rows, shares: slices.Repeat([]float64{1 / float64(groups)}, groups)}
	w.equalRows = !slices.ContainsFunc(rows, func(row []Gain) bool { return !slices.Equal(row, rows[0]) })
	w.even = w.equalRows && len(rows[0]) == groups && !slices.ContainsFunc(rows[0], func(g Gain) bool { return g.Power != 1 })
	return w
}

// WithShares returns the matrix with groups of the given sizes, up to a factor.
func (w *Matrix) WithShares(sizes []float64) (*Matrix, error) {
	if len(sizes) != w.Groups() {
		return nil, fmt.Errorf("%d shares for %d groups; give one a group", len(sizes), w.Groups())
	}
	total := floats.Sum(sizes)
	if !(slices.Min(sizes) > 0 && total < math.Inf(1)) {
		return nil, errors.New("every group's share must be positive and finite")
	}
	resized := *w
	resized.shares = floats.ScaleTo(make([]float64, len(sizes)), 1/total, sizes)
	return &resized, nil
}

// Nodes returns the number of rows of a matrix that is not nil.
func (w *Matrix) Nodes() int { return len(w.rows) }

// Groups returns the number of groups.
func (w *Matrix) Groups() int {
	if w == nil {
		return 1
	}
	return len(w.shares)
}

// Share returns p[c], the part of the signal's entries that are in group c.
func (w *Matrix) Share(c int) float64 {
	if w == nil {
		return 1
	}
	return w.shares[c]
}

var wholeSignal = []Gain{{Power: 1}}

// Row returns node l's gains that are not zero, in order of group. It must not be changed.
func (w *Matrix) Row(l int) []Gain {
	if w == nil {
		return wholeSignal
	}
	return w.rows[l]
}

// At returns W[l,c].
func (w *Matrix) At(l, c int) float64 {
	row := w.Row(l)
	i, found := slices.BinarySearchFunc(row, c, func(g Gain, c int) int { return g.Group - c })
	if !found {
		return 0
	}
	return row[i].Power
}

// Even reports whether every gain is 1. The groups then all fare alike, as if there were no gains.
func (w *Matrix) Even() bool { return w == nil || w.even }

// EqualRows reports whether all nodes have the same gains.
func (w *Matrix) EqualRows() bool { return w == nil || w.equalRows }

// Unseen lists the groups that no node sees. They keep the prior's variance.
func (w *Matrix) Unseen() (groups []int) {
	if w == nil {
		return nil
	}
	seen := make([]bool, w.Groups())
	for _, row := range w.rows {
		for _, g := range row {
			seen[g.Group] = true
		}
	}
	for c := range seen {
		if !seen[c] {
			groups = append(groups, c)
		}
	}
	return groups
}

// Mean returns Σ p[c]·value(c), the mean over the signal's entries.
func (w *Matrix) Mean(value func(c int) float64) float64 {
	if w.Even() {
		return value(0)
	}
	sum := 0.0
	for c, share := range w.shares {
		sum += share * value(c)
	}
	return sum
}

// Seen returns Σ p[c]·W[l,c]·value(c). That turns the groups' MSEs into the one that node l's measurements have.
func (w *Matrix) Seen(l int, value func(c int) float64) float64 {
	if w.Even() {
		return value(0)
	}
	sum := 0.0
	for _, g := range w.rows[l] {
		sum += w.shares[g.Group] * g.Power * value(g.Group)
	}
	return sum
}

// Bounds divides a signal of n entries into consecutive groups, as nearly in proportion
// to their shares as whole entries allow. Group c is from bounds[c] up to bounds[c+1].
func (w *Matrix) Bounds(n int) (bounds []int, err error) {
	bounds = make([]int, w.Groups()+1)
	before := 0.0
	for c := range w.Groups() {
		before += w.Share(c)
		bounds[c+1] = int(math.Round(before * float64(n)))
		if bounds[c+1] == bounds[c] {
			return nil, fmt.Errorf("group %d would have none of the %d entries", c+1, n)
		}
	}
	return bounds, nil
}
