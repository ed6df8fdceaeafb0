package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// neighboursFormat is an adjacency list. An edge may be listed at either end or at both.
var neighboursFormat = networkFormat{
	name: "neighbours", description: "an adjacency list, with each node before its neighbours", read: readNeighbours, evidence: neighboursEvidence,
}

// nodeAndColon matches the start of a line such as "1: 2 5", but not of "a:1,b:2".
var nodeAndColon = pattern.New(`^\s*([^\s,;:"]+)\s*:(\s|$)`)

// hasColons reports whether every line starts with a different node and a colon.
func (f *networkFile) hasColons() bool {
	if f.table == nil || !sliceutil.All(f.table.Lines, func(l textfile.Line) bool { return nodeAndColon().MatchString(l.Text) }) {
		return false
	}
	return areDistinct(column(colonRows(f.table.Lines), 0))
}

func colonRows(lines []textfile.Line) []textfile.Record {
	isSeparator := func(r rune) bool { return strings.ContainsRune("\t ,;[]", r) }
	rows := make([]textfile.Record, len(lines))
	for i, l := range lines {
		node, neighbours, _ := strings.Cut(l.Text, ":")
		fields := append([]string{strings.TrimSpace(node)}, strings.FieldsFunc(neighbours, isSeparator)...)
		rows[i] = textfile.Record{Line: l.Number, Fields: fields, Cells: len(fields)}
	}
	return rows
}

func readNeighbours(f *networkFile) (*rawGraph, error) {
	if f.hasColons() {
		return neighboursToGraph(colonRows(f.table.Lines))
	}
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	top := 0
	if !f.isNetworkXList {
		top = neighboursTop(f.records)
	}
	d, err := neighboursToGraph(f.records[top:])
	if err != nil {
		return nil, err
	}
	noteSkippedRows(&d.notes, f.records[:top])
	return d, f.checkEachNodeHasALine(d, f.records)
}

// neighboursTop returns the number of titles and header lines. Those are the first lines whose words
// appear nowhere else.
func neighboursTop(records []textfile.Record) int {
	for top, r := range records[:min(len(records)-1, textfile.MaxTitleLines)] {
		isMentioned := func(field string) bool {
			return field != "" && slices.ContainsFunc(records[top+1:], func(row textfile.Record) bool { return slices.Contains(row.Fields, field) })
		}
		if textfile.IsNumber(r.Fields[0]) || slices.ContainsFunc(r.Fields, isMentioned) {
			return top
		}
	}
	return min(len(records)-1, textfile.MaxTitleLines)
}

func neighboursToGraph(rows []textfile.Record) (*rawGraph, error) {
	if len(rows) == 0 {
		return nil, errors.New("the file has a header but no nodes")
	}
	d := new(rawGraph)
	for _, r := range rows {
		node := r.Fields[0]
		if node == "" || slices.ContainsFunc(r.Fields, isArrow) {
			return nil, fmt.Errorf("line %d: %s is not a node and its neighbours; write them as in 1,2,5", r.Line, input.Quote(strings.Join(r.Fields, ",")))
		}
		d.mentions = append(d.mentions, textfile.Cell{Line: r.Line, Text: node})
		for _, neighbour := range r.Fields[1:] {
			if neighbour != "" {
				d.addEdge(r.Line, node, neighbour)
			}
		}
	}
	return d, nil
}

// neighboursEvidence rates a file as an adjacency list and not a weighted edge list. It looks for
// patterns, such as symmetry, that weights would follow only by chance.
func neighboursEvidence(f *networkFile) evidence {
	if f.hasColons() || f.isNetworkXList {
		return certain
	}
	if !f.hasPlainRows() || f.declaresLabels() {
		return ruledOut
	}
	rows := f.records[neighboursTop(f.records):]
	if allHaveWidth(rows, 2) || !areDistinct(column(rows, 0)) {
		return ruledOut
	}
	d, err := neighboursToGraph(rows)
	if err != nil {
		return ruledOut
	}
	key := d.key()
	nodes := make(map[string]bool)
	for _, node := range d.mentions {
		nodes[key(node.Text)] = true
	}
	listsEveryNode := len(nodes) == len(rows)
	isTree := len(d.edges) == len(nodes)-1
	isRagged := !allHaveWidth(rows, len(rows[0].Fields))
	// If the nodes are names, numbers in the third column are weights and not neighbours.
	hasWeights := !d.isNumbered() && !listsEveryNode && sliceutil.All(column(rows, 2), func(field string) bool { return field == "" || textfile.IsNumber(field) })
	switch {
	case hasWeights:
		return ruledOut
	case d.isSymmetric(), listsEveryNode && f.options.Directed:
		return likely
	case len(rows) == 1:
		return possible
	case d.checkEachOnce() == nil && (listsEveryNode || d.isNumbered() && (isTree || isRagged)):
		return likely
	}
	return unlikely
}
