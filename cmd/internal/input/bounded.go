package input

import (
	"errors"
	"io"
	"math"
)

// boundedReaderAt lets only so many bytes be read, which bounds the memory of a library
// that keeps all that it reads.
type boundedReaderAt struct {
	data      io.ReaderAt
	remaining int64
}

const noReadBound = math.MaxInt64

var errReadBoundReached = errors.New("a part of the file is too long")

func (r *boundedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if r.remaining <= 0 {
		return 0, errReadBoundReached
	}
	r.remaining -= int64(len(p))
	return r.data.ReadAt(p, offset)
}
