package graphfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
)

// A weightedArc is an entry of a sparse adjacency matrix.
type weightedArc struct {
	ends   [2]int
	weight float64
}

func compareArcs(a, b weightedArc) int {
	return cmp.Or(cmp.Compare(a.ends[0], b.ends[0]), cmp.Compare(a.ends[1], b.ends[1]))
}

// readSparseAdjacency reads a graph under the rules of matrixFormat, in memory
// that grows only with its edges.
func readSparseAdjacency(stored arrayfile.Stored, options Options, notes *input.Notes) (Graph, error) {
	nodes, isSquare := stored.Order()
	switch {
	case options.Format != "" && options.Format != matrixFormat.name:
		return Graph{}, fmt.Errorf("a sparse matrix is read only as %s; drop --network-format", matrixFormat.description)
	case !isSquare:
		return Graph{}, fmt.Errorf("the sparse matrix is %s, but an adjacency matrix is square; save one with a row and a column for each node", stored.DescribeShape())
	case nodes > options.MaxNodes:
		return Graph{}, limitError{limit: options.MaxNodes, what: "nodes"}
	}
	arcs, err := scanArcs(stored, options.MaxEdges, notes)
	if err != nil {
		return Graph{}, err
	}
	if !options.Directed {
		if err := checkSymmetricOrTriangular(arcs); err != nil {
			return Graph{}, err
		}
	}
	g := Graph{Nodes: nodes, Names: make([]string, nodes), Directed: options.Directed}
	for node := range g.Names {
		g.Names[node] = strconv.Itoa(node + 1)
	}
	for _, arc := range arcs {
		from, to := arc.ends[0], arc.ends[1]
		if !options.Directed && from > to {
			from, to = to, from
		}
		g.Edges = append(g.Edges, [2]int{from, to})
	}
	sortEdges(g.Edges)
	g.Edges = slices.Compact(g.Edges)
	if len(g.Edges) > options.MaxEdges {
		return Graph{}, limitError{limit: options.MaxEdges, what: "edges"}
	}
	if !sliceutil.All(arcs, func(arc weightedArc) bool { return arc.weight == 1 }) {
		notes.Add(ignoredMatrixWeights)
	}
	return g, nil
}

// scanArcs returns the entries off the diagonal that are not 0, in order.
func scanArcs(stored arrayfile.Stored, maxEdges int, notes *input.Notes) ([]weightedArc, error) {
	var terms []weightedArc
	hasSelfLoop := false
	err := stored.EachNonzero(func(row, col int, value float64) error {
		switch {
		case row == col:
			if !hasSelfLoop {
				notes.Add(fmt.Sprintf("ignored self-loops, first where the diagonal joins node %d to itself", row+1))
			}
			hasSelfLoop = true
			return nil
		case len(terms) == 2*maxEdges: // each may be listed both ways
			return limitError{limit: maxEdges, what: "edges"}
		}
		terms = append(terms, weightedArc{ends: [2]int{row, col}, weight: value})
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(terms, compareArcs)
	sums := terms[:0]
	for _, term := range terms {
		last := len(sums) - 1
		if last >= 0 && sums[last].ends == term.ends {
			sums[last].weight += term.weight
		} else {
			sums = append(sums, term)
		}
	}
	return slices.DeleteFunc(sums, func(arc weightedArc) bool { return arc.weight == 0 }), nil
}

func checkSymmetricOrTriangular(arcs []weightedArc) error {
	upper := sliceutil.Count(arcs, func(arc weightedArc) bool { return arc.ends[0] < arc.ends[1] })
	if upper == 0 || upper == len(arcs) {
		return nil
	}
	for _, arc := range arcs {
		row, col := arc.ends[0], arc.ends[1]
		reverse := weightedArc{ends: [2]int{col, row}}
		index, found := slices.BinarySearchFunc(arcs, reverse, compareArcs)
		if found {
			reverse = arcs[index]
		}
		if reverse.weight != arc.weight {
			return fmt.Errorf("row %d has %g in column %d, but row %d has %g in column %d; %s", row+1, arc.weight, col+1, col+1, reverse.weight, row+1, asymmetryRemedy)
		}
	}
	return nil
}
