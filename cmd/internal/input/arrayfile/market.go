package arrayfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// marketBanner matches the line that marks a Matrix Market file. It matches on any line, so that a file
// with a title above its banner is not taken for delimited text.
var marketBanner = pattern.New(`(?im)^[\t "]*%+ *MatrixMarket`)

func isMatrixMarket(head string) bool {
	text, err := textfile.Decode(head)
	return err == nil && strings.Contains(text, "%") && marketBanner().MatchString(text)
}

// A symmetry says how the entries that a Matrix Market file leaves out follow from the others.
type symmetry string

const (
	general   symmetry = "general"
	symmetric symmetry = "symmetric"
	skew      symmetry = "skew-symmetric"
	hermitian symmetry = "hermitian"
)

// A marketFile is a Matrix Market file whose banner and sizes have been read.
type marketFile struct {
	lines        *textfile.LineReader
	isCoordinate bool
	symmetry     symmetry
	values       int // on each entry's line: none for a pattern, and two if complex
	rows, cols   int
	count        int // of the entries that it lists
}

func listMatrixMarket(s input.Source) ([]variable, error) {
	lines, err := textfile.NewLineReader(s, scanBytes)
	if err != nil {
		return nil, err
	}
	f := &marketFile{lines: lines}
	if err := f.readBanner(); err != nil {
		return nil, err
	}
	if err := f.readSizes(); err != nil {
		return nil, err
	}
	if int64(f.count) > s.Size {
		return nil, fmt.Errorf("line %d promises %d entries, but the file has only %d bytes; check that it is whole", lines.Number, f.count, s.Size)
	}
	return []variable{{sizes: []int{f.rows, f.cols}, isComplex: f.values == complexParts, isSparse: f.isCoordinate, scan: f.scan}}, nil
}

func (f *marketFile) readBanner() error {
	var text string
	for !marketBanner().MatchString(text) {
		if textfile.WithoutComment(text) != "" {
			return fmt.Errorf("line %d stands above the banner of a Matrix Market file; delete it", f.lines.Number)
		}
		var more bool
		text, more = f.lines.Next()
		if !more {
			return f.lines.EndError("its banner")
		}
	}
	unknown := fmt.Errorf("line %d is not a Matrix Market banner that is read; write it like %s", f.lines.Number,
		"%%MatrixMarket matrix coordinate real general")
	words := strings.Fields(strings.ToLower(strings.TrimLeft(text, "% ")))
	const bannerWords = 5
	if len(words) != bannerWords {
		return unknown
	}
	object, layout, field := words[1], words[2], words[3]
	f.symmetry = symmetry(words[4])
	f.isCoordinate = layout == "coordinate"
	switch {
	case object != "matrix", !f.isCoordinate && layout != "array", !slices.Contains([]symmetry{general, symmetric, skew, hermitian}, f.symmetry):
		return unknown
	case field == "complex":
		f.values = complexParts
	case slices.Contains([]string{"real", "double", "integer", "unsigned-integer"}, field):
		f.values = 1
	case field != "pattern" || !f.isCoordinate || f.symmetry == skew:
		return unknown
	}
	return nil
}

// nextFields returns the fields of the next line of data, or nil at the end.
func (f *marketFile) nextFields() []string {
	for {
		text, more := f.lines.Next()
		text = textfile.WithoutComment(text)
		if !more || text != "" {
			return strings.Fields(text)
		}
	}
}

func (f *marketFile) readSizes() error {
	fields := f.nextFields()
	if len(fields) == 0 {
		return f.lines.EndError("the matrix's sizes")
	}
	sizes := []*int{&f.rows, &f.cols}
	form := "ROWS COLUMNS"
	if f.isCoordinate {
		sizes = append(sizes, &f.count)
		form += " ENTRIES"
	}
	malformed := fmt.Errorf("line %d: %s is not the matrix's sizes; write %s, each below 2³¹", f.lines.Number, input.Quote(strings.Join(fields, " ")), form)
	if len(fields) != len(sizes) {
		return malformed
	}
	for i, field := range fields {
		size, err := strconv.Atoi(field)
		if err != nil || size < 0 || size > maxIndex {
			return malformed
		}
		*sizes[i] = size
	}
	switch {
	case f.symmetry != general && f.rows != f.cols:
		return fmt.Errorf("line %d: a %s matrix is square, unlike one of %d×%d; correct the banner or the sizes", f.lines.Number, f.symmetry, f.rows, f.cols)
	case f.isCoordinate:
	case f.symmetry == general:
		f.count = f.rows * f.cols
	default:
		longest := f.rows - f.firstRow(0)
		f.count = longest * (longest + 1) / 2
	}
	return nil
}

// firstRow returns the first row that the array layout lists in a column.
func (f *marketFile) firstRow(col int) int {
	switch f.symmetry {
	case general:
		return 0
	case skew:
		return col + 1
	}
	return col
}

func (f *marketFile) scan(_ stackShape, visit visitor) error {
	entries := marketEntries{marketFile: f, visit: visit, next: position{row: f.firstRow(0)}}
	for listed := range f.count {
		fields := f.nextFields()
		if len(fields) == 0 {
			return f.lines.EndError(fmt.Sprintf("entry %d of %d", listed+1, f.count))
		}
		if err := entries.add(fields); err != nil {
			return fmt.Errorf("line %d: %w", f.lines.Number, err)
		}
	}
	if f.lines.LacksFinalNewline && entries.exponents >= max(f.count*f.values-1, minPatternLength) && !fullExponent().MatchString(entries.last) {
		return errTruncatedNumber(textfile.Cell{Line: f.lines.Number, Text: entries.last})
	}
	if len(f.nextFields()) > 0 {
		return fmt.Errorf("line %d is beyond the %d entries that the file promises; correct its sizes, or save one matrix to a file", f.lines.Number, f.count)
	}
	return f.lines.Err()
}

// marketEntries passes a file's entries to a visitor, together with the entries that its symmetry implies.
type marketEntries struct {
	*marketFile
	visit              visitor
	next               position // in the array layout
	hasUpper, hasLower bool
	last               string // the last value
	exponents          int    // how many values have had one
}

func (e *marketEntries) add(fields []string) error {
	at, values, err := e.locate(fields)
	if err != nil {
		return err
	}
	e.hasUpper = e.hasUpper || at.col > at.row
	e.hasLower = e.hasLower || at.col < at.row
	if e.symmetry != general && e.hasUpper && e.hasLower {
		return fmt.Errorf("a %s matrix has entries on both sides of its diagonal, which would count twice; list one side, or call it general", e.symmetry)
	}
	if e.values == 0 {
		return e.visitBoth(at, 1)
	}
	for part, field := range values {
		if strings.Contains(field, ",") {
			return fmt.Errorf("%s has a comma; use decimal points, and spaces between numbers", input.Quote(field))
		}
		value, err := textfile.ParseNumber(field)
		if err != nil {
			return err
		}
		e.last = field
		if strings.ContainsAny(field, "eE") {
			e.exponents++
		}
		at.part = part
		if err := e.visitBoth(at, value); err != nil {
			return err
		}
	}
	return nil
}

// locate returns an entry's position, and the fields of its value.
func (e *marketEntries) locate(fields []string) (at position, values []string, err error) {
	indices := 0
	if e.isCoordinate {
		indices = int(matrixRank)
	}
	if len(fields) != indices+e.values {
		return position{}, nil, fmt.Errorf("it has %d fields, but the banner implies %d; write one entry on each line, with spaces between numbers", len(fields), indices+e.values)
	}
	if !e.isCoordinate {
		at = e.next
		e.next.row++
		if e.next.row == e.rows {
			e.next = position{row: e.firstRow(at.col + 1), col: at.col + 1}
		}
		return at, fields, nil
	}
	at, err = parsePosition(fields[0], fields[1], e.rows, e.cols)
	return at, fields[indices:], err
}

// visitBoth visits a number, and also its mirror image across the diagonal if the symmetry implies one.
func (e *marketEntries) visitBoth(at position, value float64) error {
	image := value
	if e.symmetry == skew || e.symmetry == hermitian && at.part > 0 {
		image = -value
	}
	if at.row == at.col && image != value {
		return fmt.Errorf("a %s matrix cannot have %g there on its diagonal; correct it, or call the matrix general", e.symmetry, value)
	}
	if err := e.visit(at, value); err != nil || e.symmetry == general || at.row == at.col {
		return err
	}
	at.row, at.col = at.col, at.row
	return e.visit(at, image)
}
