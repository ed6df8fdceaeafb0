package input

import (
	"fmt"
	"io"
	"math"
	"slices"
)

func readNPYArrays(s source, wanted rank, _ *notes) ([]Array, error) {
	return readNPY(s, wanted, maxEntries)
}

// maxStackDepth bounds the memory that a stack of tiny matrices takes beyond its entries.
const maxStackDepth = 1 << 20

// readNPY reads a NumPy array of at most limit entries. It decodes a block at a
// time, so the file is never held beside the result.
func readNPY(s source, wanted rank, limit int) ([]Array, error) {
	file := s.reader()
	header, err := readNPYHeader(file)
	if err != nil {
		return nil, err
	}
	entry, err := parseDtype(header.dtype)
	if err != nil {
		return nil, err
	}
	shape, err := newStackShape(header.shape, wanted, limit)
	if err != nil {
		return nil, err
	}
	parts := entry.parts()
	needed := int64(parts*shape.entries()) * int64(entry.size)
	present := s.size - header.bytes
	if present != needed {
		return nil, fmt.Errorf("an array of %v takes %d bytes, but the file has %d, so it is truncated or holds more than one array; save it again",
			shape, needed, present)
	}
	blockSize := min(needed, blockBytes)
	if err := s.afford(bytesPerEntry*float64(parts*shape.entries()) + float64(blockSize)); err != nil {
		return nil, err
	}

	data := make([]float64, parts*shape.entries())
	block := make([]byte, blockSize)
	for stored := 0; stored < len(data); {
		block = block[:min(len(block), (len(data)-stored)*entry.size)]
		if _, err := io.ReadFull(file, block); err != nil {
			return nil, fmt.Errorf("the file could not be read to its end: %w", err)
		}
		for bytes := range slices.Chunk(block, entry.size) {
			index := stored / parts
			if header.fortran {
				index = shape.fromFortran(index)
			}
			value := entry.decode(bytes)
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return nil, fmt.Errorf("%s: %g is not a finite number; replace it", shape.locate(index), value)
			}
			data[parts*index+stored%parts] = value
			stored++
		}
	}
	var stack []Array
	for matrix := range slices.Chunk(data, parts*shape.rows*shape.cols) {
		stack = append(stack, Array{Rows: shape.rows, Cols: shape.cols, Data: matrix, Complex: entry.isComplex, Single: entry.single})
	}
	return stack, nil
}

// A stackShape is that of depth matrices. A vector is one matrix of one column.
type stackShape struct{ depth, rows, cols int }

func newStackShape(sizes []int, wanted rank, limit int) (stackShape, error) {
	dimensions := int(matrixRank)
	needed := "a vector or a matrix"
	if wanted == stackRank {
		dimensions = int(stackRank)
		needed = "a matrix or a stack of matrices"
	}
	if len(sizes) > dimensions || slices.Contains(sizes, 0) {
		return stackShape{}, fmt.Errorf("the array has shape %v, but %s with entries is needed; reshape it", sizes, needed)
	}
	padded := slices.Concat(sizes, []int{1, 1})
	shape := stackShape{depth: 1, rows: padded[0], cols: padded[1]}
	if len(sizes) == int(stackRank) {
		shape = stackShape{depth: sizes[0], rows: sizes[1], cols: sizes[2]}
	}
	switch {
	case shape.cols > limit/shape.rows/shape.depth:
		return stackShape{}, fmt.Errorf("an array of %v is over the limit of %d entries", shape, limit)
	case shape.depth > maxStackDepth:
		return stackShape{}, fmt.Errorf("an array of %v is over the limit of %d matrices", shape, maxStackDepth)
	}
	return shape, nil
}

func (s stackShape) entries() int { return s.depth * s.rows * s.cols }

func (s stackShape) String() string {
	if s.depth == 1 {
		return fmt.Sprintf("%d×%d", s.rows, s.cols)
	}
	return fmt.Sprintf("%d×%d×%d", s.depth, s.rows, s.cols)
}

// fromFortran returns the index in C order of an entry's index in Fortran order.
func (s stackShape) fromFortran(index int) int {
	matrix := index % s.depth
	row := index / s.depth % s.rows
	col := index / s.depth / s.rows
	return (matrix*s.rows+row)*s.cols + col
}

// locate names the entry with an index in C order, counting from 1.
func (s stackShape) locate(index int) string {
	place := fmt.Sprintf("row %d, column %d", index/s.cols%s.rows+1, index%s.cols+1)
	if s.depth == 1 {
		return place
	}
	return fmt.Sprintf("matrix %d, %s", index/s.cols/s.rows+1, place)
}
