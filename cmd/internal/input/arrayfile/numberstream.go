package arrayfile

import (
	"errors"
	"fmt"
	"io"
	"math"

	"example.com/dgamp/cmd/internal/input"
)

const (
	// numberBlockBytes is how much of a stream of numbers is read at a time.
	numberBlockBytes = 1 << 16
	// scanBytes bounds the memory that reading a variable needs besides its entries. That is a block and a
	// decompressor for each of a sparse matrix's four streams, or one line of text.
	scanBytes = 1 << 20
)

// errDamaged returns the error for a file that contradicts itself.
func errDamaged(cause error) error {
	return fmt.Errorf("the file is damaged or truncated (%w); save or copy it again", cause)
}

var errWrongCount = errors.New("an array's numbers do not match its shape")

// A numberStream decodes binary numbers of one type as they are needed.
type numberStream struct {
	dtype
	from          io.Reader
	remaining     int // how many have not been returned
	block, unread []byte
}

func newNumberStream(from io.Reader, kind dtype, count int) *numberStream {
	return &numberStream{dtype: kind, from: from, remaining: count, block: make([]byte, min(count*kind.size, numberBlockBytes))}
}

func (n *numberStream) next() (float64, error) {
	if len(n.unread) == 0 {
		if err := n.refill(); err != nil {
			return 0, errDamaged(err)
		}
	}
	value := n.decode(n.unread)
	n.unread = n.unread[n.size:]
	n.remaining--
	return value, nil
}

func (n *numberStream) refill() error {
	if n.remaining == 0 {
		return errWrongCount
	}
	n.unread = n.block[:min(len(n.block), n.remaining*n.size)]
	_, err := io.ReadFull(n.from, n.unread)
	return err
}

// maxIndex bounds an index, or a side of a sparse matrix, so that the product of two is an int.
const maxIndex = math.MaxInt32

// nextIndex returns the next number, which must be a whole number from first to last.
func (n *numberStream) nextIndex(first, last int) (int, error) {
	value, err := n.next()
	if err != nil {
		return 0, err
	}
	if value < float64(first) || value > float64(last) || value != math.Trunc(value) {
		return 0, errDamaged(fmt.Errorf("it has %g where an index from %d to %d belongs", value, first, last))
	}
	return int(value), nil
}

// finish reads a stream to its end, so that a decompressor verifies its checksum.
func finish(stream io.Reader) error {
	if _, err := io.Copy(io.Discard, stream); err != nil {
		return errDamaged(err)
	}
	return nil
}

// maxDeflateRatio is the most that deflate can shrink data by.
const maxDeflateRatio = 1032

var errTooLargeDecompressed = fmt.Errorf("after decompression the file is over the limit of %d GiB; save only the variables that are needed", input.MaxFileBytes>>30)

// A decompressedTotal adds up the sizes that the parts of a file declare for after decompression.
type decompressedTotal struct{ total uint64 }

func (i *decompressedTotal) add(stored, inflated uint64) error {
	if inflated > input.MaxFileBytes-i.total {
		return errTooLargeDecompressed
	}
	if inflated/maxDeflateRatio > stored {
		return errDamaged(fmt.Errorf("%d bytes cannot hold %d", stored, inflated))
	}
	i.total += inflated
	return nil
}

// An entryOrder steps from one entry of a full array to the next that is stored.
type entryOrder func(stackShape, position) position

// lastIndexFirst is the order of C.
func lastIndexFirst(s stackShape, at position) position {
	at.col, at.row, at.matrix = carry(at.col, s.cols, at.row, s.rows, at.matrix)
	return at
}

// matrixIndexFirst is the order of Fortran, in an array whose first index counts the matrices.
func matrixIndexFirst(s stackShape, at position) position {
	at.matrix, at.row, at.col = carry(at.matrix, s.depth, at.row, s.rows, at.col)
	return at
}

// rowIndexFirst is the order of MATLAB.
func rowIndexFirst(s stackShape, at position) position {
	at.row, at.col, at.matrix = carry(at.row, s.rows, at.col, s.cols, at.matrix)
	return at
}

// carry adds 1 to a number of three digits, whose low and middle digits have the given bases.
func carry(low, lowBase, middle, middleBase, high int) (int, int, int) {
	switch {
	case low+1 < lowBase:
		return low + 1, middle, high
	case middle+1 < middleBase:
		return 0, middle + 1, high
	}
	return 0, 0, high + 1
}

// entryParts has one stream for the real parts, and another for the imaginary parts if there are any. If
// the file interleaves the two parts, both are the same stream.
type entryParts []*numberStream

// visitNext passes the parts of the next entry to a visitor.
func (parts entryParts) visitNext(at position, visit visitor) error {
	for part, stream := range parts {
		value, err := stream.next()
		if err != nil {
			return err
		}
		at.part = part
		if err := visit(at, value); err != nil {
			return err
		}
	}
	return nil
}

// scanFull visits every entry of an array.
func scanFull(shape stackShape, order entryOrder, values entryParts, visit visitor) error {
	var at position
	for range shape.entries() {
		if err := values.visitNext(at, visit); err != nil {
			return err
		}
		at = order(shape, at)
	}
	return nil
}
