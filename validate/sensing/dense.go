package sensing

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/kernel"
)

// dense is the matrix scale·entries. Keeping the scale apart keeps the entries
// within the range of float32.
type dense[T kernel.Float] struct {
	entries *kernel.Table[T]
	scale   float64 // 0 until there are entries
}

func (d *dense[T]) Dims() (rows, cols int) { return d.entries.Dims() }

func (d *dense[T]) Apply(z, x []float64) {
	mustBeDrawn(d.scale != 0)
	d.entries.Mul(z, x)
	floats.Scale(d.scale, z)
}

func (d *dense[T]) Pass(back, x []float64, respond func(first int, z []float64)) {
	mustBeDrawn(d.scale != 0)
	clear(back)
	d.entries.Sweep(back, x, func(first int, z []float64) {
		floats.Scale(d.scale, z)
		respond(first, z)
		floats.Scale(d.scale, z)
	})
}

func (d *dense[T]) applyTransposed(back, w []float64) {
	clear(back)
	d.entries.AddTransposed(back, w)
	floats.Scale(d.scale, back)
}

func (d *dense[T]) parts() int { return 1 }

func (d *dense[T]) row(dst []float64, i, from int) {
	mustBeDrawn(d.scale != 0)
	d.entries.Row(dst, i, from)
	floats.Scale(d.scale, dst)
}

func (d *dense[T]) column(dst []float64, j, from int) {
	mustBeDrawn(d.scale != 0)
	for k := range dst {
		dst[k] = d.scale * d.entries.At(from+k, j)
	}
}

// A stored matrix is a dense or a complexDense.
type stored interface {
	Matrix
	transposer
	readable
}

// gaussian is the Dense engine.
type gaussian[T kernel.Float] struct {
	stored
	table     *dense[T] // within it
	deviation float64
	normal    kernel.Normal
}

func newGaussian[T kernel.Float](s Spec, table newTable[T]) *gaussian[T] {
	entries := &dense[T]{entries: table(s.Cols, make([]T, s.Rows/s.parts()*s.Cols))}
	g := &gaussian[T]{stored: entries, table: entries, deviation: s.deviation()}
	if s.Complex {
		plane := newComplexDense(*entries)
		g.stored, g.table = plane, &plane.dense
	}
	return g
}

func (g *gaussian[T]) Redraw(rng *rand.Rand) {
	g.normal.Seed(rng)
	g.table.entries.Draw(&g.normal)
	g.table.scale = g.deviation
}

// FromRows returns the matrix whose entries, all finite, are in data row by
// row. Under Double it keeps data, which the caller must then leave unchanged.
func FromRows(rows, cols int, data []float64, p Precision) (Matrix, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	if rows < 1 || cols < 1 || len(data)/cols != rows || len(data)%cols != 0 {
		return nil, fmt.Errorf("sensing: %d numbers do not make a %d×%d matrix", len(data), rows, cols)
	}
	largest := 0.0
	for i, v := range data {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("sensing: the entry in row %d, column %d is %g", i/cols+1, i%cols+1, v)
		}
		largest = max(largest, math.Abs(v))
	}
	if p == Double {
		return &dense[float64]{entries: kernel.NewDouble(cols, data), scale: 1}, nil
	}

	// Dividing by a power of two rounds nothing.
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(0.5, exponent)
	entries := make([]float32, len(data))
	for i, v := range data {
		entries[i] = float32(v / scale)
	}
	return &dense[float32]{entries: kernel.NewSingle(cols, entries), scale: scale}, nil
}
