package graphfile

import (
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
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

// findEdgeList separates the rows of an edge list from its titles and header.
func findEdgeList(records []textfile.Record) edgeList {
	list, ok := underKnownHeader(records)
	if !ok {
		list = underAnyTitle(records)
	}
	if list.columns == firstColumns && sliceutil.All(list.rows, hasForwardArrow) {
		list.columns = outerColumns
		list.width = maxEdgeColumns
	}
	return list
}

// isArrow reports whether a field is only a drawing of an edge, such as -> or --.
func isArrow(field string) bool {
	return field != "" && strings.Trim(field, "-–—=<>→←↔:~") == ""
}

func hasForwardArrow(r textfile.Record) bool {
	return len(r.Fields) == maxEdgeColumns && slices.Contains([]string{"-", "–", "--", "->", "-->", "→"}, r.Fields[1])
}

// mayBeHeader reports whether the first edge reads like a header, or is two
// words that no other edge mentions.
func mayBeHeader(rows []textfile.Record) bool {
	_, known := endColumns(rows[0])
	return known || len(rows) > 1 && !slices.ContainsFunc(rows[0].Fields, textfile.IsNumber) && !mentionsNodeOf(rows[0], rows[1:])
}

// endColumns finds headings such as source and target, in any columns.
func endColumns(r textfile.Record) (columns [2]int, ok bool) {
	for _, pair := range endHeadings {
		for end, heading := range pair {
			columns[end] = slices.IndexFunc(r.Fields, func(field string) bool { return plainHeading(field) == heading })
		}
		if min(columns[0], columns[1]) >= 0 {
			return columns, true
		}
	}
	return columns, false
}

// underKnownHeader finds the edges below a header such as source,target, unless its words are also the
// names of nodes.
func underKnownHeader(records []textfile.Record) (edgeList, bool) {
	for top, r := range records[:min(len(records), textfile.MaxTitleLines)] {
		rows := records[top+1:]
		if sliceutil.All(r.Fields, textfile.IsNumber) || mentionsNodeOf(r, rows) || mentionsNodeOf(r, records[:top]) {
			break
		}
		columns, ok := endColumns(r)
		if !ok || len(rows) > 0 && len(r.Fields) > rows[0].Cells {
			continue
		}
		list := edgeList{above: records[:top+1], rows: rows, columns: columns, width: len(r.Fields), isHeaded: true}
		if allHaveWidth(rows, list.width+1) && sliceutil.All(column(rows, list.width), textfile.IsNumber) {
			list.width++ // for weights with no heading
		}
		return list, true
	}
	return edgeList{}, false
}

// underAnyTitle finds the edges below any leading lines that cannot be edges of this graph.
func underAnyTitle(records []textfile.Record) edgeList {
	list := edgeList{rows: records, columns: firstColumns}
	for range min(len(records)-1, textfile.MaxTitleLines) {
		r, rows := list.rows[0], list.rows[1:]
		isHeader := headsLabelledEdges(r, rows) || isNumberedHeader(r, rows)
		if !isHeader && !statesCount(r, rows) && (mentionsNodeOf(r, rows) || !isTitle(r, rows[len(rows)-1])) {
			break
		}
		list = list.skipRow()
		list.width = 0
		if len(r.Fields) == len(rows[0].Fields) {
			list.width = len(r.Fields)
		}
		if isHeader {
			break
		}
	}
	return list
}

// headsLabelledEdges reports whether r is a header over a column of row labels and the two ends of an
// edge, as pandas and R's write.csv write it. If the row labels repeat the headings, the table is a matrix
// instead.
func headsLabelledEdges(r textfile.Record, rows []textfile.Record) bool {
	if len(r.Fields) < maxEdgeColumns || r.Fields[0] != "" && r.Fields[0] != "Unnamed: 0" {
		return false
	}
	labels := column(rows, 0)
	return textfile.IsIndex(labels) || !slices.ContainsFunc(r.Fields[1:], func(heading string) bool { return slices.Contains(labels, heading) })
}

// isNumberedHeader reports whether r is pandas' header 0,1 over nodes that are
// never written in plain digits, such as names or 1.0.
func isNumberedHeader(r textfile.Record, rows []textfile.Record) bool {
	return len(r.Fields) >= 2 && textfile.CountsFrom(0, r.Fields) && allHaveWidth(rows, len(r.Fields)) &&
		!slices.ContainsFunc(column(rows, 0), textfile.IsDigits) && !slices.ContainsFunc(column(rows, 1), textfile.IsDigits)
}

var countHeading = pattern.New(`^(?i)(n|m|(n|num|number|numberof)?(nodes|vertices|edges|links|arcs))[:=]?$`)

// statesCount reports whether r is a line such as "nodes 5" above numbered nodes.
func statesCount(r textfile.Record, rows []textfile.Record) bool {
	name := r.Fields[0]
	return countHeading().MatchString(plainHeading(name)) && sliceutil.All(rows[len(rows)-1].Fields, textfile.IsNumber) &&
		!slices.ContainsFunc(rows, func(row textfile.Record) bool { return slices.Contains(row.Fields, name) })
}

// isTitle reports whether r is text that is unlike the edge in the last row.
func isTitle(r, last textfile.Record) bool {
	switch {
	case textfile.IsNumber(r.Fields[0]):
		return false
	case len(r.Fields) != len(last.Fields):
		return true
	}
	return slices.ContainsFunc(last.Fields, textfile.IsNumber) && !slices.ContainsFunc(r.Fields, textfile.ResemblesNumber)
}

// mentionsNodeOf reports whether r names a node in the first two columns of rows. A
// number counts only where r has the shape of an edge.
func mentionsNodeOf(r textfile.Record, rows []textfile.Record) bool {
	names := make(map[string]bool)
	for i, field := range r.Fields {
		if field != "" && (!textfile.IsNumber(field) || i < 2 && len(r.Fields) <= maxEdgeColumns) {
			names[field] = true
		}
	}
	return slices.ContainsFunc(rows, func(row textfile.Record) bool {
		return names[row.Fields[0]] || len(row.Fields) > 1 && names[row.Fields[1]]
	})
}
