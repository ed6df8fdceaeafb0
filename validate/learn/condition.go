package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/channel"
)

// hasMean reports whether a node's rows have a common part that stands out of the
// matrix's other singular values, as it does if the entries have a mean.
func (d *Data) hasMean() bool {
	const standsOut = 1.5 // times the largest singular value of an i.i.d. matrix
	rows, cols := float64(d.Rows), float64(d.Cols)
	common := d.rowSum()
	commonPower := floats.Dot(common, common) / rows
	variance := (floats.Dot(d.Matrix, d.Matrix) - commonPower) / (rows * cols)
	edge := math.Sqrt(rows) + math.Sqrt(cols)
	return d.Rows > 2 && commonPower > standsOut*standsOut*variance*edge*edge
}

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

func (d *Data) linear() bool { return d.Channel == nil || d.Channel == channel.Linear() }

// dropMean reflects the rows and the measurements so that the first holds their
// common part, and drops it. A reflection leaves the noise white.
func (d *Data) dropMean() {
	measurements := Data{Rows: d.Rows, Matrix: d.Measurements}
	root := math.Sqrt(float64(d.Rows))
	for _, table := range []*Data{d, &measurements} {
		common := table.rowSum()
		floats.AddScaled(common, root, table.row(0))
		for i := 1; i < d.Rows; i++ {
			floats.AddScaled(table.row(i), -1/(root*(root+1)), common)
		}
	}
	d.Matrix = d.Matrix[len(d.row(0)):]
	d.Measurements = d.Measurements[len(measurements.row(0)):]
	d.Rows--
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
	scales = make([]float64, nodes[0].Cols)
	rows := 0
	for _, d := range nodes {
		rows += d.Rows
		for i := range d.Rows {
			for j, x := range d.row(i) {
				scales[j/parts] += x * x
			}
		}
	}
	mean, spread := floats.Sum(scales)/float64(len(scales)), 0.0
	for j, power := range scales {
		spread += (power/mean - 1) * (power/mean - 1) / float64(len(scales))
		scales[j] = max(math.Sqrt(power/mean), faintestColumn)
	}
	if !(math.Sqrt(spread) > evenSpread+math.Sqrt(2/float64(parts*rows))) {
		return nil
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
