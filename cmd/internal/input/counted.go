package input

import (
	"errors"
	"fmt"
	"slices"
)

// countedFormat is an edge list under its numbers of nodes and edges.
var countedFormat = networkFormat{
	name: "counted-edges", description: "an edge list under a line of node and edge counts", read: readCounted, fit: countedFit,
}

func readCounted(f *networkFile) (*draft, error) {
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
			f.list.rows[0].line, counts, g.Nodes, len(g.Edges))
	}
	return list.read() // afresh, since building it has added notes
}

// cutCounts takes off the counts: the first row, and the second if each holds one number.
func cutCounts(list edgeList) (counts []int, rest edgeList) {
	for len(list.rows) > 0 && all(list.rows[0].fields, isWhole) {
		fields := list.rows[0].fields
		isSecond := len(counts) == 1 && len(fields) == 1
		if len(counts) > 0 && !isSecond {
			break
		}
		for _, field := range fields {
			number, _ := wholeNumber(field)
			counts = append(counts, number)
		}
		list = list.skipRow()
		list.width = 0
	}
	return counts, list
}

// countsMatch reports whether the counts give a graph's nodes and edges, in
// either order, or one of them if there is only one. Edges that are listed both
// ways may be counted once or twice.
func countsMatch(counts []int, g Graph, lines int) bool {
	hasNodes := slices.Contains(counts, g.Nodes)
	if len(counts) == 1 {
		return hasNodes || counts[0] == lines || counts[0] == len(g.Edges)
	}
	if !hasNodes {
		return false
	}
	at := slices.Index(counts, g.Nodes)
	others := slices.Concat(counts[:at], counts[at+1:])
	return slices.Contains(others, lines) || slices.Contains(others, len(g.Edges))
}

func countedFit(f *networkFile) fit {
	if !f.hasBareRows() {
		return unfit
	}
	counts, list := cutCounts(f.list)
	lines := len(list.rows)
	couldCount := func(n int) bool { return n == lines || 2*n == lines }
	switch {
	case len(counts) == 1:
		return conceivable
	case len(counts) > widestEdge || !slices.ContainsFunc(counts, couldCount):
		return unfit
	case len(counts) == widestEdge && counts[0] != counts[1] && !couldCount(counts[0]) && !couldCount(counts[1]):
		return unfit // only a weight matches
	}
	return likely
}
