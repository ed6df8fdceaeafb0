package graphfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// A networkFile is a network's file as rows, before any format is assumed.
type networkFile struct {
	options Options
	notes   input.Notes
	// text is the whole file, or empty for an array.
	text string
	// table is nil for an array, whose rows count as its lines.
	table *textfile.Table
	// records is nil if the lines cannot be split into fields, and splitErr says why.
	records  []textfile.Record
	splitErr error
	// hasDictionaries is set if NetworkX wrote the file as an edge list or a multiline list.
	hasDictionaries bool
	// isNetworkXList is set if NetworkX wrote it as an adjacency list of either kind.
	isNetworkXList bool
	// delimiterIsGuessed is set unless the file declares its delimiter.
	delimiterIsGuessed bool
	hasTuples          bool // the table's lines have been through quoteTuples
	// list is where the edges are if the file is a plain edge list.
	list edgeList
}

// networkFromArray treats the rows of a full array as the lines of a table.
func networkFromArray(a arrayfile.Array, options Options) *networkFile {
	f := &networkFile{options: options}
	for row := range slices.Chunk(a.Data, a.Cols) {
		r := textfile.Record{Line: len(f.records) + 1, Cells: a.Cols}
		for _, value := range row {
			r.Fields = append(r.Fields, strconv.FormatFloat(value, 'f', -1, 64))
		}
		f.records = append(f.records, r)
	}
	f.list = findEdgeList(f.records)
	return f
}

func networkFromText(text string, options Options) (*networkFile, error) {
	if err := refuseUnsupported(text); err != nil {
		return nil, err
	}
	if err := textfile.CheckOneEncoding(text); err != nil {
		return nil, err
	}
	f := &networkFile{options: options}
	// An é is one node, whether it was typed as one character or as two.
	text = norm.NFC.String(textfile.FromCodePage(text, &f.notes))
	t, err := textfile.ParseTable(text)
	if err != nil {
		return nil, err
	}
	f.text = text
	f.table = t
	f.dropDictionaries()
	f.isNetworkXList = networkXListHeading().MatchString(text)
	f.hasTuples = f.namesNodesByTuples()
	if f.hasTuples {
		for i, l := range t.Lines {
			t.Lines[i].Text = quoteTuples(l.Text)
		}
	}
	if f.isNetworkXList { // The last nodes stand alone, since each edge is listed once.
		t.Delimiter = textfile.DetectDelimiter(t.Lines[:1])
	}
	f.delimiterIsGuessed = t.ChooseDelimiter()
	f.splitRows()
	return f, nil
}

// splitRows splits the table's lines at its delimiter, and looks for a plain edge list in them.
func (f *networkFile) splitRows() {
	f.list = edgeList{}
	f.records, f.splitErr = splitLines(f.table)
	if f.splitErr == nil {
		f.list = findEdgeList(f.records)
	}
}

// dictionary matches the attributes with which NetworkX ends each edge.
var dictionary = pattern.New(`[\t,; ]\{(['"].*)?\} *$`)

func (f *networkFile) dropDictionaries() {
	noted := false
	for i, l := range f.table.Lines {
		bare, isEmpty := cutDictionary(l.Text)
		if bare == l.Text {
			continue
		}
		f.table.Lines[i].Text = bare
		f.hasDictionaries = true
		if !isEmpty && !noted {
			noteIgnoredAttributes(&f.notes, l.Number)
			noted = true
		}
	}
}

func cutDictionary(text string) (bare string, isEmpty bool) {
	if !strings.Contains(text, "{") {
		return text, true
	}
	match := dictionary().FindStringSubmatchIndex(text)
	if match == nil {
		return text, true
	}
	return text[:match[0]], match[2] < 0
}

func noteIgnoredAttributes(n *input.Notes, line int) {
	n.Add(fmt.Sprintf("ignored weights or other attributes, first on line %d", line))
}

// hasPlainRows reports whether the file has rows whose meaning it leaves open. A known header or
// NetworkX's attribute dictionaries would show that each row is an edge.
func (f *networkFile) hasPlainRows() bool {
	return len(f.list.rows) > 0 && !f.list.isHeaded && !f.hasDictionaries
}

// splitLines splits every line of a graph's table.
func splitLines(t *textfile.Table) ([]textfile.Record, error) {
	var records []textfile.Record
	cells := 0
	for i := range t.Lines {
		r, err := t.Record(i)
		if err != nil {
			return nil, err
		}
		cells += r.Cells
		if cells > maxGraphCells {
			return nil, fmt.Errorf("the graph's file is over the limit of %d cells; an edge list is shorter than a matrix", maxGraphCells)
		}
		records = append(records, r)
	}
	return records, nil
}
