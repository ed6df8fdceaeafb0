package arrayfile

import (
	"errors"
	"fmt"
)

// ReadMeasurementsWithin is ReadVectorWithin for the measurements of a matrix with so many rows and columns.
// It also takes a block, which has the matrix's rows and a column for each vector. With no name it
// takes a block only from a file that holds no vector.
func ReadMeasurementsWithin(reference string, rows, cols int, memory float64) (Array, error) {
	wanted := requireVector(rows)
	wanted.blockRows = rows
	wanted.otherwise = []shapeTest{{
		noun: fmt.Sprintf("vector, or block of %d rows", rows),
		// An array of the matrix's own shape is likely to be that matrix.
		fits: func(s stackShape) bool { return s.depth == 1 && s.rows == rows && s.cols != cols },
	}}
	return onlyArray(readArrays(reference, wanted, memory))
}

// asVectors returns the shape in which an array is read where a vector is wanted: one column, or else a block.
func (wanted requirement) asVectors(shape stackShape) (stackShape, error) {
	switch {
	case shape.rows == wanted.blockRows:
		return shape, nil
	case shape.isVector():
		return stackShape{depth: 1, rows: shape.entries(), cols: 1}, nil
	case wanted.blockRows == 0:
		return shape, errNotVector(shape.rows, shape.cols)
	case shape.cols == wanted.blockRows:
		return shape, fmt.Errorf("the array has %d rows and %d columns, but a block of vectors has the matrix's %[2]d rows, and a column for each vector; transpose it", shape.rows, shape.cols)
	}
	return shape, fmt.Errorf("the array has %d rows and %d columns, but a vector is one row or one column, and a block of vectors has the matrix's %d rows; save the values alone",
		shape.rows, shape.cols, wanted.blockRows)
}

// tableAsVectors is asVectors for delimited text, where a column of row numbers could pass for a vector.
func (wanted requirement) tableAsVectors(a Array) (Array, error) {
	shape, err := wanted.asVectors(stackShape{depth: 1, rows: a.Rows, cols: a.Cols})
	if err == nil && shape.cols > 1 && a.countsRows() {
		err = errors.New("its first column counts the rows, so it could be an index or a vector; save the values alone")
	}
	if err != nil {
		return a, fmt.Errorf("%w, or pick one column by its heading, as in FILE:NAME", err)
	}
	a.Rows, a.Cols = shape.rows, shape.cols
	return a, nil
}

// countsRows reports whether the first column is 0, 1, 2, … or 1, 2, 3, ….
func (a Array) countsRows() bool {
	width, first := len(a.Data)/a.Rows, a.Data[0]
	for i := range a.Rows {
		if a.Data[i*width] != first+float64(i) {
			return false
		}
	}
	return a.Rows > 1 && (first == 0 || first == 1)
}
