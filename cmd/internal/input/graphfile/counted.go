package graphfile

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// countedFormat is an edge list whose first line gives the numbers of nodes and edges.
var countedFormat = networkFormat{
	name: "counted-edges", description: "an edge list under a line of node and edge counts", read: readCounted, evidence: countedEvidence,
}

func readCounted(f *networkFile) (*rawGraph, error) {
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	counts, list := cutCounts(f.list)
	if len(counts) == 0 {
		return nil, errors.New("the file does not start with the numbers of nodes and edges")
	}
	d, err := list.read()
	if err != nil {
		return nil, err
	}
	g, err := d.build(f.options)
	if err != nil {
		return nil, err
	}
	if !countsMatch(counts, g, len(list.rows)) {
		return nil, fmt.Errorf("line %d has the counts %v, but %d nodes and %d edges follow; check that the file is whole",
			f.list.rows[0].Line, counts, g.Nodes, len(g.Edges))
	}
	return list.read() // a new copy, because building d has added notes to it
}

// cutCounts splits the counts from the edges. They are the first row, and the second row too if each of
// the two holds one number.
func cutCounts(list edgeList) (counts []int, rest edgeList) {
	for len(list.rows) > 0 && sliceutil.All(list.rows[0].Fields, textfile.IsWhole) {
		fields := list.rows[0].Fields
		isSecond := len(counts) == 1 && len(fields) == 1
		if len(counts) > 0 && !isSecond {
			break
		}
		for _, field := range fields {
			number, _ := textfile.WholeNumber(field)
			counts = append(counts, number)
		}
		list = list.skipRow()
		list.width = 0
	}
	return counts, list
}

// sizes keeps only the numbers of nodes and edges among the counts. It drops the repeated size in a sparse
// matrix's "ROWS COLUMNS ENTRIES", or any flags after the first two counts.
func sizes(counts []int) []int {
	if len(counts) > 2 && counts[0] == counts[1] && counts[2] > 1 {
		return counts[1:3]
	}
	return counts[:min(len(counts), 2)]
}

// countsMatch reports whether the counts give a graph's nodes and edges, in
// either order, or one of them if there is only one. Edges that are listed both
// ways may be counted once or twice.
func countsMatch(counts []int, g Graph, lines int) bool {
	countsEdges := func(n int) bool { return n == lines || n == len(g.Edges) }
	counts = sizes(counts)
	if len(counts) == 1 {
		return counts[0] == g.Nodes || countsEdges(counts[0])
	}
	return counts[0] == g.Nodes && countsEdges(counts[1]) || counts[1] == g.Nodes && countsEdges(counts[0])
}

func countedEvidence(f *networkFile) evidence {
	if !f.hasPlainRows() || f.declaresLabels() {
		return ruledOut
	}
	counts, list := cutCounts(f.list)
	lines := len(list.rows)
	couldCountLines := func(n int) bool { return n == lines || 2*n == lines }
	switch {
	case len(counts) == 1:
		return unlikely
	case len(counts) > maxEdgeColumns || !slices.ContainsFunc(sizes(counts), couldCountLines):
		return ruledOut
	case len(counts) == maxEdgeColumns && (counts[2] > 1 || allHaveWidth(list.rows, maxEdgeColumns)): // more like a weight than a flag
		return possible
	case lines == 1: // nobody counts a single edge
		return possible
	}
	return likely
}
