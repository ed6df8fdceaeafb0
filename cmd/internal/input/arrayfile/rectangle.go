package arrayfile

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// minPatternLength is the fewest values that are unlikely to follow a pattern by chance.
const minPatternLength = 3

// readNumbers reads the rectangle of numbers that l locates.
func readNumbers(t *textfile.Table, l layout, notes *input.Notes) (Array, error) {
	first, err := t.Record(l.top)
	if err != nil {
		return Array{}, err
	}
	columns := l.picked
	if columns == nil {
		columns = indicesFrom(l.left, len(first.Fields))
	}
	a := Array{Rows: len(t.Lines) - l.top, Cols: len(columns)}
	if a.Cols < 1 {
		return Array{}, fmt.Errorf("line %d has a label but no values; fill them in", first.Line)
	}
	if a.Cols > maxEntries/a.Rows {
		return Array{}, fmt.Errorf("%d rows of %d values are over the limit of %d entries", a.Rows, a.Cols, maxEntries)
	}
	// A ragged file may have far fewer entries than its first row implies. Each entry takes at least
	// two bytes of text, which bounds the allocation.
	textBytes := 0
	for _, row := range t.Lines {
		textBytes += len(row.Text) + 1
	}
	a.Data = make([]float64, 0, min(a.Rows*a.Cols, textBytes/2))
	var written numberStyle
	leftmost := make([]string, 0, a.Rows)
	for i := l.top; i < len(t.Lines); i++ {
		r, err := t.Record(i)
		if err != nil {
			return Array{}, err
		}
		if err := l.checkWidth(r, first); err != nil {
			return Array{}, err
		}
		label := r.Fields[0]
		if l.picked == nil && l.left > 0 && isFractionalOrComplex(label) {
			return Array{}, fmt.Errorf("line %d: %s stands where the line above the data implies a row label; fill in that line's first cell", r.Line, input.Quote(label))
		}
		leftmost = append(leftmost, label)
		for _, j := range columns {
			field := r.Field(j)
			e, err := textfile.ParseEntry(field)
			if err != nil {
				return Array{}, fmt.Errorf("line %d, column %d: %w", r.Line, t.EmptyLeftColumns+j+1, err)
			}
			if t.Delimiter == textfile.Spaces && j > l.left && textfile.MayBeOneNumber(r.Field(j-1), field) {
				return Array{}, fmt.Errorf("line %d: %s could be one complex number or two; take the space out of one, or put commas between two", r.Line, input.Quote(r.Field(j-1)+" "+field))
			}
			a.appendEntry(e)
			written.observe(textfile.Cell{Line: r.Line, Text: field}, e)
		}
	}
	readsLastColumn := l.picked == nil || columns[len(columns)-1] == l.width-1
	if t.LacksFinalNewline && readsLastColumn && written.looksTruncated() {
		return Array{}, errTruncatedNumber(written.last)
	}
	if written.firstTruth.Line > 0 {
		notes.Add(fmt.Sprintf("took true for 1 and false for 0, first on line %d", written.firstTruth.Line))
	}
	if l.left == 0 && columns[0] == 0 && a.Cols > 1 && a.Rows >= minPatternLength && textfile.IsIndex(leftmost) {
		notes.Add("took the first column for data, although it counts the rows; delete it if it is an index")
	}
	return a, written.marks.Check(t.Delimiter)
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
func (l layout) checkWidth(r, first textfile.Record) error {
	switch {
	case l.picked == nil && len(r.Fields) != len(first.Fields):
		return textfile.RaggedError(r, first)
	case l.picked != nil && (len(r.Fields) > l.width || r.Cells < l.width):
		return fmt.Errorf("line %d has %d columns, but the header implies %d; make the rows equally long, and put any text that holds the delimiter in quotes",
			r.Line, max(len(r.Fields), min(r.Cells, l.width)), l.width)
	}
	return nil
}

// isFractionalOrComplex reports whether a field is a number that no row would have for its label.
func isFractionalOrComplex(field string) bool {
	e, err := textfile.ParseEntry(field)
	return err == nil && !e.IsTruth && !textfile.IsWhole(field)
}

// A numberStyle records how a table's numbers have been written so far.
type numberStyle struct {
	marks                           textfile.DecimalMarks
	last, firstTruth                textfile.Cell
	entries, exponents, imaginaries int
}

func (h *numberStyle) observe(c textfile.Cell, e textfile.Entry) {
	if e.IsTruth {
		h.firstTruth = cmp.Or(h.firstTruth, c)
		return
	}
	h.last = c
	h.entries++
	h.marks.Observe(textfile.Cell{Line: c.Line, Text: e.RealText})
	h.marks.Observe(textfile.Cell{Line: c.Line, Text: e.ImagText})
	if e.IsComplex() {
		h.imaginaries++
	}
	if strings.ContainsAny(c.Text, "eE") {
		h.exponents++
	}
}

// looksTruncated reports whether the last number lacks an ending that the others have. A file
// cut inside 1.25e-05 or 1+2i still ends in a number, but a very different one.
func (h *numberStyle) looksTruncated() bool {
	nearlyAll := max(h.entries-1, minPatternLength)
	_, endsComplex := textfile.CutImaginaryUnit(h.last.Text)
	lacksExponent := h.exponents >= nearlyAll && !fullExponent().MatchString(h.last.Text)
	return !endsComplex && (lacksExponent || h.imaginaries >= nearlyAll)
}

var fullExponent = pattern.New(`[eE][-+]?\d\d+$`)

func errTruncatedNumber(last textfile.Cell) error {
	return fmt.Errorf("line %d: the file ends at %s, which is shorter than the numbers before it, so it looks truncated; save it again, or end the line if it is whole",
		last.Line, input.Quote(last.Text))
}

// appendEntry adds an entry to an array, which becomes complex at its first complex one.
func (a *Array) appendEntry(e textfile.Entry) {
	if e.IsComplex() && !a.Complex {
		widened := make([]float64, complexParts*len(a.Data), complexParts*cap(a.Data))
		for i, value := range a.Data {
			widened[complexParts*i] = value
		}
		a.Data = widened
		a.Complex = true
	}
	a.Data = append(a.Data, real(e.Value))
	if a.Complex {
		a.Data = append(a.Data, imag(e.Value))
	}
}
