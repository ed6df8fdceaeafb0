package arrayfile

import (
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/matfile"
)

// A matArray is an array in a Level 5 MAT-file.
type matArray struct {
	record      matRecord
	recordBytes int64 // after decompression
	depth       int   // how many structs and cell arrays hold it
	parent      *container

	name                 string
	class                matfile.Class
	isComplex, isLogical bool
	sizes                []int
	start, end           int64 // of its contents in the record
}

// readHeader reads the flags, the sizes and the name that follow an array's tag.
func (a *matArray) readHeader(stream *matStream, tag matTag) error {
	if tag.kind != matfile.Matrix {
		stream.fail(errors.New("a variable is not an array"))
	}
	if tag.bytes == 0 { // as MATLAB writes an empty field or cell
		a.class = matfile.DoubleClass
		a.sizes = []int{0, 0}
		return stream.err
	}
	a.end = tag.end
	flags := stream.element(a.end, 2*wordBytes)
	if len(flags) < wordBytes {
		stream.fail(errors.New("an array has no class"))
		return stream.err
	}
	word := stream.order.Uint32(flags)
	a.class = matfile.Class(word)
	a.isComplex = word&matfile.ComplexFlag != 0
	a.isLogical = word&matfile.LogicalFlag != 0
	if a.class != matfile.OpaqueClass {
		a.sizes = stream.integers(a.end)
	}
	name := stream.element(a.end, maxNameBytes)
	if a.depth == 0 {
		a.name = beforeZero(name)
	}
	a.start = stream.offset
	// Octave gives a sparse logical array the class of a full one, which has only one element.
	if a.isLogical && a.class == matfile.Uint8Class && a.start < a.end && stream.tag(a.end).next < a.end {
		a.class = matfile.SparseClass
	}
	return stream.err
}

func errMATClass(what string) error {
	return fmt.Errorf("the variable is %s, but numbers are needed; save a numeric array", what)
}

func (a *matArray) variable() variable {
	v := variable{name: a.name, parent: a.parent}
	switch {
	case a.class == matfile.CharClass:
		v.readErr = errMATClass("text")
		return v
	case a.class == matfile.SparseClass:
		v.isSparse = true
		v.scan = a.scanSparse
	case a.class >= matfile.DoubleClass && a.class <= matfile.Uint64Class:
		v.scan = a.scanFull
	default:
		v.readErr = fmt.Errorf("%w, such as table2array(T) or adjacency(G)", errMATClass("an object"))
		return v
	}
	v.sizes = a.sizes
	v.stacksLast = true
	v.isComplex = a.isComplex
	v.isSingle = a.class == matfile.SingleClass
	// Each entry of a full array takes a byte or more.
	lacksEntries := !v.isSparse && product(a.sizes) > float64(a.end-a.start)
	if lacksEntries || len(a.sizes) < int(matrixRank) || v.isSparse && len(a.sizes) > int(matrixRank) {
		v.readErr = errDamaged(errWrongCount)
	}
	return v
}

// The elements of a sparse array's contents. Any imaginary parts follow the real ones.
const (
	sparseRows = iota
	sparseStarts
	sparseValues
)

// openStreams opens a stream for each of the first count elements of the array's contents, and one more if
// it is complex. They are read side by side, so that none is held in memory. finish checks the record
// after they have been read.
func (a *matArray) openStreams(count int) (parts []*numberStream, finish func() error, err error) {
	if a.isComplex {
		count++
	}
	var stream *matStream
	next := a.start
	for i := range count {
		stream = a.record.open()
		stream.skipTo(next)
		tag := stream.tag(a.end)
		// MATLAB calls the values of a sparse logical array doubles, but gives each a byte.
		if a.class == matfile.SparseClass && a.isLogical && i == sparseValues && tag.bytes == int64(parts[sparseRows].remaining) {
			tag.kind = matfile.Uint8
		}
		part, err := stream.numberStream(tag)
		if err != nil {
			return nil, nil, err
		}
		parts = append(parts, part)
		next = tag.next
	}
	if next < a.end {
		return nil, nil, errDamaged(errors.New("an array has more parts than its class"))
	}
	return parts, func() error { return stream.finish(a.recordBytes) }, nil
}

func (a *matArray) scanFull(shape stackShape, visit visitor) error {
	parts, finish, err := a.openStreams(1)
	if err != nil {
		return err
	}
	if !sliceutil.All(parts, func(part *numberStream) bool { return part.remaining == shape.entries() }) {
		return errDamaged(errWrongCount)
	}
	if err := scanFull(shape, rowIndexFirst, parts, visit); err != nil {
		return err
	}
	return finish()
}

func (a *matArray) scanSparse(shape stackShape, visit visitor) error {
	parts, finish, err := a.openStreams(sparseValues + 1)
	if err != nil {
		return err
	}
	m := compressedColumns{rows: parts[sparseRows], starts: parts[sparseStarts], values: parts[sparseValues:]}
	if err := m.scan(shape, visit); err != nil {
		return err
	}
	return finish()
}
