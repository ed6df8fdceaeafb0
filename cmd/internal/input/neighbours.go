package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// neighboursFormat is an adjacency list. An edge may be listed at either end or at both.
var neighboursFormat = networkFormat{
	name: "neighbours", description: "an adjacency list, with each node before its neighbours", read: readNeighbours, evidence: neighboursEvidence,
}

// nodeAndColon matches the start of a line such as "1: 2 5", but not of "a:1,b:2".
var nodeAndColon = pattern.New(`^\s*([^\s,;:"]+)\s*:(\s|$)`)

// hasColons reports whether every line starts with a node and a colon, and no
// two with the same node.
func (f *networkFile) hasColons() bool {
	if f.table == nil || !all(f.table.lines, func(l line) bool { return nodeAndColon().MatchString(l.text) }) {
		return false
	}
	return areDistinct(column(colonRows(f.table.lines), 0))
}

func colonRows(lines []line) []record {
	isSeparator := func(r rune) bool { return strings.ContainsRune("\t ,;[]", r) }
	rows := make([]record, len(lines))
	for i, l := range lines {
		node, neighbours, _ := strings.Cut(l.text, ":")
		fields := append([]string{strings.TrimSpace(node)}, strings.FieldsFunc(neighbours, isSeparator)...)
		rows[i] = record{line: l.number, fields: fields, cells: len(fields)}
	}
	return rows
}

func readNeighbours(f *networkFile) (*rawGraph, error) {
	if f.hasColons() {
		return neighboursToGraph(colonRows(f.table.lines))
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
	d.notes.skippedRows(f.records[:top])
	return d, f.checkEachNodeHasALine(d, f.records)
}

// neighboursTop counts the titles and the header: the first lines, if their
// words are never mentioned again.
func neighboursTop(records []record) int {
	for top, r := range records[:min(len(records)-1, maxTitleLines)] {
		isMentioned := func(field string) bool {
			return field != "" && slices.ContainsFunc(records[top+1:], func(row record) bool { return slices.Contains(row.fields, field) })
		}
		if isNumber(r.fields[0]) || slices.ContainsFunc(r.fields, isMentioned) {
			return top
		}
	}
	return min(len(records)-1, maxTitleLines)
}

func neighboursToGraph(rows []record) (*rawGraph, error) {
	if len(rows) == 0 {
		return nil, errors.New("the file has a header but no nodes")
	}
	d := new(rawGraph)
	for _, r := range rows {
		node := r.fields[0]
		if node == "" || slices.ContainsFunc(r.fields, isArrow) {
			return nil, fmt.Errorf("line %d: %s is not a node and its neighbours; write them as in 1,2,5", r.line, quote(strings.Join(r.fields, ",")))
		}
		d.mentions = append(d.mentions, cell{line: r.line, text: node})
		for _, neighbour := range r.fields[1:] {
			if neighbour != "" {
				d.addEdge(r.line, node, neighbour)
			}
		}
	}
	return d, nil
}

// neighboursEvidence tells an adjacency list from a weighted edge list by a pattern
// that weights would follow only by chance.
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
		nodes[key(node.text)] = true
	}
	listsEveryNode := len(nodes) == len(rows)
	isTree := len(d.edges) == len(nodes)-1
	isRagged := !allHaveWidth(rows, len(rows[0].fields))
	// Among names, a column of weights would be leaves.
	hasWeights := !d.isNumbered() && !listsEveryNode && all(column(rows, 2), func(field string) bool { return field == "" || isNumber(field) })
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
