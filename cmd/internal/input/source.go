package input

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
)

var errTooLarge = fmt.Errorf("the file is over the limit of %d GiB", maxFileBytes>>30)

// blockBytes is how much is read at a time: enough to make system calls cheap.
const blockBytes = 1 << 20

// headBytes is how much of a file is looked at to tell its format.
const headBytes = 1 << 16

// A source is a file's bytes, which can be read more than once. Those of a
// regular file stay on the disk until they are wanted.
type source struct {
	data io.ReaderAt
	size int64
	// memory is how many bytes a reader may take, and buffered is how many of them
	// the source itself has taken.
	memory, buffered float64
	// selector is the name that followed the path, if one did.
	selector string
}

// unlimited is the memory of a source with no bound but the limits on files.
var unlimited = math.Inf(1)

// load opens a file or a pipe, and parses it. Its errors start with label.
func load[T any](path, label string, memory float64, parse func(source) (T, error)) (T, error) {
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

func newSource(file *os.File, memory float64) (source, error) {
	info, err := file.Stat()
	switch {
	case err != nil:
		return source{}, err
	case info.IsDir():
		return source{}, errors.New("it is a directory")
	case info.Size() > maxFileBytes:
		return source{}, errTooLarge
	case info.Mode().IsRegular() && info.Size() > 0: // some special files claim to be empty
		return source{data: file, size: info.Size(), memory: memory}, nil
	}
	return readStream(file, maxFileBytes, memory)
}

// readStream reads a stream of at most limit bytes. It keeps them in blocks, because
// a buffer that grows by copying would take several times their size.
func readStream(stream io.Reader, limit int64, memory float64) (source, error) {
	var stored blocks
	s := source{memory: memory}
	for {
		if err := s.checkMemory(blockBytes); err != nil {
			return source{}, err
		}
		block := make([]byte, blockBytes)
		n, err := io.ReadFull(stream, block)
		stored = append(stored, block[:n])
		s.size += int64(n)
		s.buffered += blockBytes
		switch {
		case s.size > limit:
			return source{}, errTooLarge
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			s.data = stored
			return s, nil
		case err != nil:
			return source{}, err
		}
	}
}

// blocks are a stream's bytes. All but the last hold blockBytes.
type blocks [][]byte

func (b blocks) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := int(offset) + n
		index, within := at/blockBytes, at%blockBytes
		if index >= len(b) || within >= len(b[index]) {
			return n, io.EOF
		}
		n += copy(p[n:], b[index][within:])
	}
	return n, nil
}

// reader returns a reader at the start of the bytes.
func (s source) reader() *io.SectionReader { return io.NewSectionReader(s.data, 0, s.size) }

// head returns the first bytes.
func (s source) head() (string, error) { return s.prefix(headBytes) }

// contents returns all the bytes.
func (s source) contents() (string, error) { return s.prefix(s.size) }

func (s source) prefix(size int64) (string, error) {
	size = min(size, s.size)
	var text strings.Builder
	text.Grow(int(size))
	if _, err := io.CopyN(&text, s.reader(), size); err != nil {
		return "", fmt.Errorf("the file could not be read to its end: %w", err)
	}
	return text.String(), nil
}
