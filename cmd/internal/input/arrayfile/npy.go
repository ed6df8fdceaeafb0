package arrayfile

import (
	"fmt"
	"io"
	"slices"

	"example.com/dgamp/cmd/internal/input"
)

func listNPY(s input.Source) ([]variable, error) {
	a, err := openNPY(s.Reader(), s.Size)
	if err != nil {
		return nil, err
	}
	return []variable{a.variable(func() (npyArray, error) { return a, nil })}, nil
}

// An npyArray is a NumPy array whose header has been read, and whose entries have not.
type npyArray struct {
	npyHeader
	kind dtype
	file io.Reader
	size int64 // of the whole file
}

func openNPY(file io.Reader, size int64) (npyArray, error) {
	header, err := readNPYHeader(file)
	if err != nil {
		return npyArray{}, err
	}
	kind, err := parseDtype(header.dtype)
	return npyArray{npyHeader: header, kind: kind, file: file, size: size}, err
}

// variable describes the array. open is called when its entries are wanted.
func (a npyArray) variable(open func() (npyArray, error)) variable {
	v := variable{sizes: append([]int{}, a.shape...), isComplex: a.kind.isComplex, isSingle: a.kind.single}
	entries := product(a.shape)
	if entries > 0 && entries <= maxEntries { // otherwise the error about its shape is more useful
		v.readErr = a.checkLength()
	}
	order := lastIndexFirst
	if a.fortran {
		order = matrixIndexFirst
	}
	v.scan = func(shape stackShape, visit visitor) error {
		opened, err := open()
		if err != nil {
			return err
		}
		if err := scanFull(shape, order, opened.values(), visit); err != nil {
			return err
		}
		return finish(opened.file)
	}
	return v
}

func (a npyArray) checkLength() error {
	needed := product(a.shape) * float64(a.kind.parts()*a.kind.size)
	present := a.size - a.bytes
	if needed == float64(present) {
		return nil
	}
	return fmt.Errorf("an array of %s takes %.0f bytes, but the file has %d, so it is truncated or holds more than one array; save it again",
		formatSizes(a.shape), needed, present)
}

// values returns the entries of an array whose length has been checked.
func (a npyArray) values() entryParts {
	stream := newNumberStream(a.file, a.kind, int(a.size-a.bytes)/a.kind.size)
	return slices.Repeat(entryParts{stream}, a.kind.parts())
}
