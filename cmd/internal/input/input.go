// Package input reads users' files: text, arrays of numbers, and graphs.
//
// A file as a spreadsheet, MATLAB, NumPy, pandas or NetworkX saves it gives the
// same result as a clean one. Whatever is skipped or assumed on the way is
// reported in the result's Notes. What is ambiguous, ragged, truncated or not
// finite is an error. Notes and errors start with the file's path.
package input

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
)

// The limits, each checked before the memory is allocated.
const (
	maxFileBytes  = 1 << 30
	maxLineBytes  = 1 << 26 // in delimited text
	maxLines      = 1 << 24 // in delimited text
	maxEntries    = 1 << 28 // in an array
	maxGraphCells = 1 << 24
)

var errTooLarge = fmt.Errorf("the file is over the limit of %d GiB", maxFileBytes>>30)

// readFile returns the contents of a file or a pipe.
func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > maxFileBytes {
		return nil, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	contents := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := contents.ReadFrom(io.LimitReader(file, maxFileBytes+1)); err != nil {
		return nil, err
	}
	if contents.Len() > maxFileBytes {
		return nil, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	return contents.Bytes(), nil
}

// load parses a file, and puts its path before the parser's notes and error.
func load[T any](path string, parse func([]byte, *notes) (T, error)) (result T, remarks notes, err error) {
	contents, err := readFile(path)
	if err != nil {
		return result, nil, err
	}
	parsed, err := parse(contents, &remarks)
	if err != nil {
		return result, nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, remark := range remarks {
		remarks[i] = path + ": " + remark
	}
	return parsed, remarks, nil
}

// notes collects what a parser skipped or assumed.
type notes []string

func (n *notes) add(note string) { *n = append(*n, note) }

// skipped notes the lines from first to last, which stood above the data.
func (n *notes) skipped(first, last int) {
	if first == last {
		n.add(fmt.Sprintf("skipped header on line %d", first))
	} else {
		n.add(fmt.Sprintf("skipped header on lines %d to %d", first, last))
	}
}

// quote shows a user's text in a message, shortened and without control codes.
func quote(text string) string {
	const most = 40
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}
