package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
)

// A LineReader reads text a line at a time, in any encoding that [Decode] knows and with any line ends. It
// holds only one line in memory.
type LineReader struct {
	scanner           *bufio.Scanner
	source            input.Source
	mostBytes         int  // in a line
	Number            int  // of the last line
	LacksFinalNewline bool // the last line had no line end
}

// NewLineReader returns a reader at the first line. A line longer than mostBytes is an error.
func NewLineReader(s input.Source, mostBytes int) (*LineReader, error) {
	head, err := s.Head()
	if err != nil {
		return nil, err
	}
	r := &LineReader{scanner: bufio.NewScanner(UTF8Reader(s, head)), source: s, mostBytes: mostBytes}
	r.scanner.Buffer(nil, mostBytes)
	r.scanner.Split(r.split)
	return r, nil
}

func (r *LineReader) split(data []byte, atEOF bool) (advance int, text []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		r.LacksFinalNewline = true
		return len(data), data, nil
	case end < 0, !atEOF && end == len(data)-1: // \n may yet follow \r
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + len("\r\n"), data[:end], nil
	}
	return end + 1, data[:end], nil
}

// Next returns the next line, without the white space around it. more is false at the end of the file or
// after an error.
func (r *LineReader) Next() (text string, more bool) {
	if !r.scanner.Scan() {
		return "", false
	}
	r.Number++
	text = r.source.WithoutInfinities(strings.TrimLeft(r.scanner.Text(), ByteOrderMark))
	return strings.TrimSpace(strings.TrimSuffix(text, dosEndOfFile)), true
}

// Err returns the error that stopped the reading, or nil if the file simply ended.
func (r *LineReader) Err() error {
	err := r.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("line %d is over the limit of %d MiB; write one entry on each line", r.Number+1, r.mostBytes>>20)
	}
	return err
}

// EndError returns the error for a file that ended before something that was expected.
func (r *LineReader) EndError(expected string) error {
	if err := r.Err(); err != nil {
		return err
	}
	return fmt.Errorf("the file ends before %s, so it is truncated; save or copy it again", expected)
}
