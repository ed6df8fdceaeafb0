package input

import (
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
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

// findEdgeList tells the rows of an edge list from its titles and header.
func findEdgeList(records []record) edgeList {
	list, ok := underKnownHeader(records)
	if !ok {
		list = underAnyTitle(records)
	}
	if list.columns == firstColumns && all(list.rows, hasForwardArrow) {
		list.columns = outerColumns
		list.width = maxEdgeColumns
	}
	return list
}

// isArrow reports whether a field is only a drawing of an edge, such as -> or --.
func isArrow(field string) bool {
	return field != "" && strings.Trim(field, "-–—=<>→←↔:~") == ""
}

func hasForwardArrow(r record) bool {
	return len(r.fields) == maxEdgeColumns && slices.Contains([]string{"-", "–", "--", "->", "-->", "→"}, r.fields[1])
}

// mayBeHeader reports whether the first edge reads like a header, or is two
// words that no other edge mentions.
func mayBeHeader(rows []record) bool {
	_, known := endColumns(rows[0])
	return known || len(rows) > 1 && !slices.ContainsFunc(rows[0].fields, isNumber) && !mentionsNodeOf(rows[0], rows[1:])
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
		if all(r.fields, isNumber) || mentionsNodeOf(r, rows) || mentionsNodeOf(r, records[:top]) {
			break
		}
		columns, ok := endColumns(r)
		if !ok || len(rows) > 0 && len(r.fields) > rows[0].cells {
			continue
		}
		list := edgeList{above: records[:top+1], rows: rows, columns: columns, width: len(r.fields), isHeaded: true}
		if allHaveWidth(rows, list.width+1) && all(column(rows, list.width), isNumber) {
			list.width++ // for weights with no heading
		}
		return list, true
	}
	return edgeList{}, false
}

// underAnyTitle skips the leading lines that cannot be edges of this graph.
func underAnyTitle(records []record) edgeList {
	list := edgeList{rows: records, columns: firstColumns}
	for range min(len(records)-1, maxTitleLines) {
		r, rows := list.rows[0], list.rows[1:]
		isHeader := headsLabelledEdges(r, rows) || isNumberedHeader(r, rows)
		if !isHeader && !statesCount(r, rows) && (mentionsNodeOf(r, rows) || !isTitle(r, rows[len(rows)-1])) {
			break
		}
		list = list.skipRow()
		list.width = 0
		if len(r.fields) == len(rows[0].fields) {
			list.width = len(r.fields)
		}
		if isHeader {
			break
		}
	}
	return list
}

// headsLabelledEdges reports whether r is a header over row labels and two ends, as
// pandas and R's write.csv make it. Labels that repeat the headings are those of
// a matrix.
func headsLabelledEdges(r record, rows []record) bool {
	if len(r.fields) < maxEdgeColumns || r.fields[0] != "" && r.fields[0] != "Unnamed: 0" {
		return false
	}
	labels := column(rows, 0)
	return isIndex(labels) || !slices.ContainsFunc(r.fields[1:], func(heading string) bool { return slices.Contains(labels, heading) })
}

// isNumberedHeader reports whether r is pandas' header 0,1 over nodes that are
// never written in plain digits, such as names or 1.0.
func isNumberedHeader(r record, rows []record) bool {
	return len(r.fields) >= 2 && countsFrom(0, r.fields) && allHaveWidth(rows, len(r.fields)) &&
		!slices.ContainsFunc(column(rows, 0), isDigits) && !slices.ContainsFunc(column(rows, 1), isDigits)
}

var countHeading = pattern.New(`^(?i)(n|m|(n|num|number|numberof)?(nodes|vertices|edges|links|arcs))[:=]?$`)

// statesCount reports whether r is a line such as "nodes 5" above numbered nodes.
func statesCount(r record, rows []record) bool {
	name := r.fields[0]
	return countHeading().MatchString(plainHeading(name)) && all(rows[len(rows)-1].fields, isNumber) &&
		!slices.ContainsFunc(rows, func(row record) bool { return slices.Contains(row.fields, name) })
}

// isTitle reports whether r is text that is unlike the edge in the last row.
func isTitle(r, last record) bool {
	switch {
	case isNumber(r.fields[0]):
		return false
	case len(r.fields) != len(last.fields):
		return true
	}
	return slices.ContainsFunc(last.fields, isNumber) && !slices.ContainsFunc(r.fields, resemblesNumber)
}

// mentionsNodeOf reports whether r names a node in the first two columns of rows. A
// number counts only where r has the shape of an edge.
func mentionsNodeOf(r record, rows []record) bool {
	names := make(map[string]bool)
	for i, field := range r.fields {
		if field != "" && (!isNumber(field) || i < 2 && len(r.fields) <= maxEdgeColumns) {
			names[field] = true
		}
	}
	return slices.ContainsFunc(rows, func(row record) bool {
		return names[row.fields[0]] || len(row.fields) > 1 && names[row.fields[1]]
	})
}
