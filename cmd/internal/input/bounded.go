package input

import (
	"errors"
	"io"
	"math"
)

// A BoundedReaderAt fails once it has read a given number of bytes. That bounds the memory of a library
// that keeps all that it reads.
type BoundedReaderAt struct {
	Data      io.ReaderAt
	Remaining int64
}

// NoReadBound is the value of [BoundedReaderAt.Remaining] that lets any number of bytes be read.
const NoReadBound = math.MaxInt64

// ErrReadBoundReached is the error of a [BoundedReaderAt] that has no bytes remaining.
var ErrReadBoundReached = errors.New("a part of the file is too long")

// ReadAt reads from the data, and counts the bytes against the bound.
func (r *BoundedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if r.Remaining <= 0 {
		return 0, ErrReadBoundReached
	}
	r.Remaining -= int64(len(p))
	return r.Data.ReadAt(p, offset)
}
