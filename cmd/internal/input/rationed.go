package input

import (
	"errors"
	"io"
	"math"
)

// rationed lets only so many bytes be read, which bounds the memory of a library
// that keeps all that it reads.
type rationed struct {
	data io.ReaderAt
	left int64
}

const unrationed = math.MaxInt64

var errRationSpent = errors.New("a part of the file is too long")

func (r *rationed) ReadAt(p []byte, offset int64) (int, error) {
	if r.left <= 0 {
		return 0, errRationSpent
	}
	r.left -= int64(len(p))
	return r.data.ReadAt(p, offset)
}
