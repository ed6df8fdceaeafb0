package arrayfile

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// A selection, which follows the path in FILE:SELECTION, picks columns of delimited text by their
// headings. It is one heading, or a list of these items with commas between them:
//
//	age       the column with that heading
//	age..bmi  the columns from one to the other
//	-y        not that column, or those columns; a list of only such items starts from every column
const (
	excludeMark = "-"
	rangeMark   = ".."
)

// A header is a line that may hold the headings of a table's columns.
type header struct {
	textfile.Record
	top int // the index of the line after it
}

// findColumns finds the header that has the headings of a selection, and the columns under them.
func findColumns(t *textfile.Table, selection string, notes *input.Notes) (layout, error) {
	headers, err := possibleHeaders(t)
	if err != nil {
		return layout{}, err
	}
	failure := fmt.Errorf("the table has no header over its columns, so none is named %s; add a line of headings, or give the path alone", input.Quote(selection))
	for i, h := range headers {
		l, err := h.pick(selection)
		if err == nil {
			noteSkippedLines(t, h, notes)
			if l.left > 0 && strings.HasPrefix(selection, excludeMark) {
				notes.Add(textfile.SkippedRowLabels)
			}
			return l, nil
		}
		if i == 0 && !sliceutil.All(h.Fields, textfile.ResemblesNumber) {
			failure = err
		}
	}
	return layout{}, failure
}

// possibleHeaders returns the lines near the top that are no narrower than the rows, up to the first that holds
// numbers. The last is the comment above the first line, which is where numpy.savetxt puts a header.
func possibleHeaders(t *textfile.Table) (headers []header, err error) {
	last, err := t.Record(len(t.Lines) - 1)
	if err != nil {
		return nil, err
	}
	add := func(r textfile.Record, top int) {
		if len(r.Fields) == len(last.Fields)-1 && len(r.Fields) > 1 { // R's write.table leaves out the heading of the row labels
			r.Fields = append([]string{""}, r.Fields...)
		}
		if len(r.Fields) >= len(last.Fields) {
			headers = append(headers, header{Record: r, top: top})
		}
	}
	hasTextOnTop := false
	for i := range min(len(t.Lines)-1, textfile.MaxTitleLines) {
		r, err := t.Record(i)
		if err != nil {
			return nil, err
		}
		numbers := sliceutil.Count(r.Fields, textfile.IsEntry)
		if numbers == 0 || len(headers) == 0 && (numbers < len(r.Fields) || textfile.CountsFrom(0, r.Fields)) {
			add(r, i+1)
		}
		hasTextOnTop = hasTextOnTop || numbers == 0
		if numbers > 0 && len(r.Fields) >= len(last.Fields) {
			break
		}
	}
	above := sliceutil.Filter(t.Comments, func(c textfile.Line) bool { return c.Number < t.Lines[0].Number })
	if len(above) > 0 && !hasTextOnTop {
		comment := above[len(above)-1]
		comment.Text = strings.TrimLeft(comment.Text, "#% ")
		if r, err := t.Split(comment); err == nil {
			add(r, 0)
		}
	}
	return headers, nil
}

// noteSkippedLines tells of the titles above a header, and of any comment below it that looks like a row.
func noteSkippedLines(t *textfile.Table, h header, notes *input.Notes) {
	if h.top > 1 {
		notes.SkippedHeader(t.Lines[0].Number, h.Line)
	}
	for _, comment := range t.Comments {
		r, err := t.Split(comment)
		if err == nil && comment.Number > h.Line && r.Cells == len(h.Fields) && slices.ContainsFunc(r.Fields, textfile.IsNumber) {
			notes.Add(fmt.Sprintf("took line %d for a comment, although it has the shape of a row; if it is one, put its first cell in quotes", comment.Number))
			return
		}
	}
}

// pick returns the layout of the columns that a selection names.
func (h header) pick(selection string) (layout, error) {
	l := layout{top: h.top, width: len(h.Fields)}
	if rowLabelHeading().MatchString(h.Fields[0]) {
		l.left = 1
	}
	items := strings.Split(selection, ",")
	if h.has(selection) || h.has(strings.TrimPrefix(selection, excludeMark)) { // a heading may hold commas
		items = []string{selection}
	}
	var included, excluded []int
	for _, item := range items {
		item = strings.TrimSpace(item)
		list := &included
		if strings.HasPrefix(item, excludeMark) && !h.has(item) {
			list = &excluded
			item = item[len(excludeMark):]
		}
		columns, err := h.findRange(item)
		if err != nil {
			return layout{}, err
		}
		*list = append(*list, columns...)
	}
	if included == nil {
		included = indicesFrom(l.left, l.width)
	}
	l.picked = sliceutil.Filter(included, func(column int) bool { return !slices.Contains(excluded, column) })
	switch {
	case len(l.picked) == 0:
		return layout{}, errors.New("that leaves no column; exclude fewer")
	case len(slices.Compact(slices.Sorted(slices.Values(l.picked)))) < len(l.picked):
		return layout{}, errors.New("that names a column twice; list each once")
	}
	return l, nil
}

func (h header) has(heading string) bool { return len(h.matches(heading)) > 0 }

// matches returns the columns under a heading. It takes another letter case if it must.
func (h header) matches(heading string) []int {
	columns := indicesFrom(0, len(h.Fields))
	heading = textfile.CleanName(heading)
	exact := sliceutil.Filter(columns, func(column int) bool { return heading != "" && textfile.CleanName(h.Fields[column]) == heading })
	if len(exact) > 0 {
		return exact
	}
	return sliceutil.Filter(columns, func(column int) bool {
		return heading != "" && strings.EqualFold(textfile.CleanName(h.Fields[column]), heading)
	})
}

// findRange returns the column under a heading, or the columns from one heading to another.
func (h header) findRange(item string) ([]int, error) {
	firstName, lastName, isRange := strings.Cut(item, rangeMark)
	if !isRange || h.has(item) {
		firstName, lastName = item, item
	}
	first, err := h.find(firstName)
	if err != nil {
		return nil, err
	}
	last, err := h.find(lastName)
	if err != nil {
		return nil, err
	}
	if last < first {
		return nil, fmt.Errorf("the column %s comes before %s; name them in the file's order", input.Quote(lastName), input.Quote(firstName))
	}
	return indicesFrom(first, last+1), nil
}

func (h header) find(heading string) (column int, err error) {
	columns := h.matches(heading)
	switch len(columns) {
	case 0:
		headings := sliceutil.Filter(h.Fields, func(field string) bool { return field != "" })
		return 0, fmt.Errorf("no column is named %s; line %d has %s", input.Quote(heading), h.Line, input.Printable(strings.Join(headings, ", ")))
	case 1:
		return columns[0], nil
	}
	return 0, fmt.Errorf("line %d has the heading %s more than once; give each column its own", h.Line, input.Quote(heading))
}

// WithoutColumn returns the reference of a matrix without the column that a vector takes from the
// same table. changed is false unless the vector is FILE:NAME, and the matrix is all of that
// file, which is delimited text.
func WithoutColumn(matrix, vector string) (reference string, changed bool) {
	matrixPath, matrixName := input.SplitReference(matrix)
	vectorPath, vectorName := input.SplitReference(vector)
	matrixInfo, matrixErr := os.Stat(matrixPath)
	vectorInfo, vectorErr := os.Stat(vectorPath)
	isOneFile := matrixErr == nil && vectorErr == nil && matrixInfo.Mode().IsRegular() && os.SameFile(matrixInfo, vectorInfo)
	if !isOneFile || matrixName != "" || vectorName == "" {
		return matrix, false
	}
	head, err := input.Load(matrixPath, matrixPath, input.Unlimited, input.Source.Head)
	if err != nil || slices.ContainsFunc(arrayFormats, func(format arrayFormat) bool { return format.matches(head) }) {
		return matrix, false
	}
	return matrixPath + ":" + excludeMark + vectorName, true
}
