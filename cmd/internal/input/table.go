package input

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A table is delimited text without its comments and blank rows. Its lines are
// split on demand, so that a large matrix is never held as fields.
type table struct {
	lines     []line
	delimiter delimiter
	margin    int  // columns on the left that are empty throughout
	cutShort  bool // the last line has no line end
}

type line struct {
	number int // in the file, from 1
	text   string
}

// A record is a line's fields, unquoted, up to the last that is not empty.
type record struct {
	line   int
	fields []string
	cells  int // the number of fields, counting the empty ones at the end
}

var (
	// Excel's first line may declare the delimiter.
	declaration = regexp.MustCompile(`^"?(?i:sep)=([\t,;| ])"?[\t,; ]*$`)
	// Cells such as #N/A and #DIV/0! are data, not comments.
	errorCell = regexp.MustCompile(`^#(N/A|NV|[A-Z/0]+[!?])([\t,; ]|$)`)
	// After data, a comment needs space around its mark, unlike "Node #1".
	inlineComment = regexp.MustCompile(`^((?:[^"]|"[^"]*")*?)[\t ][#%]+ +\pL`)
	// NetworkX ends each edge with a dictionary of its attributes.
	attributes = regexp.MustCompile(`[\t,; ]\{(['"].*)?\} *$`)
)

func parseTable(contents []byte, notes *notes) (*table, error) {
	text, err := decodeTable(contents, notes)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(text, []byte("%%MatrixMarket")) {
		return nil, errors.New("the Matrix Market format is not supported; save the full matrix as CSV or .npy")
	}
	if bytes.Count(text, []byte("\n")) > maxLines {
		return nil, fmt.Errorf("the file is over the limit of %d lines", maxLines)
	}
	t, number := new(table), 0
	for raw := range strings.Lines(string(text)) {
		number++
		if len(raw) > maxLineBytes {
			return nil, fmt.Errorf("line %d is over the limit of %d MiB; use .npy", number, maxLineBytes>>20)
		}
		content, ended := strings.CutSuffix(raw, "\n")
		if len(t.lines) == 0 && declaration.MatchString(content) {
			t.delimiter = delimiter(declaration.FindStringSubmatch(content)[1])
		} else if content = withoutComment(content); !isBlank(content) {
			t.lines, t.cutShort = append(t.lines, line{number, content}), !ended
		}
	}
	if len(t.lines) == 0 {
		return nil, errors.New("the file holds no data")
	}
	return t, nil
}

func withoutComment(text string) string {
	if !strings.ContainsAny(text, "#%") {
		return text
	}
	if start := strings.TrimSpace(text); (start[0] == '#' || start[0] == '%') && !errorCell.MatchString(start) {
		return ""
	}
	if match := inlineComment.FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return text
}

// isBlank reports whether a line has only empty cells. A lone "" is not blank:
// it is how pandas writes a missing value in a single column.
func isBlank(text string) bool {
	return strings.Trim(text, "\t ,;|\"\u00a0\f") == "" && text != `""`
}

// dropAttributes removes NetworkX's dictionaries, and returns the first line
// on which one was not empty, or 0.
func (t *table) dropAttributes() (first int) {
	for i, l := range t.lines {
		if match := attributes.FindStringSubmatchIndex(l.text); match != nil {
			t.lines[i].text = l.text[:match[0]]
			if first == 0 && match[2] >= 0 {
				first = l.number
			}
		}
	}
	return first
}

// delimit settles how lines are split, and reports whether the file left that
// undeclared. It must precede any call of record.
func (t *table) delimit() (guessed bool) {
	if guessed = t.delimiter == ""; guessed {
		t.delimiter = detectDelimiter(t.lines)
	}
	t.margin = maxLineBytes
	for _, l := range t.lines {
		t.margin = min(t.margin, t.delimiter.leadingEmpty(l.text))
	}
	return guessed
}

// record splits the line with index i.
func (t *table) record(i int) (record, error) {
	l := t.lines[i]
	fields, err := t.delimiter.split(l.text)
	if err != nil {
		return record{}, fmt.Errorf("line %d: %w", l.number, err)
	}
	fields = fields[t.margin:]
	if len(fields) == 0 {
		fields = []string{""}
	}
	r := record{l.number, fields, len(fields)}
	for len(r.fields) > 1 && r.fields[len(r.fields)-1] == "" {
		r.fields = r.fields[:len(r.fields)-1]
	}
	return r, nil
}

// records splits every line of a graph's table.
func (t *table) records() ([]record, error) {
	var records []record
	cells := 0
	for i := range t.lines {
		r, err := t.record(i)
		if err != nil {
			return nil, err
		}
		if cells += r.cells; cells > maxGraphCells {
			return nil, errTooManyCells
		}
		records = append(records, r)
	}
	return records, nil
}

// count returns the number of elements that satisfy f.
func count[T any](elements []T, f func(T) bool) (n int) {
	for _, e := range elements {
		if f(e) {
			n++
		}
	}
	return n
}

// all reports whether every element satisfies f.
func all[T any](elements []T, f func(T) bool) bool {
	return !slices.ContainsFunc(elements, func(e T) bool { return !f(e) })
}
