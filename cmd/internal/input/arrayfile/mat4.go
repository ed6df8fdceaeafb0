package arrayfile

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"example.com/dgamp/cmd/internal/input"
)

// A mat4Header comes before each variable of a MAT-file of version 4. The name
// follows it, then the real parts, and then any imaginary parts.
type mat4Header struct {
	// Code has four decimal digits: the byte order, 0, the precision and the kind.
	Code                  int32
	Rows, Cols, Imaginary int32
	NameBytes             int32 // with a closing zero
}

const mat4HeaderBytes = 20

// The kinds of variable.
const (
	mat4Full = iota
	mat4Text
	mat4Sparse
)

// mat4Precisions gives the dtype for each value of the precision digit.
var mat4Precisions = []string{"f8", "f4", "i4", "i2", "u2", "u1"}

// A mat4Entry is a variable's header, decoded.
type mat4Entry struct {
	name              string
	kind              int32
	stored            dtype
	rows, cols, parts int
	start             int64 // of its numbers in the file
}

// isMAT4 reports whether a file starts with a plausible header. The format has no magic number to go by.
func isMAT4(head string) bool {
	_, ok := readMAT4Entry(strings.NewReader(head), 0)
	return ok
}

func readMAT4Entry(file io.ReaderAt, offset int64) (e mat4Entry, ok bool) {
	for orderDigit, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		var h mat4Header
		if binary.Read(io.NewSectionReader(file, offset, mat4HeaderBytes), order, &h) != nil {
			return mat4Entry{}, false
		}
		precision, kind := h.Code/10%10, h.Code%10
		isCode := h.Code >= 0 && int(h.Code/100) == 10*orderDigit && int(precision) < len(mat4Precisions) && kind <= mat4Sparse
		isShape := h.Rows >= 0 && h.Cols >= 0 && (h.Imaginary == 0 || h.Imaginary == 1)
		if !isCode || !isShape || h.NameBytes < 2 || h.NameBytes > maxNameBytes {
			continue
		}
		name := make([]byte, h.NameBytes)
		n, _ := file.ReadAt(name, offset+mat4HeaderBytes) // n says if it failed
		stored, _ := dtypeOf(mat4Precisions[precision], order)
		e = mat4Entry{
			name: beforeZero(name), kind: kind, stored: stored, rows: int(h.Rows), cols: int(h.Cols), parts: 1 + int(h.Imaginary),
			start: offset + mat4HeaderBytes + int64(n),
		}
		return e, n == len(name) && name[0] != 0 && name[n-1] == 0
	}
	return mat4Entry{}, false
}

func beforeZero(text []byte) string {
	before, _, _ := strings.Cut(string(text), "\x00")
	return before
}

func listMAT4(s input.Source) ([]variable, error) {
	var variables []variable
	for offset := int64(0); offset < s.Size; {
		e, ok := readMAT4Entry(s.Data, offset)
		bytes := product([]int{e.rows, e.cols, e.parts, e.stored.size})
		if !ok || bytes > float64(s.Size-e.start) {
			return nil, errDamaged(errors.New("a variable of this version 4 MAT-file is not whole"))
		}
		if len(variables) == maxVariables {
			return nil, errTooManyVariables
		}
		v, err := e.variable(s)
		if err != nil {
			return nil, err
		}
		variables = append(variables, v)
		offset = e.start + int64(bytes)
	}
	return variables, nil
}

// stream returns count of the variable's numbers, after skipping the first skip of them.
func (e mat4Entry) stream(s input.Source, skip, count int) *numberStream {
	start := e.start + int64(skip*e.stored.size)
	return newNumberStream(io.NewSectionReader(s.Data, start, s.Size-start), e.stored, count)
}

func (e mat4Entry) variable(s input.Source) (variable, error) {
	switch e.kind {
	case mat4Text:
		return variable{name: e.name, readErr: errMATClass("text")}, nil
	case mat4Sparse:
		return e.sparseVariable(s)
	}
	v := variable{name: e.name, sizes: []int{e.rows, e.cols}, isComplex: e.parts == complexParts, isSingle: e.stored.single}
	v.scan = func(shape stackShape, visit visitor) error {
		var values entryParts
		for part := range e.parts {
			values = append(values, e.stream(s, part*shape.entries(), shape.entries()))
		}
		return scanFull(shape, rowIndexFirst, values, visit)
	}
	return v, nil
}

// sparseVariable reads a table whose columns are rows, columns, real parts and
// perhaps imaginary parts. Its last row has the matrix's sizes.
func (e mat4Entry) sparseVariable(s input.Source) (variable, error) {
	const indexColumns = 2
	parts := e.cols - indexColumns
	if e.rows == 0 || parts < 1 || parts > complexParts || e.parts != 1 {
		return variable{}, errDamaged(errWrongCount)
	}
	count := e.rows - 1
	v := variable{name: e.name, isComplex: parts == complexParts, isSparse: true}
	for col := range indexColumns {
		size, err := e.stream(s, col*e.rows+count, 1).nextIndex(0, maxIndex)
		if err != nil {
			return variable{}, err
		}
		v.sizes = append(v.sizes, size)
	}
	v.scan = func(shape stackShape, visit visitor) error {
		var columns []*numberStream
		for col := range e.cols {
			columns = append(columns, e.stream(s, col*e.rows, count))
		}
		return coordinateList{rows: columns[0], cols: columns[1], values: columns[indexColumns:], count: count, origin: 1}.scan(shape, visit)
	}
	return v, nil
}
