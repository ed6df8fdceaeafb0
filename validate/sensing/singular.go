package sensing

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// SingularValues returns those of the matrix whose entries are in data row by row, largest
// first. It gives what spectrum.ValuesOf does, several times faster. Unlike [Factor] it does
// not go through their squares, so each is right to about 1e-15 of the largest.
func SingularValues(rows, cols int, data []float64) ([]float64, error) {
	a, err := FromRows(rows, cols, data, Double)
	if err != nil {
		return nil, err
	}
	return singularValues(a.(stored), floats.Norm(data, math.Inf(1)))
}

// ComplexSingularValues is [SingularValues] for a complex matrix, each of whose entries is two numbers of data.
func ComplexSingularValues(rows, cols int, data []float64) ([]float64, error) {
	a, err := FromComplexRows(rows, cols, data, Double)
	if err != nil {
		return nil, err
	}
	return singularValues(a.(stored), floats.Norm(data, math.Inf(1)))
}

// singularValues reduces a matrix by reflections to a triangle, and that to two diagonals.
// largest is the size of its largest entry.
func singularValues(a stored, largest float64) ([]float64, error) {
	_, exponent := math.Frexp(largest)
	unit := math.Ldexp(0.5, exponent) // dividing by a power of two rounds nothing
	values, beside := bidiagonalize(triangularize(longVectors(a, unit)))
	const workPerValue = 4
	status := gonum.Implementation{}.Dlasq1(len(values), values, beside, make([]float64, workPerValue*len(values)))
	if status != 0 {
		return nil, errors.New("sensing: the singular values did not converge")
	}
	floats.Scale(unit, values)
	return values, nil
}

// longVectors copies the rows of a wide matrix or the columns of a tall one, in the given unit.
func longVectors(a stored, unit float64) []planar {
	count, length := a.Dims()
	read := a.row
	if count > length {
		count, length, read = length, count, a.column
	}
	vectors := make([]planar, count/a.parts())
	interleaved := make([]float64, length)
	for i := range vectors {
		read(interleaved, i, 0)
		for k := range interleaved {
			interleaved[k] /= unit
		}
		vectors[i] = newPlanar(length/a.parts(), a.parts())
		vectors[i].split(interleaved)
	}
	return vectors
}

// cachedReflections is how many are applied to a row while it is in cache.
const cachedReflections = 16

// triangularize returns a square triangular matrix with the singular values of the
// given rows, in their memory. It clears them from the last one up.
func triangularize(rows []planar) []planar {
	spare := len(rows[0].re) - len(rows) // the columns that end up zero
	vector := func(i int) planar { return rows[i].head(spare + i + 1) }
	diagonal, scales := make([]complex128, len(rows)), make([]float64, len(rows))
	for end := len(rows); end > 0; end -= cachedReflections {
		first := max(end-cachedReflections, 0)
		for j, row := range slices.Backward(rows[:end]) {
			for i := end - 1; i >= max(first, j+1); i-- {
				row.head(spare+i+1).reflect(vector(i), scales[i])
			}
			if j >= first {
				diagonal[j], scales[j] = vector(j).makeReflection()
			}
		}
	}
	for i, row := range rows {
		rows[i] = row.tail(spare)
		rows[i].head(i).clear()
		rows[i].set(i, diagonal[i])
	}
	return rows
}

// bidiagonalize clears the last row of a square matrix and then its last column, and so on up. It
// returns the sizes of what is left on the diagonal and beside it, which have its singular values.
func bidiagonalize(rows []planar) (diagonal, beside []float64) {
	size := len(rows)
	diagonal, beside = make([]float64, size), make([]float64, size)
	column, sum := newPlanar(size, rows[0].parts()), newPlanar(size, rows[0].parts())
	// The last column's reflection adds −scale·column·sumᵀ, which waits for the next pass over the rows.
	scale := 0.0
	updated := func(j, length int) planar {
		row := rows[j].head(length)
		row.addScaled(complex(-scale, 0)*column.at(j), sum.head(length))
		return row
	}
	for i := size - 1; ; i-- {
		v := updated(i, i+1)
		last, rowScale := v.makeReflection()
		diagonal[i] = cmplx.Abs(last)
		if i == 0 {
			return diagonal, beside
		}
		for j := range i {
			row := updated(j, i+1)
			row.reflect(v, rowScale)
			column.set(j, row.at(i))
		}
		last, scale = column.head(i).makeReflection()
		beside[i-1] = cmplx.Abs(last)
		sum.clear()
		for j, row := range slices.Backward(rows[:i]) { // the last are still in cache
			sum.head(i).addScaled(cmplx.Conj(column.at(j)), row.head(i))
		}
	}
}
