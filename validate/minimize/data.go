package minimize

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/sensing"
)

// Data are the rows and the measurements of all the nodes together. They are not safe for concurrent use.
type Data struct {
	rows, cols int
	matrices   []sensing.Matrix
	y          []float64
	// entries holds the matrix row by row, or is nil if only its products are known.
	entries []float64
	// columns has the norm of each column, and norm is a bound on the largest singular value, or 0 until one is needed.
	columns []float64
	norm    float64
	// unpenalized is the number of last entries that have no penalty.
	unpenalized int
	scratch     []float64
}

// FromRows returns the data of a matrix whose entries are given row by row, and which it keeps. With
// intercept set, the estimate gains a last entry that is added to every z and has no penalty.
func FromRows(entries []float64, cols int, measurements []float64, intercept bool) (*Data, error) {
	d := &Data{rows: len(measurements), cols: cols, y: measurements, entries: entries}
	if cols < 1 || d.rows < 1 || len(entries) != d.rows*cols {
		return nil, fmt.Errorf("%d entries do not make a matrix of %d columns with a row for each of %d measurements", len(entries), cols, d.rows)
	}
	if row := slices.IndexFunc(measurements, func(y float64) bool { return !(math.Abs(y) < math.Inf(1)) }); row >= 0 {
		return nil, fmt.Errorf("measurement %d is %g", row+1, measurements[row])
	}
	if intercept {
		d.cols, d.unpenalized = cols+1, 1
		d.entries = make([]float64, 0, d.rows*d.cols)
		for row := range slices.Chunk(entries, cols) {
			d.entries = append(append(d.entries, row...), 1)
		}
	}
	matrix, err := sensing.FromRows(d.rows, d.cols, d.entries, sensing.Double)
	if err != nil {
		return nil, err
	}
	d.matrices = []sensing.Matrix{matrix}
	d.columns = make([]float64, d.cols)
	for i, entry := range d.entries {
		d.columns[i%d.cols] += entry * entry
	}
	for j, square := range d.columns {
		d.columns[j] = math.Sqrt(square)
		if square == 0 { // any scale will do for a column that measures nothing
			d.columns[j] = 1
		}
	}
	return d, nil
}

// FromGaussian returns the data of nodes whose matrices have independent Gaussian entries.
func FromGaussian(nodes []gamp.Node) *Data {
	const safeMargin = 5 // standard deviations, by which the largest singular value may exceed its limit
	d := new(Data)
	var column, largest float64
	for _, node := range nodes {
		_, d.cols = node.Matrix.Dims()
		d.matrices = append(d.matrices, node.Matrix)
		d.y = append(d.y, node.Measurements...)
		column += float64(len(node.Measurements)) * node.EntryVariance
		largest = max(largest, node.EntryVariance)
	}
	d.rows = len(d.y)
	d.columns = slices.Repeat([]float64{math.Sqrt(column)}, d.cols)
	d.norm = math.Sqrt(column) + math.Sqrt(largest)*(math.Sqrt(float64(d.cols))+safeMargin)
	return d
}

// Dims returns the size of the matrix, with the column of any intercept.
func (d *Data) Dims() (rows, cols int) { return d.rows, d.cols }

// pass is [sensing.Matrix.Pass] for all the rows.
func (d *Data) pass(back, x []float64, respond func(first int, z []float64)) {
	if d.scratch == nil {
		d.scratch = make([]float64, d.cols)
	}
	clear(back)
	offset := 0
	for _, matrix := range d.matrices {
		matrix.Pass(d.scratch, x, func(first int, z []float64) { respond(offset+first, z) })
		floats.Add(back, d.scratch)
		rows, _ := matrix.Dims()
		offset += rows
	}
}

// apply sets z to A·x.
func (d *Data) apply(z, x []float64) {
	for _, matrix := range d.matrices {
		rows, _ := matrix.Dims()
		matrix.Apply(z[:rows], x)
		z = z[rows:]
	}
}

// largestSingularValue returns a bound on it. Where none is known, it adds a margin to the result of the power method.
func (d *Data) largestSingularValue() float64 {
	const steps, margin = 40, 1.1
	if d.norm > 0 {
		return d.norm
	}
	rng := rand.New(rand.NewPCG(1, 1))
	x, image := make([]float64, d.cols), make([]float64, d.cols)
	for j := range x {
		x[j] = rng.NormFloat64()
	}
	for range steps {
		floats.Scale(1/floats.Norm(x, 2), x)
		d.pass(image, x, func(int, []float64) {})
		x, image = image, x
	}
	d.norm = margin * math.Sqrt(floats.Norm(x, 2))
	return d.norm
}

// stored returns the same data with every entry of the matrix at hand.
func (d *Data) stored() *Data {
	if d.entries != nil {
		return d
	}
	entries := make([]float64, d.rows*d.cols)
	unit, column := make([]float64, d.cols), make([]float64, d.rows)
	for j := range unit {
		unit[j] = 1
		d.apply(column, unit)
		unit[j] = 0
		for i, entry := range column {
			entries[i*d.cols+j] = entry
		}
	}
	whole := *d
	whole.entries = entries
	if matrix, err := sensing.FromRows(d.rows, d.cols, entries, sensing.Double); err == nil { // or the old products still serve
		whole.matrices = []sensing.Matrix{matrix}
	}
	return &whole
}

// newtonBytes returns the memory that Newton's method adds to the data.
func (d *Data) newtonBytes() float64 {
	const (
		wordBytes = 8
		squares   = 3 // the Gram matrix, its copy and its factor
		// Finding a matrix's entries fills the tables of a matrix-free one too.
		copies = 3
	)
	short := float64(min(d.rows, d.cols))
	words := squares * short * short
	if d.entries == nil {
		words += copies * float64(d.rows) * float64(d.cols)
	}
	return wordBytes * words
}
