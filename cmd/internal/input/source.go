package input

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
)

// MaxFileBytes is the limit on a file, both before and after decompression.
const MaxFileBytes = 1 << 30

var errTooLarge = fmt.Errorf("the file is over the limit of %d GiB", MaxFileBytes>>30)

// BlockBytes is how much is read at a time: enough to make system calls cheap.
const BlockBytes = 1 << 20

// HeadBytes is how much of a file is looked at to tell its format.
const HeadBytes = 1 << 16

// A Source is a file's bytes, which can be read more than once. A regular file is read from the disk as it
// is needed, and a pipe is buffered in memory.
type Source struct {
	Data io.ReaderAt
	Size int64
	// MemoryLimit is how many bytes reading the file may allocate. buffered is how many of those already hold
	// the contents of a pipe.
	MemoryLimit, buffered float64
	// Selector is the NAME of PATH:NAME, or is empty. It picks a variable, some columns or an attribute.
	Selector string
	// MinusInfinity is set if −∞ is a value, as it is of a power in dB. It is then read as [Lowest].
	MinusInfinity bool
}

// Unlimited is the memory limit of a source that is bounded only by the limits on files.
var Unlimited = math.Inf(1)

// Load opens a file or a pipe, and parses it. Its errors start with label.
func Load[T any](path, label string, memory float64, parse func(Source) (T, error)) (T, error) {
	var none T
	file, err := os.Open(path)
	if err != nil {
		return none, err
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	s, err := newSource(file, memory)
	if err != nil {
		return none, fmt.Errorf("%s: %w", label, err)
	}
	parsed, err := parse(s)
	if err != nil {
		return none, fmt.Errorf("%s: %w", label, err)
	}
	return parsed, nil
}

func newSource(file *os.File, memory float64) (Source, error) {
	info, err := file.Stat()
	switch {
	case err != nil:
		return Source{}, err
	case info.IsDir():
		return Source{}, errors.New("it is a directory")
	case info.Size() > MaxFileBytes:
		return Source{}, errTooLarge
	case info.Mode().IsRegular() && info.Size() > 0: // some special files claim to be empty
		return Source{Data: file, Size: info.Size(), MemoryLimit: memory}, nil
	}
	return readStream(file, MaxFileBytes, memory)
}

// readStream reads a stream of at most limit bytes. It keeps them in blocks, because
// a buffer that grows by copying would take several times their size.
func readStream(stream io.Reader, limit int64, memory float64) (Source, error) {
	var stored blocks
	s := Source{MemoryLimit: memory}
	for {
		if err := s.CheckMemory(BlockBytes); err != nil {
			return Source{}, err
		}
		block := make([]byte, BlockBytes)
		n, err := io.ReadFull(stream, block)
		stored = append(stored, block[:n])
		s.Size += int64(n)
		s.buffered += BlockBytes
		switch {
		case s.Size > limit:
			return Source{}, errTooLarge
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			s.Data = stored
			return s, nil
		case err != nil:
			return Source{}, err
		}
	}
}

// blocks are a stream's bytes. Every block but the last holds BlockBytes.
type blocks [][]byte

func (b blocks) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := int(offset) + n
		index, within := at/BlockBytes, at%BlockBytes
		if index >= len(b) || within >= len(b[index]) {
			return n, io.EOF
		}
		n += copy(p[n:], b[index][within:])
	}
	return n, nil
}

// Reader returns a reader at the start of the bytes.
func (s Source) Reader() *io.SectionReader { return io.NewSectionReader(s.Data, 0, s.Size) }

// Head returns the first [HeadBytes] of the file, or all of a shorter one.
func (s Source) Head() (string, error) { return s.prefix(HeadBytes) }

// Contents returns all the bytes.
func (s Source) Contents() (string, error) { return s.prefix(s.Size) }

func (s Source) prefix(size int64) (string, error) {
	size = min(size, s.Size)
	var text strings.Builder
	text.Grow(int(size))
	if _, err := io.CopyN(&text, s.Reader(), size); err != nil {
		return "", fmt.Errorf("the file could not be read to its end: %w", err)
	}
	return text.String(), nil
}
