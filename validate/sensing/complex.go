package sensing

import (
	"fmt"

	"example.com/dgamp/validate/internal/kernel"
)

// A complexDense is a complex matrix, as the real one that acts on interleaved
// vectors. It stores each entry once: a row of its table is a complex row.
type complexDense[T kernel.Float] struct {
	dense[T]
	// x and the two sums of a transposed product, as the table sees them.
	conjugate, swapped, ofReal, ofImaginary []float64
	// The parts of a block of z, and the block.
	re, im, block []float64
}

func newComplexDense[T kernel.Float](d dense[T]) *complexDense[T] {
	_, cols := d.entries.Dims()
	height := d.entries.CachedRows()
	vector := func(length int) []float64 { return make([]float64, length) }
	return &complexDense[T]{
		dense: d, conjugate: vector(cols), swapped: vector(cols), ofReal: vector(cols), ofImaginary: vector(cols),
		re: vector(height), im: vector(height), block: vector(2 * height),
	}
}

// FromComplexRows is [FromRows] for a complex matrix, each of whose entries is two
// numbers of data. The result has twice the rows and columns, and acts on vectors in that form.
func FromComplexRows(rows, cols int, data []float64, p Precision) (Matrix, error) {
	parts, err := FromRows(rows, 2*cols, data, p)
	switch d := parts.(type) {
	case *dense[float32]:
		return newComplexDense(*d), nil
	case *dense[float64]:
		return newComplexDense(*d), nil
	}
	return nil, fmt.Errorf("%w, counting real and imaginary parts as columns", err)
}

func (c *complexDense[T]) Dims() (rows, cols int) {
	rows, cols = c.entries.Dims()
	return 2 * rows, cols
}

// eachBlock calls visit with each run of rows that stays in cache, and the index in z of its first.
func (c *complexDense[T]) eachBlock(visit func(rows *kernel.Table[T], first, count int)) {
	mustBeDrawn(c.scale != 0)
	all, _ := c.entries.Dims()
	for from := 0; from < all; from += len(c.re) {
		to := min(from+len(c.re), all)
		visit(c.entries.Rows(from, to), 2*from, to-from)
	}
}

// load prepares x. A row's products with the two vectors are the parts of its entry of z.
func (c *complexDense[T]) load(x []float64) {
	mustHaveLength(x, len(c.conjugate))
	for i := 0; i < len(x); i += 2 {
		re, im := c.scale*x[i], c.scale*x[i+1]
		c.conjugate[i], c.conjugate[i+1] = re, -im
		c.swapped[i], c.swapped[i+1] = im, re
	}
}

func (c *complexDense[T]) multiply(z []float64, rows *kernel.Table[T]) {
	count := len(z) / 2
	rows.Mul(c.re[:count], c.conjugate)
	rows.Mul(c.im[:count], c.swapped)
	for i := range count {
		z[2*i], z[2*i+1] = c.re[i], c.im[i]
	}
}

func (c *complexDense[T]) gather(w []float64, rows *kernel.Table[T]) {
	count := len(w) / 2
	for i := range count {
		c.re[i], c.im[i] = w[2*i], w[2*i+1]
	}
	rows.AddTransposed(c.ofReal, c.re[:count])
	rows.AddTransposed(c.ofImaginary, c.im[:count])
}

// unload sets back to Aᴴ·w from the sums that were gathered, and clears them.
func (c *complexDense[T]) unload(back []float64) {
	mustHaveLength(back, len(c.ofReal))
	for i := 0; i < len(back); i += 2 {
		back[i] = c.scale * (c.ofReal[i] + c.ofImaginary[i+1])
		back[i+1] = c.scale * (c.ofImaginary[i] - c.ofReal[i+1])
	}
	clear(c.ofReal)
	clear(c.ofImaginary)
}

func (c *complexDense[T]) Apply(z, x []float64) {
	rows, _ := c.Dims()
	mustHaveLength(z, rows)
	c.load(x)
	c.eachBlock(func(rows *kernel.Table[T], first, count int) { c.multiply(z[first:first+2*count], rows) })
}

func (c *complexDense[T]) Pass(back, x []float64, respond func(first int, z []float64)) {
	c.load(x)
	c.eachBlock(func(rows *kernel.Table[T], first, count int) {
		z := c.block[:2*count]
		c.multiply(z, rows)
		respond(first, z)
		c.gather(z, rows)
	})
	c.unload(back)
}

func (c *complexDense[T]) applyTransposed(back, w []float64) {
	c.eachBlock(func(rows *kernel.Table[T], first, count int) { c.gather(w[first:first+2*count], rows) })
	c.unload(back)
}

func (c *complexDense[T]) parts() int { return 2 }

func (c *complexDense[T]) column(dst []float64, j, from int) {
	mustBeDrawn(c.scale != 0)
	for k := 0; k < len(dst); k += 2 {
		i := (from + k) / 2
		dst[k], dst[k+1] = c.scale*c.entries.At(i, 2*j), -c.scale*c.entries.At(i, 2*j+1)
	}
}

// turn multiplies a complex vector by i.
func turn(x []float64) {
	for i := 0; i < len(x); i += 2 {
		x[i], x[i+1] = -x[i+1], x[i]
	}
}
