package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// endHeadings are the usual headings of an edge's two ends, in the form that
// plainHeading gives.
var endHeadings = [][2]string{
	{"source", "target"}, {"source", "destination"}, {"src", "dst"}, {"src", "dest"}, {"from", "to"},
	{"fromnode", "tonode"}, {"start", "end"}, {"parent", "child"}, {"endnodes1", "endnodes2"},
	{"node1", "node2"}, {"nodea", "nodeb"}, {"var1", "var2"}, {"u", "v"}, {"i", "j"},
}

var separators = strings.NewReplacer(" ", "", "_", "", "-", "", ".", "")

func plainHeading(field string) string { return separators.Replace(strings.ToLower(field)) }

// maxTitleLines is how far down a graph's data may start.
const maxTitleLines = 20

// An edgeList is the rows of a table that hold edges.
type edgeList struct {
	rows    []record
	columns [2]int // of the two ends
	width   int    // of the header, or 0 if there is none
}

func readEdgeList(records []record) (*draft, error) {
	list, ok := underKnownHeader(records)
	if !ok {
		list = underAnyTitle(records)
	}
	if len(list.rows) == 0 {
		return nil, errors.New("the file has a header but no edges")
	}
	d := new(draft)
	if top := len(records) - len(list.rows); top > 0 {
		d.notes.skipped(records[0].line, records[top-1].line)
	}
	extras := false
	for _, r := range list.rows {
		if err := list.check(r); err != nil {
			return nil, err
		}
		a, b := r.fields[list.columns[0]], r.fields[list.columns[1]]
		d.nodes = append(d.nodes, cell{r.line, a}, cell{r.line, b})
		d.edges = append(d.edges, edge{r.line, [2]string{a, b}})
		if !extras && len(r.fields) > max(list.columns[0], list.columns[1])+1 {
			d.notes.add(fmt.Sprintf("ignored weights or other attributes, first on line %d", r.line))
			extras = true
		}
	}
	if list.width == 0 && mayBeHeader(list.rows) {
		d.notes.add(fmt.Sprintf("took line %d for an edge; if it is a header, put # before it", list.rows[0].line))
	}
	return d, nil
}

// mayBeHeader reports whether the first edge reads like a header, or is two
// words that no other edge mentions.
func mayBeHeader(rows []record) bool {
	_, known := endColumns(rows[0])
	return known || len(rows) > 1 && !slices.ContainsFunc(rows[0].fields, isNumber) && !recurs(rows[0], rows[1:])
}

// check makes sure that a row holds one edge.
func (l edgeList) check(r record) error {
	missing := func(column int) bool { return column >= len(r.fields) || r.fields[column] == "" }
	switch {
	case l.width == 0 && len(r.fields) > 3:
		return fmt.Errorf("line %d has %d columns, too many for an edge, but the table is not a square matrix whose rows and columns have the same labels; "+
			"check that no row is missing, or list the edges with commas under the header source,target", r.line, len(r.fields))
	case missing(l.columns[0]) || missing(l.columns[1]):
		return fmt.Errorf("line %d: %s is not a pair of nodes; write one edge on each line, such as 1,2", r.line, quote(strings.Join(r.fields, ",")))
	case l.width == 0 && len(r.fields) == 3 && !isNumber(r.fields[2]), l.width > 0 && len(r.fields) > l.width:
		return fmt.Errorf("line %d: %s is neither a weight nor under a heading; if names have spaces, put commas between them",
			r.line, quote(r.fields[len(r.fields)-1]))
	case l.width == 0 && len(r.fields) != len(l.rows[0].fields):
		return errRagged(r, l.rows[0])
	}
	return nil
}

// endColumns finds headings such as source and target, in any columns.
func endColumns(r record) (columns [2]int, ok bool) {
	for _, pair := range endHeadings {
		for end, heading := range pair {
			columns[end] = slices.IndexFunc(r.fields, func(field string) bool { return plainHeading(field) == heading })
		}
		if min(columns[0], columns[1]) >= 0 {
			return columns, true
		}
	}
	return columns, false
}

// underKnownHeader looks for a line of endHeadings that are not nodes' names.
func underKnownHeader(records []record) (edgeList, bool) {
	for top, r := range records[:min(len(records), maxTitleLines)] {
		rows := records[top+1:]
		if all(r.fields, isNumber) || recurs(r, rows) || recurs(r, records[:top]) {
			break
		}
		if columns, ok := endColumns(r); ok && (len(rows) == 0 || len(r.fields) <= rows[0].cells) {
			return edgeList{rows, columns, len(r.fields)}, true
		}
	}
	return edgeList{}, false
}

// underAnyTitle skips the leading lines that cannot be edges of this graph.
func underAnyTitle(records []record) edgeList {
	list := edgeList{rows: records, columns: [2]int{0, 1}}
	for range min(len(records)-1, maxTitleLines) {
		r, rows := list.rows[0], list.rows[1:]
		if len(r.fields) >= 3 && r.fields[0] == "" && isIndex(firstColumn(rows)) {
			return edgeList{rows, [2]int{1, 2}, len(r.fields)} // pandas' index
		}
		if recurs(r, rows) || !isTitle(r, rows[len(rows)-1]) {
			break
		}
		list.rows, list.width = rows, 0
		if len(r.fields) == len(rows[0].fields) {
			list.width = len(r.fields)
		}
	}
	return list
}

// isTitle reports whether r is text that is unlike the edge in the last row.
func isTitle(r, last record) bool {
	switch {
	case isNumber(r.fields[0]):
		return false
	case len(r.fields) != len(last.fields):
		return true
	}
	return slices.ContainsFunc(last.fields, isNumber) && !slices.ContainsFunc(r.fields, meantAsNumber)
}

// recurs reports whether r names a node in the first two columns of rows. A
// number counts only where r has the shape of an edge.
func recurs(r record, rows []record) bool {
	names := make(map[string]bool)
	for i, field := range r.fields {
		if field != "" && (!isNumber(field) || i < 2 && len(r.fields) <= 3) {
			names[field] = true
		}
	}
	return slices.ContainsFunc(rows, func(row record) bool {
		return names[row.fields[0]] || len(row.fields) > 1 && names[row.fields[1]]
	})
}

func firstColumn(rows []record) []string {
	column := make([]string, len(rows))
	for i, r := range rows {
		column[i] = r.fields[0]
	}
	return column
}
