package input

import (
	"errors"
	"io"
	"math"
)

// BoundedReaderAt lets only so many bytes be read, which bounds the memory of a library
// that keeps all that it reads.
type BoundedReaderAt struct {
	Data      io.ReaderAt
	Remaining int64
}

const NoReadBound = math.MaxInt64

var ErrReadBoundReached = errors.New("a part of the file is too long")

func (r *BoundedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if r.Remaining <= 0 {
		return 0, ErrReadBoundReached
	}
	r.Remaining -= int64(len(p))
	return r.Data.ReadAt(p, offset)
}
