package input

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// A layout says where a table's numbers are.
type layout struct {
	top  int // the index of their first line
	left int // 1 if a column of row labels precedes them
	// picked lists the columns that were asked for by name, or is nil for all. If it
	// is set, width is the number of columns, with that of any row labels.
	picked []int
	width  int
}

const skippedRowLabels = "skipped the first column, which labels the rows"

// findLayout skips titles, a header and row labels. It errs toward taking a line
// for data, since that ends in an error where the opposite would lose a row.
func findLayout(t *table, notes *notes) (layout, error) {
	last, err := t.record(len(t.lines) - 1)
	if err != nil {
		return layout{}, err
	}
	var l layout
	var header record
	for i := 0; i < len(t.lines) && l.left == 0; i++ {
		r, err := t.record(i)
		if err != nil {
			return layout{}, err
		}
		if len(r.fields) == 1 && r.fields[0] == "" {
			continue // a gap if a heading follows, and otherwise a missing value
		}
		if headsRowLabels(r) && len(r.fields) == len(last.fields) {
			l.left = 1
		} else if !isHeading(r, len(last.fields)) {
			break
		}
		header = r
		l.top = i + 1
	}
	if l.top == len(t.lines) {
		return layout{}, fmt.Errorf("no line is a row of numbers: the last, line %d, starts with %s", last.line, quote(last.fields[0]))
	}
	if l.top == 0 {
		numbered, err := hasNumberedColumns(t, notes)
		if err != nil {
			return layout{}, err
		}
		if numbered {
			l.top = 1
		}
	}
	if l.top > 0 {
		notes.skippedHeader(t.lines[0].number, t.lines[l.top-1].number)
	}
	if l.left > 0 {
		notes.add(skippedRowLabels)
	}
	width := len(last.fields)
	if len(header.fields) > width && len(header.fields) == last.cells {
		return layout{}, fmt.Errorf("line %d has no value under the heading %s; fill in the column or delete it", last.line, quote(header.fields[width]))
	}
	return l, nil
}

// rowLabelHeading matches what pandas, R and MATLAB put above a column of row labels.
var rowLabelHeading = pattern.New(`^(|Unnamed: 0|[Ii]ndex|Row)$`)

// headsRowLabels reports whether r is a header over labelled rows.
func headsRowLabels(r record) bool {
	labels := r.fields[1:]
	return len(labels) > 0 && rowLabelHeading().MatchString(r.fields[0]) && (isIndex(labels) || !slices.ContainsFunc(labels, resemblesNumber))
}

// fraction finds a number such as 1.5 among words, but not a date.
var fraction = pattern.New(`(^|\s)[-+]?\d+[.,]\d+(\s|$)`)

// isHeading reports whether r is a title or a header over rows of some width.
// A title such as "Run 3" may hold numbers if it cannot be a mistyped row.
func isHeading(r record, width int) bool {
	if len(r.fields) <= width+1 && slices.ContainsFunc(r.fields, fraction().MatchString) {
		return false
	}
	numbers := count(r.fields, resemblesNumber)
	words := count(r.fields, func(field string) bool { return field != "" }) - numbers
	return words > 0 && (numbers == 0 || !resemblesNumber(r.fields[0]) && len(r.fields) != width && words >= numbers)
}

// hasNumberedColumns reports whether the first line is the header 0,1,2,… that
// pandas writes. Since pandas writes every float with a point or an exponent,
// the lines below tell whether plain digits are usual in this file.
func hasNumberedColumns(t *table, notes *notes) (bool, error) {
	first, err := t.record(0)
	if err != nil || len(t.lines) == 1 || !countsFrom(0, first.fields) {
		return false, err
	}
	digits := false
	for i := 1; i < len(t.lines) && !digits; i++ {
		r, err := t.record(i)
		if err != nil {
			return false, err
		}
		digits = slices.ContainsFunc(r.fields, isDigits)
	}
	long := len(first.fields) >= minPatternLength
	switch {
	case long && !digits:
		return true, nil
	case !long && digits:
		notes.add(fmt.Sprintf("took line %d for data; if it is the header that pandas writes, delete it", first.line))
		return false, nil
	}
	return false, fmt.Errorf("line %d: %s could be data or the header that pandas writes; delete a header (header=False), or write the 0 of data as 0.0",
		first.line, quote(t.lines[0].text))
}

var (
	// A comma between digits alone may be a delimiter or a decimal mark.
	oneCommaLine = pattern.New(`^\s*([-+]?\d+)(,\d+)?([eE][-+]?\d+)?\s*$`)
	// No pair of integers is written like -0,5 or 1,05.
	notTwoIntegers = pattern.New(`^\s*-0,|,0\d`)
)

// resolveDecimalCommas decides whether lines such as "1,5" hold one number or two,
// and if one, stops t from splitting them.
func resolveDecimalCommas(t *table, vector bool, notes *notes) error {
	top := slices.IndexFunc(t.lines, func(l line) bool { return oneCommaLine().MatchString(l.text) })
	if top < 0 || !all(t.lines[top:], func(l line) bool { return oneCommaLine().MatchString(l.text) }) {
		return nil
	}
	lines := t.lines[top:]
	if !slices.ContainsFunc(lines, func(l line) bool { return notTwoIntegers().MatchString(l.text) }) {
		if !vector || top > 0 && strings.Contains(t.lines[top-1].text, ",") {
			return nil
		}
		var left []string
		for _, l := range lines {
			left = append(left, oneCommaLine().FindStringSubmatch(l.text)[1])
		}
		if len(lines) == 1 || isIndex(left) {
			return fmt.Errorf("line %d: %s could be one number or two; write one number on each line, with a decimal point", lines[0].number, quote(lines[0].text))
		}
	}
	notes.add("read the commas as decimal marks, in one column")
	t.delimiter = tab
	return nil
}
