package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// meanExcess returns the size of the rows' common part, over the largest singular value that
// an i.i.d. matrix would have without it. Entries that have a mean make it large.
func (d *Data) meanExcess() float64 {
	rows, cols := float64(d.Rows), float64(d.Cols)
	common := d.rowSum()
	commonPower := floats.Dot(common, common) / rows
	variance := (floats.Dot(d.Matrix, d.Matrix) - commonPower) / (rows * cols)
	if d.Rows <= 2 || !(variance > leastNoise*commonPower) {
		return 0
	}
	return math.Sqrt(commonPower/variance) / (math.Sqrt(rows) + math.Sqrt(cols))
}

// standingOut is the meanExcess from which the mean is shrunk.
const standingOut = 1.5

func (d *Data) row(i int) []float64 {
	width := len(d.Matrix) / d.Rows
	return d.Matrix[i*width : (i+1)*width]
}

func (d *Data) rowSum() []float64 {
	sum := make([]float64, len(d.row(0)))
	for i := range d.Rows {
		floats.Add(sum, d.row(i))
	}
	return sum
}

// shrinkMean divides the common part of the rows, and of the measurements, by a factor. The noise
// along it shrinks too, which does no harm. That part is not dropped, since only it sees a constant column.
func (d *Data) shrinkMean(factor float64) {
	measurements := Data{Rows: d.Rows, Matrix: d.Measurements}
	for _, table := range []*Data{d, &measurements} {
		sum := table.rowSum()
		for i := range d.Rows {
			floats.AddScaled(table.row(i), (1/factor-1)/float64(d.Rows), sum)
		}
	}
}

const (
	// evenSpread is a relative spread of the columns' powers that does not matter.
	evenSpread = 0.1
	// faintestColumn is the least scale. A fainter column says next to nothing of its entry.
	faintestColumn = 1e-6
)

// evenColumns divides the columns of all the nodes by their norms, relative to
// the root mean square of those, and returns them. It returns nil if chance explains how they differ.
func evenColumns(nodes []Data, parts int) (scales []float64) {
	powers, rows := columnPowers(nodes, parts)
	if !uneven(powers, parts*rows) {
		return nil
	}
	for _, power := range powers {
		scales = append(scales, max(math.Sqrt(power), faintestColumn))
	}
	for _, d := range nodes {
		for i := range d.Rows {
			row := d.row(i)
			for j := range row {
				row[j] /= scales[j/parts]
			}
		}
	}
	return scales
}

// columnPowers returns the squared norms over all the nodes' rows, relative to their mean.
func columnPowers(nodes []Data, parts int) (powers []float64, rows int) {
	powers = make([]float64, nodes[0].Cols)
	for _, d := range nodes {
		rows += d.Rows
		for i := range d.Rows {
			for j, x := range d.row(i) {
				powers[j/parts] += x * x
			}
		}
	}
	mean := stat.Mean(powers, nil)
	for j := range powers {
		powers[j] /= mean
	}
	return powers, rows
}

// uneven reports whether relative powers, each a sum of so many squares, spread by
// more than chance explains, or one of them stands out.
func uneven(powers []float64, terms int) bool {
	// The farthest of many columns gets more room than one quantity would.
	const farthestErrors = 2 * standardErrors
	chance := math.Sqrt(2 / float64(terms))
	spreads := stat.PopStdDev(powers, nil) > evenSpread+chance
	farthest := max(math.Log(floats.Max(powers)), -math.Log(floats.Min(powers)))
	standsOut := farthest > math.Log(harmlessFactor)+farthestErrors*chance
	return spreads || standsOut
}
