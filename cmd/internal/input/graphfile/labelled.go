package graphfile

import (
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// labelledFormat is an edge list with a label before each edge: the row names of
// R, or the index of pandas.
var labelledFormat = networkFormat{
	name: "labelled-edges", description: "an edge list with a label before each edge", read: readLabelled, evidence: labelledEvidence,
}

func readLabelled(f *networkFile) (*rawGraph, error) {
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	d, err := f.labelledList().read()
	if err != nil {
		return nil, err
	}
	d.notes.Add(textfile.SkippedRowLabels)
	return d, nil
}

// labelledList returns where the edges are if each row starts with a label.
func (f *networkFile) labelledList() edgeList {
	list := f.list
	switch {
	case !list.isHeaded:
		list.columns = [2]int{1, 2}
	case f.hasShortHeader():
		list.columns = [2]int{list.columns[0] + 1, list.columns[1] + 1}
	}
	if len(list.rows) > 0 && (list.width == 0 || f.hasShortHeader()) {
		list.width = len(list.rows[0].Fields)
	}
	return list
}

// hasShortHeader reports whether the header has one field fewer than the rows,
// whose first fields all differ. That is how R's write.table saves row names.
func (f *networkFile) hasShortHeader() bool {
	header, ok := f.list.header()
	rows := f.list.rows
	return ok && len(header.Fields) >= 2 && len(rows) > 0 && allHaveWidth(rows, len(header.Fields)+1) && areDistinct(column(rows, 0))
}

var (
	// defaultHeading is what R calls a column with no name.
	defaultHeading = pattern.New(`^(V|X|Var)\d+$`)
	// quotedLabel matches R's "1" 2 3, where only the row's name is text.
	quotedLabel = pattern.New(`^"\d+"[\t,; ]+\d+[\t,; ]+\d`)
	// labelHeading and weightHeading match headings in the form that plainHeading gives.
	labelHeading  = pattern.New(`^(id|index|idx|row|rowid|no|nr|key|label|(edge|link)(id|no)?)$`)
	weightHeading = pattern.New(`^(w|weights?|cost|length|dist|distance|capacity|value)$`)
)

// declaresLabels reports whether the header or the quotes leave no doubt that
// the first column labels the rows.
func (f *networkFile) declaresLabels() bool {
	if f.table == nil || len(f.list.rows) == 0 {
		return false
	}
	header, hasHeader := f.list.header()
	if hasHeader && !f.list.isHeaded && headsLabelledEdges(header, f.list.rows) {
		return true
	}
	top := len(f.list.above)
	lines := f.table.Lines[top:]
	if !f.hasShortHeader() {
		return !hasHeader && sliceutil.All(lines, func(l textfile.Line) bool { return quotedLabel().MatchString(l.Text) }) && textfile.IsIndex(column(f.list.rows, 0))
	}
	startsQuoted := func(l textfile.Line) bool { return strings.HasPrefix(l.Text, `"`) }
	isFromR := sliceutil.All(header.Fields, defaultHeading().MatchString) || sliceutil.All(f.table.Lines[top-1:], startsQuoted)
	return isFromR && (f.labelledEndsAreAlike() || textfile.IsIndex(column(f.list.rows, 0)))
}

func labelledEvidence(f *networkFile) evidence {
	if f.isMatrix() {
		return ruledOut
	}
	rows := f.list.rows
	if f.hasShortHeader() {
		return evidenceIf(f.labelledEndsAreAlike(), likely)
	}
	if !f.hasPlainRows() || len(rows[0].Fields) < maxEdgeColumns || len(rows) < 2 || !f.labelledEndsAreAlike() {
		return ruledOut
	}
	header, hasHeader := f.list.header()
	hasHeader = hasHeader && len(header.Fields) >= maxEdgeColumns
	labels := column(rows, 0)
	areWords := !slices.ContainsFunc(labels, textfile.IsNumber)
	switch {
	case hasHeader && weightHeading().MatchString(plainHeading(header.Fields[2])):
		return ruledOut
	case hasHeader && labelHeading().MatchString(plainHeading(header.Fields[0])):
		return likely
	case areWords && sliceutil.All(column(rows, 1), textfile.IsWhole): // as in "e 1 2"
		return likely
	case !textfile.IsIndex(labels):
		return ruledOut
	case f.suggestsWeights():
		return possible
	}
	return likely
}

// suggestsWeights reports whether the third column is more like weights than
// nodes, although the first column counts the rows.
func (f *networkFile) suggestsWeights() bool {
	third := column(f.list.rows, 2)
	switch {
	case !sliceutil.All(third, textfile.IsNumber):
		return false
	case isOrderedChain(f.list.rows), sliceutil.All(third, textfile.IsOne):
		return true
	case sliceutil.All(column(f.list.rows, 1), textfile.IsDigits) && !sliceutil.All(third, textfile.IsDigits):
		return true
	}
	d, err := f.labelledList().read()
	return err != nil || d.checkEachOnce() != nil
}

// isOrderedChain reports whether each row starts at the node where the last ended.
func isOrderedChain(rows []textfile.Record) bool {
	return slices.Equal(column(rows[1:], 0), column(rows[:len(rows)-1], 1))
}

// labelledEndsAreAlike reports whether the two columns after the first are both node numbers, or both
// names. A column of nodes and a column of weights are seldom alike.
func (f *networkFile) labelledEndsAreAlike() bool {
	list := f.labelledList()
	from, to := column(list.rows, list.columns[0]), column(list.rows, list.columns[1])
	return sliceutil.All(from, textfile.IsWhole) && sliceutil.All(to, textfile.IsWhole) || !sliceutil.All(from, textfile.IsNumber) && !sliceutil.All(to, textfile.IsNumber)
}

func evidenceIf(condition bool, then evidence) evidence {
	if !condition {
		return ruledOut
	}
	return then
}
