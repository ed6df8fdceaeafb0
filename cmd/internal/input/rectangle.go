package input

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// patternLength is the fewest values that are unlikely to follow a pattern by chance.
const patternLength = 3

// readNumbers reads the rectangle of numbers that l locates.
func readNumbers(t *table, l layout, notes *notes) (Array, error) {
	first, err := t.record(l.top)
	if err != nil {
		return Array{}, err
	}
	a := Array{Rows: len(t.lines) - l.top, Cols: len(first.fields) - l.left}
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
	var written habits
	leftmost := make([]string, 0, a.Rows)
	for i := l.top; i < len(t.lines); i++ {
		r, err := t.record(i)
		if err != nil {
			return Array{}, err
		}
		if len(r.fields) != len(first.fields) {
			return Array{}, errRagged(r, first)
		}
		label := r.fields[0]
		if l.left > 0 && isEntry(label) && !isWhole(label) {
			return Array{}, fmt.Errorf("line %d: %s stands where the line above the data implies a row label; fill in that line's first cell", r.line, quote(label))
		}
		leftmost = append(leftmost, label)
		for j, field := range r.fields[l.left:] {
			e, err := parseEntry(field)
			if err != nil {
				return Array{}, fmt.Errorf("line %d, column %d: %w", r.line, t.margin+l.left+j+1, err)
			}
			if t.delimiter == spaces && j > 0 && mayBeOneNumber(written.last.text, field) {
				return Array{}, fmt.Errorf("line %d: %s could be one complex number or two; take the space out of one, or put commas between two", r.line, quote(written.last.text+" "+field))
			}
			a.appendEntry(e)
			written.see(cell{line: r.line, text: field}, e)
		}
	}
	if t.cutShort && written.breaksOff() {
		return Array{}, errCutShort(written.last)
	}
	if l.left == 0 && a.Cols > 1 && a.Rows >= patternLength && isIndex(leftmost) {
		notes.add("took the first column for data, although it counts the rows; delete it if it is an index")
	}
	return a, written.marks.check(t.delimiter)
}

// habits are how a table's numbers have been written so far.
type habits struct {
	marks                           decimalMarks
	last                            cell
	entries, exponents, imaginaries int
}

func (h *habits) see(c cell, e entry) {
	h.last = c
	h.entries++
	h.marks.see(cell{line: c.line, text: e.realText})
	h.marks.see(cell{line: c.line, text: e.imagText})
	if e.isComplex() {
		h.imaginaries++
	}
	if strings.ContainsAny(c.text, "eE") {
		h.exponents++
	}
}

// breaksOff reports whether the last number lacks an ending that the others have. A file
// cut inside 1.25e-05 or 1+2i still ends in a number, but a very different one.
func (h *habits) breaksOff() bool {
	nearlyAll := max(h.entries-1, patternLength)
	_, endsComplex := cutImaginaryUnit(h.last.text)
	lacksExponent := h.exponents >= nearlyAll && !fullExponent().MatchString(h.last.text)
	return !endsComplex && (lacksExponent || h.imaginaries >= nearlyAll)
}

var fullExponent = pattern.New(`[eE][-+]?\d\d+$`)

func errCutShort(last cell) error {
	return fmt.Errorf("line %d: the file ends at %s, which is shorter than the numbers before it, so it looks truncated; save it again, or end the line if it is whole",
		last.line, quote(last.text))
}

func errRagged(r, model record) error {
	return fmt.Errorf("line %d ends at column %d, but line %d at column %d; make the rows equally long, and check that the file is not truncated",
		r.line, len(r.fields), model.line, len(model.fields))
}
