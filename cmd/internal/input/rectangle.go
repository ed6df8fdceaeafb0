package input

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// minPatternLength is the fewest values that are unlikely to follow a pattern by chance.
const minPatternLength = 3

// readNumbers reads the rectangle of numbers that l locates.
func readNumbers(t *table, l layout, notes *notes) (Array, error) {
	first, err := t.record(l.top)
	if err != nil {
		return Array{}, err
	}
	columns := l.picked
	if columns == nil {
		columns = indicesFrom(l.left, len(first.fields))
	}
	a := Array{Rows: len(t.lines) - l.top, Cols: len(columns)}
	if a.Cols < 1 {
		return Array{}, fmt.Errorf("line %d has a label but no values; fill them in", first.line)
	}
	if a.Cols > maxEntries/a.Rows {
		return Array{}, fmt.Errorf("%d rows of %d values are over the limit of %d entries", a.Rows, a.Cols, maxEntries)
	}
	// A ragged file may have far fewer entries than its first row promises, and each takes two bytes.
	textBytes := 0
	for _, row := range t.lines {
		textBytes += len(row.text) + 1
	}
	a.Data = make([]float64, 0, min(a.Rows*a.Cols, textBytes/2))
	var written numberStyle
	leftmost := make([]string, 0, a.Rows)
	for i := l.top; i < len(t.lines); i++ {
		r, err := t.record(i)
		if err != nil {
			return Array{}, err
		}
		if err := l.checkWidth(r, first); err != nil {
			return Array{}, err
		}
		label := r.fields[0]
		if l.picked == nil && l.left > 0 && isFractionalOrComplex(label) {
			return Array{}, fmt.Errorf("line %d: %s stands where the line above the data implies a row label; fill in that line's first cell", r.line, quote(label))
		}
		leftmost = append(leftmost, label)
		for _, j := range columns {
			field := r.field(j)
			e, err := parseEntry(field)
			if err != nil {
				return Array{}, fmt.Errorf("line %d, column %d: %w", r.line, t.emptyLeftColumns+j+1, err)
			}
			if t.delimiter == spaces && j > l.left && mayBeOneNumber(r.field(j-1), field) {
				return Array{}, fmt.Errorf("line %d: %s could be one complex number or two; take the space out of one, or put commas between two", r.line, quote(r.field(j-1)+" "+field))
			}
			a.appendEntry(e)
			written.observe(cell{line: r.line, text: field}, e)
		}
	}
	readsLastColumn := l.picked == nil || columns[len(columns)-1] == l.width-1
	if t.lacksFinalNewline && readsLastColumn && written.looksTruncated() {
		return Array{}, errTruncatedNumber(written.last)
	}
	if written.firstTruth.line > 0 {
		notes.add(fmt.Sprintf("took true for 1 and false for 0, first on line %d", written.firstTruth.line))
	}
	if l.left == 0 && columns[0] == 0 && a.Cols > 1 && a.Rows >= minPatternLength && isIndex(leftmost) {
		notes.add("took the first column for data, although it counts the rows; delete it if it is an index")
	}
	return a, written.marks.check(t.delimiter)
}

// indicesFrom returns first, first+1, … up to but not including end.
func indicesFrom(first, end int) (indices []int) {
	for i := first; i < end; i++ {
		indices = append(indices, i)
	}
	return indices
}

// checkWidth refuses a row that is longer or shorter than the first. Where columns are
// picked by name, the others may have empty cells, so the header gives the width.
func (l layout) checkWidth(r, first record) error {
	switch {
	case l.picked == nil && len(r.fields) != len(first.fields):
		return errRagged(r, first)
	case l.picked != nil && (len(r.fields) > l.width || r.cells < l.width):
		return fmt.Errorf("line %d has %d columns, but the header implies %d; make the rows equally long, and put any text that holds the delimiter in quotes",
			r.line, max(len(r.fields), min(r.cells, l.width)), l.width)
	}
	return nil
}

// isFractionalOrComplex reports whether a field is a number that no row would have for its label.
func isFractionalOrComplex(field string) bool {
	e, err := parseEntry(field)
	return err == nil && !e.isTruth && !isWhole(field)
}

// numberStyle are how a table's numbers have been written so far.
type numberStyle struct {
	marks                           decimalMarks
	last, firstTruth                cell
	entries, exponents, imaginaries int
}

func (h *numberStyle) observe(c cell, e entry) {
	if e.isTruth {
		h.firstTruth = cmp.Or(h.firstTruth, c)
		return
	}
	h.last = c
	h.entries++
	h.marks.observe(cell{line: c.line, text: e.realText})
	h.marks.observe(cell{line: c.line, text: e.imagText})
	if e.isComplex() {
		h.imaginaries++
	}
	if strings.ContainsAny(c.text, "eE") {
		h.exponents++
	}
}

// looksTruncated reports whether the last number lacks an ending that the others have. A file
// cut inside 1.25e-05 or 1+2i still ends in a number, but a very different one.
func (h *numberStyle) looksTruncated() bool {
	nearlyAll := max(h.entries-1, minPatternLength)
	_, endsComplex := cutImaginaryUnit(h.last.text)
	lacksExponent := h.exponents >= nearlyAll && !fullExponent().MatchString(h.last.text)
	return !endsComplex && (lacksExponent || h.imaginaries >= nearlyAll)
}

var fullExponent = pattern.New(`[eE][-+]?\d\d+$`)

func errTruncatedNumber(last cell) error {
	return fmt.Errorf("line %d: the file ends at %s, which is shorter than the numbers before it, so it looks truncated; save it again, or end the line if it is whole",
		last.line, quote(last.text))
}

func errRagged(r, model record) error {
	return fmt.Errorf("line %d ends at column %d, but line %d at column %d; make the rows equally long, and check that the file is not truncated",
		r.line, len(r.fields), model.line, len(model.fields))
}
