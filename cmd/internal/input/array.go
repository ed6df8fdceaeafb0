package input

import (
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/pattern"
)

// Array is a matrix of finite numbers, with at least one entry.
type Array struct {
	Rows, Cols int
	// Data is row by row. In a complex array, each entry is its real part and then
	// its imaginary part.
	Data    []float64
	Complex bool     // the file says so, even if every imaginary part is 0
	Single  bool     // the file held single or half precision
	Notes   []string // for the user to see
}

// complexParts is how many numbers of [Array.Data] a complex entry takes.
const complexParts = 2

// A rank is the most dimensions that an array may have.
type rank int

const (
	vectorRank rank = 1 + iota // one row or one column
	matrixRank
	stackRank // matrices of one shape
)

// An arrayFormat is a way to store arrays.
type arrayFormat struct {
	// mark matches the start of a file in this format.
	mark func(head string) bool
	// read returns one matrix, or for stackRank one or more.
	read func(s source, wanted rank, notes *notes) ([]Array, error)
}

// arrayFormats are tried in order.
var arrayFormats = []arrayFormat{
	{mark: isNPY, read: readNPYArrays},
	{mark: func(string) bool { return true }, read: readDelimited},
}

var (
	matrixMarketMark = pattern.New(`(?i)\A\s*%+\s*MatrixMarket`)
	errMatrixMarket  = errors.New("the Matrix Market format is not supported; save the full matrix as CSV or .npy")
)

// ReadMatrix reads a .npy file or delimited text. A one-dimensional .npy array
// is a column.
func ReadMatrix(path string) (Array, error) { return ReadMatrixWithin(path, unlimited) }

// ReadMatrixWithin is ReadMatrix with a bound on the bytes that it takes at its
// peak. A file that needs more gets a [*MemoryError], before they are taken.
func ReadMatrixWithin(path string, memory float64) (Array, error) {
	return onlyArray(readArrays(path, matrixRank, memory))
}

// ReadVector is ReadMatrix for one row or one column, and returns a column.
func ReadVector(path string) (Array, error) {
	return onlyArray(readArrays(path, vectorRank, unlimited))
}

// ReadStack reads one real matrix, or the matrices a[0], a[1], … of a
// three-dimensional .npy array a. The first has the file's notes.
func ReadStack(path string) ([]Array, error) {
	stack, err := readArrays(path, stackRank, unlimited)
	if err == nil && stack[0].Complex {
		return nil, fmt.Errorf("%s: %w", path, errComplex("mixing weights"))
	}
	return stack, err
}

func onlyArray(arrays []Array, err error) (Array, error) {
	if err != nil {
		return Array{}, err
	}
	return arrays[0], nil
}

func readArrays(path string, wanted rank, memory float64) ([]Array, error) {
	var notes notes
	arrays, err := load(path, memory, func(s source) ([]Array, error) { return parseArrays(s, wanted, &notes) })
	if err != nil {
		return nil, err
	}
	arrays[0].Notes = notes.about(path)
	return arrays, nil
}

func parseArrays(s source, wanted rank, notes *notes) ([]Array, error) {
	head, err := s.head()
	if err != nil {
		return nil, err
	}
	var format arrayFormat
	for _, format = range arrayFormats {
		if format.mark(head) {
			break
		}
	}
	arrays, err := format.read(s, wanted, notes)
	if err != nil || wanted != vectorRank {
		return arrays, err
	}
	vector := &arrays[0]
	if vector.Rows > 1 && vector.Cols > 1 {
		return nil, fmt.Errorf("the file has %d rows and %d columns, but a vector is one row or one column; save the values alone", vector.Rows, vector.Cols)
	}
	vector.Rows *= vector.Cols
	vector.Cols = 1
	return arrays, nil
}
