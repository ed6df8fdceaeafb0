package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/dgamp/cmd/internal/pattern"
)

// A networkFile is a network's file as rows, before any format is assumed.
type networkFile struct {
	options NetworkOptions
	notes   notes
	// text is the whole file, or empty for an array.
	text string
	// table is nil for an array, whose rows count as its lines.
	table *table
	// records is nil if the lines cannot be split into fields, and splitErr says why.
	records  []record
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

// networkFromArray takes the rows of a full array for lines.
func networkFromArray(a Array, options NetworkOptions) *networkFile {
	f := &networkFile{options: options}
	for row := range slices.Chunk(a.Data, a.Cols) {
		r := record{line: len(f.records) + 1, cells: a.Cols}
		for _, value := range row {
			r.fields = append(r.fields, strconv.FormatFloat(value, 'f', -1, 64))
		}
		f.records = append(f.records, r)
	}
	f.list = findEdgeList(f.records)
	return f
}

func networkFromText(text string, options NetworkOptions) (*networkFile, error) {
	if err := refuseUnsupported(text); err != nil {
		return nil, err
	}
	if err := checkOneEncoding(text); err != nil {
		return nil, err
	}
	f := &networkFile{options: options}
	// An é is one node, whether it was typed as one character or as two.
	text = norm.NFC.String(fromCodePage(text, &f.notes))
	t, err := parseTable(text)
	if err != nil {
		return nil, err
	}
	f.text = text
	f.table = t
	f.dropDictionaries()
	f.isNetworkXList = networkXListHeading().MatchString(text)
	f.hasTuples = f.namesNodesByTuples()
	if f.hasTuples {
		for i, l := range t.lines {
			t.lines[i].text = quoteTuples(l.text)
		}
	}
	if f.isNetworkXList { // The last nodes stand alone, since each edge is listed once.
		t.delimiter = detectDelimiter(t.lines[:1])
	}
	f.delimiterIsGuessed = t.chooseDelimiter()
	f.splitRows()
	return f, nil
}

// splitRows splits the table's lines at its delimiter, and looks for a plain edge list in them.
func (f *networkFile) splitRows() {
	f.list = edgeList{}
	f.records, f.splitErr = f.table.records()
	if f.splitErr == nil {
		f.list = findEdgeList(f.records)
	}
}

// dictionary matches the attributes with which NetworkX ends each edge.
var dictionary = pattern.New(`[\t,; ]\{(['"].*)?\} *$`)

func (f *networkFile) dropDictionaries() {
	noted := false
	for i, l := range f.table.lines {
		bare, isEmpty := cutDictionary(l.text)
		if bare == l.text {
			continue
		}
		f.table.lines[i].text = bare
		f.hasDictionaries = true
		if !isEmpty && !noted {
			f.notes.ignoredAttributes(l.number)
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

func (n *notes) ignoredAttributes(line int) {
	n.add(fmt.Sprintf("ignored weights or other attributes, first on line %d", line))
}

// hasPlainRows reports whether the file has rows, and neither a known header nor
// NetworkX's dictionaries to say that each starts with an edge.
func (f *networkFile) hasPlainRows() bool {
	return len(f.list.rows) > 0 && !f.list.isHeaded && !f.hasDictionaries
}
