package input

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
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
func readSparseAdjacency(v variable, options NetworkOptions, notes *notes) (Graph, error) {
	shape, ok := v.shape()
	switch {
	case options.Format != "" && options.Format != matrixFormat.name:
		return Graph{}, fmt.Errorf("a sparse matrix is read only as %s; drop --network-format", matrixFormat.description)
	case !ok || shape.rows != shape.cols:
		return Graph{}, fmt.Errorf("the sparse matrix is %s, but an adjacency matrix is square; save one with a row and a column for each node", formatSizes(v.sizes))
	case shape.rows > options.MaxNodes:
		return Graph{}, limitError{limit: options.MaxNodes, what: "nodes"}
	}
	arcs, err := scanArcs(v, shape, options.MaxEdges, notes)
	if err != nil {
		return Graph{}, err
	}
	if !options.Directed {
		if err := checkSymmetricOrTriangular(arcs); err != nil {
			return Graph{}, err
		}
	}
	g := Graph{Nodes: shape.rows, Names: make([]string, shape.rows), Directed: options.Directed}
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
	if !all(arcs, func(arc weightedArc) bool { return arc.weight == 1 }) {
		notes.add(ignoredMatrixWeights)
	}
	return g, nil
}

// scanArcs returns the entries off the diagonal that are not 0, in order.
func scanArcs(v variable, shape stackShape, maxEdges int, notes *notes) ([]weightedArc, error) {
	var terms []weightedArc
	hasSelfLoop := false
	err := v.scan(shape, func(at position, value float64) error {
		switch {
		case !isFinite(value):
			return shape.errNotFinite(at, value)
		case value == 0:
			return nil
		case at.row == at.col:
			if !hasSelfLoop {
				notes.add(fmt.Sprintf("ignored self-loops, first where the diagonal joins node %d to itself", at.row+1))
			}
			hasSelfLoop = true
			return nil
		case len(terms) == 2*maxEdges: // each may be listed both ways
			return limitError{limit: maxEdges, what: "edges"}
		}
		terms = append(terms, weightedArc{ends: [2]int{at.row, at.col}, weight: value})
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
	upper := count(arcs, func(arc weightedArc) bool { return arc.ends[0] < arc.ends[1] })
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
