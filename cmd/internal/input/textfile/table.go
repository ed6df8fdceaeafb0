package textfile

import (
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// A Table is delimited text without its comments and blank rows. Its lines are
// split on demand, so that a large matrix is never held as fields.
type Table struct {
	Lines []Line
	// Comments are the lines that start with # or %.
	Comments          []Line
	Delimiter         Delimiter
	EmptyLeftColumns  int  // columns on the left that are empty throughout
	LacksFinalNewline bool // the last line has no line end
}

// A Line is a line of text with its number.
type Line struct {
	Number int // in the file, from 1
	Text   string
}

// A Record is a line's fields, unquoted, up to the last that is not empty.
type Record struct {
	Line   int
	Fields []string
	Cells  int // the number of fields, counting the empty ones at the end
}

// Field returns the field in a column, which is empty beyond the last.
func (r Record) Field(column int) string {
	if column >= len(r.Fields) {
		return ""
	}
	return r.Fields[column]
}

var (
	// Excel's first line may declare the delimiter.
	declaration = pattern.New(`^"?(?i:sep)=([\t,;| ])"?[\t,; ]*$`)
	// Cells such as #N/A and #DIV/0! are data, not comments.
	errorCell = pattern.New(`^#(N/A|NV|[A-Z/0]+[!?])([\t,; ]|$)`)
	// A comment that follows data needs a space on both sides of its # or %, so "Node #1" is not one.
	inlineComment = pattern.New(`^((?:[^"]|"[^"]*")*?)[\t ][#%]+ +\pL`)
)

// The limits on delimited text.
const (
	MaxLineBytes = 1 << 26
	MaxLines     = 1 << 24
)

// ErrTooManyLines refuses text with more than [MaxLines] lines.
var ErrTooManyLines = fmt.Errorf("the file is over the limit of %d lines", MaxLines)

// maxComments is how many comments a table keeps.
const maxComments = 1 << 12

// ParseTable finds the lines of data in UTF-8 text.
func ParseTable(text string) (*Table, error) {
	lineEnds := strings.Count(text, "\n")
	if lineEnds > MaxLines {
		return nil, ErrTooManyLines
	}
	t := &Table{Lines: make([]Line, 0, lineEnds+1)}
	number := 0
	for raw := range strings.Lines(text) {
		number++
		if len(raw) > MaxLineBytes {
			return nil, fmt.Errorf("line %d is over the limit of %d MiB; use .npy", number, MaxLineBytes>>20)
		}
		content, ended := strings.CutSuffix(raw, "\n")
		if len(t.Lines) == 0 && declaration().MatchString(content) {
			t.Delimiter = Delimiter(declaration().FindStringSubmatch(content)[1])
			continue
		}
		whole := content
		content = WithoutComment(content)
		if content == "" && whole != "" && len(t.Comments) < maxComments {
			t.Comments = append(t.Comments, Line{Number: number, Text: whole})
		}
		if !isBlank(content) {
			t.Lines = append(t.Lines, Line{Number: number, Text: content})
			t.LacksFinalNewline = !ended
		}
	}
	if len(t.Lines) == 0 {
		return nil, errors.New("the file holds no data")
	}
	return t, nil
}

// WithoutComment returns a line without its comment, which starts with # or %.
func WithoutComment(text string) string {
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

// ChooseDelimiter decides how the lines are split, and reports whether it had to guess. It must be called
// before [Table.Record] or [Table.Split].
func (t *Table) ChooseDelimiter() (guessed bool) {
	guessed = t.Delimiter == ""
	if guessed {
		t.Delimiter = DetectDelimiter(t.Lines)
	}
	t.EmptyLeftColumns = MaxLineBytes
	for _, l := range t.Lines {
		t.EmptyLeftColumns = min(t.EmptyLeftColumns, t.Delimiter.leadingEmpty(l.Text))
	}
	return guessed
}

// Record splits the line with index i.
func (t *Table) Record(i int) (Record, error) { return t.Split(t.Lines[i]) }

// Split splits a line into its fields.
func (t *Table) Split(l Line) (Record, error) {
	fields, err := t.Delimiter.split(l.Text)
	if err != nil {
		return Record{}, fmt.Errorf("line %d: %w", l.Number, err)
	}
	fields = fields[min(t.EmptyLeftColumns, len(fields)):]
	if len(fields) == 0 {
		fields = []string{""}
	}
	r := Record{Line: l.Number, Fields: fields, Cells: len(fields)}
	for len(r.Fields) > 1 && r.Fields[len(r.Fields)-1] == "" {
		r.Fields = r.Fields[:len(r.Fields)-1]
	}
	return r, nil
}

// RaggedError returns the error for a row whose length differs from that of an earlier row, model.
func RaggedError(r, model Record) error {
	return fmt.Errorf("line %d ends at column %d, but line %d at column %d; make the rows equally long, and check that the file is not truncated",
		r.Line, len(r.Fields), model.Line, len(model.Fields))
}
