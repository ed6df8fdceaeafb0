package arrayfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
)

// A variable is an array in a file, whose entries have not been read.
type variable struct {
	name string // empty in a format that holds one array
	// parent is the struct or the cell array that holds the variable, or nil.
	parent *container
	sizes  []int // nil if it is not an array of numbers
	// stacksLast is set if the last of three sizes counts the matrices, as in MATLAB.
	stacksLast          bool
	isComplex, isSingle bool
	// isSparse is set if scan may leave out zeros, and may give an entry as several terms.
	isSparse bool
	// readErr says why the variable cannot be read, or is nil.
	readErr error
	scan    func(stackShape, visitor) error
}

// A visitor is called with each of an array's numbers and its position.
type visitor func(at position, value float64) error

func (v variable) String() string {
	if v.sizes == nil {
		return input.Printable(v.name) + " (not numbers)"
	}
	return fmt.Sprintf("%s (%s)", input.Printable(v.name), formatSizes(v.sizes))
}

func formatSizes(sizes []int) string {
	if len(sizes) == 0 {
		return "scalar"
	}
	texts := make([]string, len(sizes))
	for i, size := range sizes {
		texts[i] = strconv.Itoa(size)
	}
	return strings.Join(texts, "×")
}

// product multiplies sizes in floating point, so that those of a damaged file cannot overflow.
func product(sizes []int) float64 {
	entries := 1.0
	for _, size := range sizes {
		if size == 0 {
			return 0
		}
		entries *= float64(size)
	}
	return entries
}

// annotate adds the variable's name to an error, unless the user gave that name.
func (v variable) annotate(err error, named string) error {
	if err == nil || v.name == named {
		return err
	}
	return fmt.Errorf("variable %s: %w", input.Printable(v.name), err)
}

// parts returns how many real numbers an entry holds.
func (v variable) parts() int {
	if v.isComplex {
		return complexParts
	}
	return 1
}

// shape returns the variable's shape. ok is false if it has no entries, or more than three dimensions.
func (v variable) shape() (shape stackShape, ok bool) {
	sizes := v.sizes
	switch {
	case sizes == nil || len(sizes) > int(stackRank) || slices.Contains(sizes, 0):
		return stackShape{}, false
	case len(sizes) < int(stackRank):
		padded := slices.Concat(sizes, []int{1, 1})
		return stackShape{depth: 1, rows: padded[0], cols: padded[1]}, true
	case v.stacksLast:
		return stackShape{rows: sizes[0], cols: sizes[1], depth: sizes[2]}, true
	}
	return stackShape{depth: sizes[0], rows: sizes[1], cols: sizes[2]}, true
}

// maxStackDepth bounds the memory that a stack of tiny matrices takes beyond its entries.
const maxStackDepth = 1 << 20

// checkedShape refuses a shape that is not wanted, or is over the limits.
func (v variable) checkedShape(wanted requirement) (stackShape, error) {
	needed := "a vector or a matrix"
	if wanted.rank == stackRank {
		needed = "a matrix or a stack of matrices"
	}
	shape, ok := v.shape()
	limit := wanted.limit / v.parts()
	switch {
	case !ok || len(v.sizes) > int(max(wanted.rank, matrixRank)):
		return stackShape{}, fmt.Errorf("the array has shape %v, but %s with entries is needed; reshape it", v.sizes, needed)
	case product(v.sizes) > float64(limit):
		return stackShape{}, fmt.Errorf("an array of %s is over the limit of %d entries", formatSizes(v.sizes), limit)
	case shape.depth > maxStackDepth:
		return stackShape{}, fmt.Errorf("an array of %s is over the limit of %d matrices", formatSizes(v.sizes), maxStackDepth)
	case v.stacksLast && shape.depth > 1 && shape.rows != shape.cols:
		return stackShape{}, fmt.Errorf("the array is %s, but a MAT-file stacks square matrices as W(:,:,k); move the count to the last dimension", formatSizes(v.sizes))
	case wanted.rank == vectorRank:
		_, err := wanted.asVectors(shape)
		return shape, err
	}
	return shape, nil
}

func errNotVector(rows, cols int) error {
	return fmt.Errorf("the array has %d rows and %d columns, but a vector is one row or one column; save the values alone", rows, cols)
}

// maxUnboundedSparse is the most entries that a sparse matrix is expanded to if the caller sets no memory
// limit. Without it, a file of three lines could take gigabytes.
const maxUnboundedSparse = 1 << 26

// read returns the variable as full matrices. It streams the file, so only the result is held in memory.
func (v variable) read(s input.Source, wanted requirement, notes *input.Notes) ([]Array, error) {
	if v.isSparse && s.MemoryLimit == input.Unlimited {
		wanted.limit = min(wanted.limit, maxUnboundedSparse)
	}
	shape, err := v.checkedShape(wanted)
	if err != nil {
		return nil, err
	}
	parts := v.parts()
	if err := s.CheckMemory(bytesPerEntry*float64(parts*shape.entries()) + scanBytes); err != nil {
		return nil, err
	}
	data := make([]float64, parts*shape.entries())
	err = v.scan(shape, func(at position, value float64) error {
		index := parts*shape.index(at) + at.part
		if v.isSparse {
			value += data[index]
		}
		if s.MinusInfinity && math.IsInf(value, -1) {
			value = input.Lowest
		}
		if !isFinite(value) {
			return shape.errNotFinite(at, value)
		}
		data[index] = value
		return nil
	})
	if err != nil {
		return nil, err
	}
	if v.stacksLast && shape.depth > 1 {
		notes.Add(fmt.Sprintf("took %s(:,:,k) for matrix k", input.Printable(v.name)))
	}
	if wanted.rank == vectorRank {
		shape, _ = wanted.asVectors(shape) // checkedShape has returned any error
	}
	var stack []Array
	for matrix := range slices.Chunk(data, parts*shape.rows*shape.cols) {
		stack = append(stack, Array{Rows: shape.rows, Cols: shape.cols, Data: matrix, Complex: v.isComplex, Single: v.isSingle})
	}
	return stack, nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// A stackShape describes depth matrices, each of rows × cols.
type stackShape struct{ depth, rows, cols int }

// A position locates a number in a stack of matrices, counting from 0. part is 1 for an imaginary part.
type position struct{ matrix, row, col, part int }

func (s stackShape) entries() int { return s.depth * s.rows * s.cols }

func (s stackShape) isVector() bool { return s.depth == 1 && (s.rows == 1 || s.cols == 1) }

// index returns the number of entries before a position, counted row by row.
func (s stackShape) index(at position) int { return (at.matrix*s.rows+at.row)*s.cols + at.col }

func (s stackShape) errNotFinite(at position, value float64) error {
	where := fmt.Sprintf("row %d, column %d", at.row+1, at.col+1)
	if s.depth > 1 {
		where = fmt.Sprintf("matrix %d, %s", at.matrix+1, where)
	}
	return fmt.Errorf("%s: %g is not a finite number; replace it", where, value)
}
