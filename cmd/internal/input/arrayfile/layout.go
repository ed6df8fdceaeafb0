package arrayfile

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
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

// findLayout finds the numbers below any titles and header, and beside any row labels. In doubt it takes a
// line for data, because that mistake ends in an error, while the opposite mistake would lose a row
// silently.
func findLayout(t *textfile.Table, notes *input.Notes) (layout, error) {
	last, err := t.Record(len(t.Lines) - 1)
	if err != nil {
		return layout{}, err
	}
	var l layout
	var header textfile.Record
	for i := 0; i < len(t.Lines) && l.left == 0; i++ {
		r, err := t.Record(i)
		if err != nil {
			return layout{}, err
		}
		if len(r.Fields) == 1 && r.Fields[0] == "" {
			continue // a gap if a heading follows, and otherwise a missing value
		}
		if headsRowLabels(r) && len(r.Fields) == len(last.Fields) {
			l.left = 1
		} else if !textfile.IsHeading(r, len(last.Fields)) {
			break
		}
		header = r
		l.top = i + 1
	}
	if l.top == len(t.Lines) {
		return layout{}, fmt.Errorf("no line is a row of numbers: the last, line %d, starts with %s", last.Line, input.Quote(last.Fields[0]))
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
		notes.SkippedHeader(t.Lines[0].Number, t.Lines[l.top-1].Number)
	}
	if l.left > 0 {
		notes.Add(textfile.SkippedRowLabels)
	}
	width := len(last.Fields)
	if len(header.Fields) > width && len(header.Fields) == last.Cells {
		return layout{}, fmt.Errorf("line %d has no value under the heading %s; fill in the column or delete it", last.Line, input.Quote(header.Fields[width]))
	}
	return l, nil
}

// rowLabelHeading matches what pandas, R and MATLAB put above a column of row labels.
var rowLabelHeading = pattern.New(`^(|Unnamed: 0|[Ii]ndex|Row)$`)

// headsRowLabels reports whether r is a header over labelled rows.
func headsRowLabels(r textfile.Record) bool {
	labels := r.Fields[1:]
	return len(labels) > 0 && rowLabelHeading().MatchString(r.Fields[0]) && (textfile.IsIndex(labels) || !slices.ContainsFunc(labels, textfile.ResemblesNumber))
}

// hasNumberedColumns reports whether the first line is the header 0,1,2,… that
// pandas writes. Since pandas writes every float with a point or an exponent,
// the lines below tell whether plain digits are usual in this file.
func hasNumberedColumns(t *textfile.Table, notes *input.Notes) (bool, error) {
	first, err := t.Record(0)
	if err != nil || len(t.Lines) == 1 || !textfile.CountsFrom(0, first.Fields) {
		return false, err
	}
	digits := false
	for i := 1; i < len(t.Lines) && !digits; i++ {
		r, err := t.Record(i)
		if err != nil {
			return false, err
		}
		digits = slices.ContainsFunc(r.Fields, textfile.IsDigits)
	}
	long := len(first.Fields) >= minPatternLength
	switch {
	case long && !digits:
		return true, nil
	case !long && digits:
		notes.Add(fmt.Sprintf("took line %d for data; if it is the header that pandas writes, delete it", first.Line))
		return false, nil
	}
	return false, fmt.Errorf("line %d: %s could be data or the header that pandas writes; delete a header (header=False), or write the 0 of data as 0.0",
		first.Line, input.Quote(t.Lines[0].Text))
}

var (
	// A comma between digits alone may be a delimiter or a decimal mark.
	oneCommaLine = pattern.New(`^\s*([-+]?\d+)(,\d+)?([eE][-+]?\d+)?\s*$`)
	// No pair of integers is written like -0,5 or 1,05.
	notTwoIntegers = pattern.New(`^\s*-0,|,0\d`)
)

// resolveDecimalCommas decides whether lines such as "1,5" hold one number or two. If they hold one, it
// changes the table's delimiter so that they are not split.
func resolveDecimalCommas(t *textfile.Table, vector bool, notes *input.Notes) error {
	top := slices.IndexFunc(t.Lines, func(l textfile.Line) bool { return oneCommaLine().MatchString(l.Text) })
	if top < 0 || !sliceutil.All(t.Lines[top:], func(l textfile.Line) bool { return oneCommaLine().MatchString(l.Text) }) {
		return nil
	}
	lines := t.Lines[top:]
	if !slices.ContainsFunc(lines, func(l textfile.Line) bool { return notTwoIntegers().MatchString(l.Text) }) {
		if !vector || top > 0 && strings.Contains(t.Lines[top-1].Text, ",") {
			return nil
		}
		var left []string
		for _, l := range lines {
			left = append(left, oneCommaLine().FindStringSubmatch(l.Text)[1])
		}
		if len(lines) == 1 || textfile.IsIndex(left) {
			return fmt.Errorf("line %d: %s could be one number or two; write one number on each line, with a decimal point", lines[0].Number, input.Quote(lines[0].Text))
		}
	}
	notes.Add("read the commas as decimal marks, in one column")
	t.Delimiter = textfile.Tab
	return nil
}
