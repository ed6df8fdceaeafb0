package arrayfile

import (
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/input"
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

// Bytes returns the memory that the array's entries take.
func (a Array) Bytes() float64 { return bytesPerEntry * float64(len(a.Data)) }

// The limits on arrays, each checked before the memory is allocated.
const (
	maxEntries   = 1 << 28 // in an array; a complex entry counts twice
	maxVariables = 1 << 14 // in one file
	maxNameBytes = 1 << 12 // in a variable's name
)

var errTooManyVariables = fmt.Errorf("the file is over the limit of %d variables; save only those that are needed", maxVariables)

// complexParts is how many numbers of [Array.Data] a complex entry takes.
const complexParts = 2

// An arrayFormat is a file format that states the shapes of its arrays.
type arrayFormat struct {
	// matches reports whether a file that starts with head is in this format.
	matches func(head string) bool
	// list finds the arrays, without reading their entries.
	list func(input.Source) ([]variable, error)
}

// arrayFormats are tried in order. A file in none of them is delimited text.
var arrayFormats = []arrayFormat{
	{matches: isNPY, list: listNPY},
	{matches: isZip, list: listNPZ},
	{matches: isMAT5, list: listMAT5},
	{matches: isMAT4, list: listMAT4},
	{matches: isMatrixMarket, list: listMatrixMarket},
	{matches: isOctaveText, list: listOctave},
}

// listVariables returns a file's variables. isListed is false if the file is in none of arrayFormats.
func listVariables(s input.Source) (variables []variable, isListed bool, err error) {
	head, err := s.Head()
	if err != nil {
		return nil, false, err
	}
	index := slices.IndexFunc(arrayFormats, func(format arrayFormat) bool { return format.matches(head) })
	if index >= 0 {
		variables, err = arrayFormats[index].list(s)
		return variables, true, err
	}
	return nil, false, refuseUnsupportedBinary(head)
}

// ReadMatrix reads a matrix or a vector. A one-dimensional array is a column.
//
// A reference is a path, or PATH:NAME for a variable or for some columns of delimited text. With no name,
// the file must have only one variable of a fitting shape.
func ReadMatrix(reference string) (Array, error) {
	return onlyArray(readArrays(reference, requireArray(), input.Unlimited))
}

// ReadMatrixWithin is ReadMatrix with a limit on its peak memory, in bytes. A file that needs more gets an
// [*input.MemoryError] before that memory is allocated. When it chooses among several variables, it
// ignores the vectors.
func ReadMatrixWithin(reference string, memory float64) (Array, error) {
	return onlyArray(readArrays(reference, requireMatrix(), memory))
}

// ReadVectorWithin is ReadMatrixWithin for one row or one column, and returns a
// column. Among several vectors, it takes the only one of the given length.
func ReadVectorWithin(reference string, length int, memory float64) (Array, error) {
	return onlyArray(readArrays(reference, requireVector(length), memory))
}

// ReadStack reads one real matrix, or the matrices of a three-dimensional array: NumPy's a[0], a[1], … or
// MATLAB's a(:,:,1), a(:,:,2), …. They may have at most limit entries in all. The first matrix has the
// file's notes.
func ReadStack(reference string, limit int) ([]Array, error) {
	stack, err := readArrays(reference, requireStack(limit), input.Unlimited)
	if err == nil && stack[0].Complex {
		return nil, fmt.Errorf("%s: %w", reference, ComplexError("mixing weights"))
	}
	return stack, err
}

// ReadPowers is ReadMatrix for at most limit real powers. If they are in dB, they may be −∞.
func ReadPowers(reference string, inDecibels bool, limit int) (Array, error) {
	var notes input.Notes
	wanted := requireArray()
	wanted.limit = limit
	a, err := onlyArray(input.LoadReference(reference, input.Unlimited, func(s input.Source) ([]Array, error) {
		s.MinusInfinity = inDecibels
		return parseArrays(s, wanted, &notes)
	}))
	if a.Complex {
		return Array{}, fmt.Errorf("%s: %w", reference, ComplexError("powers"))
	}
	for i, value := range a.Data {
		if inDecibels && value == input.Lowest {
			a.Data[i] = math.Inf(-1)
		}
	}
	a.Notes = notes.WithPath(reference)
	return a, err
}

func onlyArray(arrays []Array, err error) (Array, error) {
	if err != nil {
		return Array{}, err
	}
	return arrays[0], nil
}

func readArrays(reference string, wanted requirement, memory float64) ([]Array, error) {
	var notes input.Notes
	arrays, err := input.LoadReference(reference, memory, func(s input.Source) ([]Array, error) { return parseArrays(s, wanted, &notes) })
	if err != nil {
		return nil, err
	}
	arrays[0].Notes = notes.WithPath(reference)
	return arrays, nil
}

func parseArrays(s input.Source, wanted requirement, notes *input.Notes) ([]Array, error) {
	variables, isListed, err := listVariables(s)
	if err != nil {
		return nil, err
	}
	if !isListed {
		return readDelimited(s, wanted, notes)
	}
	v, err := choose(variables, s.Selector, wanted, notes)
	if err != nil {
		return nil, err
	}
	arrays, err := v.read(s, wanted, notes)
	return arrays, v.annotate(err, s.Selector)
}

// A ComplexError is the error for complex data where real data are needed. Its value names what must be
// real.
type ComplexError string

func (what ComplexError) Error() string {
	return fmt.Sprintf("the array is complex, but %s must be real; save the real matrix that is meant", string(what))
}
