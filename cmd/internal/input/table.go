package input

import (
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// A table is delimited text without its comments and blank rows. Its lines are
// split on demand, so that a large matrix is never held as fields.
type table struct {
	lines []line
	// comments are the lines that start with # or %.
	comments          []line
	delimiter         delimiter
	emptyLeftColumns  int  // columns on the left that are empty throughout
	lacksFinalNewline bool // the last line has no line end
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

// field returns the field in a column, which is empty beyond the last.
func (r record) field(column int) string {
	if column >= len(r.fields) {
		return ""
	}
	return r.fields[column]
}

var (
	// Excel's first line may declare the delimiter.
	declaration = pattern.New(`^"?(?i:sep)=([\t,;| ])"?[\t,; ]*$`)
	// Cells such as #N/A and #DIV/0! are data, not comments.
	errorCell = pattern.New(`^#(N/A|NV|[A-Z/0]+[!?])([\t,; ]|$)`)
	// After data, a comment needs space around its mark, unlike "Node #1".
	inlineComment = pattern.New(`^((?:[^"]|"[^"]*")*?)[\t ][#%]+ +\pL`)
)

var (
	errTooManyLines = fmt.Errorf("the file is over the limit of %d lines", maxLines)
	errTooManyCells = fmt.Errorf("the graph's file is over the limit of %d cells; an edge list is shorter than a matrix", maxGraphCells)
)

// maxComments is how many comments a table keeps.
const maxComments = 1 << 12

// parseTable finds the lines of data in UTF-8 text.
func parseTable(text string) (*table, error) {
	lineEnds := strings.Count(text, "\n")
	if lineEnds > maxLines {
		return nil, errTooManyLines
	}
	t := &table{lines: make([]line, 0, lineEnds+1)}
	number := 0
	for raw := range strings.Lines(text) {
		number++
		if len(raw) > maxLineBytes {
			return nil, fmt.Errorf("line %d is over the limit of %d MiB; use .npy", number, maxLineBytes>>20)
		}
		content, ended := strings.CutSuffix(raw, "\n")
		if len(t.lines) == 0 && declaration().MatchString(content) {
			t.delimiter = delimiter(declaration().FindStringSubmatch(content)[1])
			continue
		}
		whole := content
		content = withoutComment(content)
		if content == "" && whole != "" && len(t.comments) < maxComments {
			t.comments = append(t.comments, line{number: number, text: whole})
		}
		if !isBlank(content) {
			t.lines = append(t.lines, line{number: number, text: content})
			t.lacksFinalNewline = !ended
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
	start := strings.TrimSpace(text)
	if (start[0] == '#' || start[0] == '%') && !errorCell().MatchString(start) {
		return ""
	}
	match := inlineComment().FindStringSubmatch(text)
	if match != nil {
		return match[1]
	}
	return text
}

// isBlank reports whether a line has only empty cells. A lone "" is not blank:
// it is how pandas writes a missing value in a single column.
func isBlank(text string) bool {
	return strings.Trim(text, "\t ,;|\"\u00a0\f") == "" && text != `""`
}

// chooseDelimiter settles how lines are split, and reports whether the file left that
// undeclared. It must precede any call of record.
func (t *table) chooseDelimiter() (guessed bool) {
	guessed = t.delimiter == ""
	if guessed {
		t.delimiter = detectDelimiter(t.lines)
	}
	t.emptyLeftColumns = maxLineBytes
	for _, l := range t.lines {
		t.emptyLeftColumns = min(t.emptyLeftColumns, t.delimiter.leadingEmpty(l.text))
	}
	return guessed
}

// record splits the line with index i.
func (t *table) record(i int) (record, error) { return t.split(t.lines[i]) }

func (t *table) split(l line) (record, error) {
	fields, err := t.delimiter.split(l.text)
	if err != nil {
		return record{}, fmt.Errorf("line %d: %w", l.number, err)
	}
	fields = fields[min(t.emptyLeftColumns, len(fields)):]
	if len(fields) == 0 {
		fields = []string{""}
	}
	r := record{line: l.number, fields: fields, cells: len(fields)}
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
		cells += r.cells
		if cells > maxGraphCells {
			return nil, errTooManyCells
		}
		records = append(records, r)
	}
	return records, nil
}
