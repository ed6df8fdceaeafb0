package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strings"
)

// A lineReader reads text a line at a time, in any encoding that decode knows and
// with any line ends. It holds only one line.
type lineReader struct {
	scanner           *bufio.Scanner
	mostBytes         int  // in a line
	number            int  // of the last line
	lacksFinalNewline bool // the last line had no line end
}

func newLineReader(s source, mostBytes int) (*lineReader, error) {
	head, err := s.head()
	if err != nil {
		return nil, err
	}
	r := &lineReader{scanner: bufio.NewScanner(s.utf8Reader(head)), mostBytes: mostBytes}
	r.scanner.Buffer(nil, mostBytes)
	r.scanner.Split(r.split)
	return r, nil
}

func (r *lineReader) split(data []byte, atEOF bool) (advance int, text []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		r.lacksFinalNewline = true
		return len(data), data, nil
	case end < 0, !atEOF && end == len(data)-1: // \n may yet follow \r
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + len("\r\n"), data[:end], nil
	}
	return end + 1, data[:end], nil
}

// next returns a line with no space around it, or more false at the end.
func (r *lineReader) next() (text string, more bool) {
	if !r.scanner.Scan() {
		return "", false
	}
	r.number++
	text = strings.TrimLeft(r.scanner.Text(), byteOrderMark)
	return strings.TrimSpace(strings.TrimSuffix(text, dosEndOfFile)), true
}

// err says why the lines ended, unless the file did.
func (r *lineReader) err() error {
	err := r.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("line %d is over the limit of %d MiB; write one entry on each line", r.number+1, r.mostBytes>>20)
	}
	return err
}

// endError says that the lines ended before something that was expected.
func (r *lineReader) endError(expected string) error {
	if err := r.err(); err != nil {
		return err
	}
	return fmt.Errorf("the file ends before %s, so it is truncated; save or copy it again", expected)
}
