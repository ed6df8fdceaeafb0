package graphfile

import (
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// maxEdgeColumns is the most columns of an edge list with no header: two ends and a weight.
const maxEdgeColumns = 3

// likeliestGraph reads a file that does not declare its format, as an adjacency matrix or an edge list.
//
// A small table may have the shape of both. If it is a valid matrix with a zero diagonal, it is read as a
// matrix, because as a list it would have a self-loop or repeat its first edge. Otherwise it is read as a
// list only if it has a known header or repeats no edge. That keeps a faulty matrix from being misread as
// a list.
func (f *networkFile) likeliestGraph() (*networkFormat, Graph, error) {
	if f.splitErr != nil {
		return nil, Graph{}, f.splitErr
	}
	m, isSquare := findAdjacency(f.records)
	if !isSquare {
		return f.likeliestList()
	}
	matrixErr := m.checkLoopFree(f.options.Directed)
	isHeadedPairs := f.list.isHeaded && f.list.width == 2
	if matrixErr == nil && !isHeadedPairs {
		g, err := f.graphAs(&matrixFormat)
		return &matrixFormat, g, err
	}
	if f.list.isHeaded {
		return f.likeliestList()
	}
	if errors.As(matrixErr, new(arrayfile.ComplexError)) { // As a list, its entries would be misread as names.
		return &matrixFormat, Graph{}, matrixErr
	}
	listErr := f.checkListedOnce()
	_, errWithLoops := m.read(f.options.Directed)
	switch {
	case listErr == nil:
		return f.likeliestList()
	case len(m.rows) > maxEdgeColumns || m.left > 0 || errWithLoops == nil && m.isBinary():
		g, err := f.graphAs(&matrixFormat)
		return &matrixFormat, g, err
	case errWithLoops != nil && !m.isBinary() && f.listsNoEdgeTwice():
		return f.likeliestList()
	}
	return nil, Graph{}, fmt.Errorf("the table is neither an adjacency matrix (%w) nor an edge list (%w); give %s or %s",
		matrixErr, listErr, matrixFormat.flag(), edgesFormat.flag())
}

// listsNoEdgeTwice reports whether the file is a list of distinct edges, some of which may be self-loops.
func (f *networkFile) listsNoEdgeTwice() bool {
	d, err := f.readList()
	return err == nil && d.checkNoRepeat() == nil
}

// readList reads an edge list, whose rows may declare that they start with labels.
func (f *networkFile) readList() (*rawGraph, error) {
	if f.declaresLabels() {
		return readLabelled(f)
	}
	return readEdges(f)
}

func (f *networkFile) likeliestList() (*networkFormat, Graph, error) {
	if f.declaresLabels() {
		g, err := f.graphAs(&labelledFormat)
		return &labelledFormat, g, err
	}
	if err := f.checkNoLinkType(); err != nil {
		return nil, Graph{}, err
	}
	g, err := f.graphAs(&edgesFormat)
	if (err != nil || !g.isConnected() || g.hadSelfLoop) && f.hasShortHeader() && f.labelledEndsAreAlike() {
		labelled, labelledErr := f.graphAs(&labelledFormat)
		if labelledErr == nil && labelled.isConnected() && (!labelled.hadSelfLoop || !g.isConnected()) {
			return &labelledFormat, labelled, nil
		}
	}
	return &edgesFormat, g, err
}

// checkListedOnce refuses a file that is not a list of distinct edges.
func (f *networkFile) checkListedOnce() error {
	d, err := f.readList()
	if err != nil {
		return err
	}
	return d.checkEachOnce()
}

// checkNoLinkType refuses rows such as "1 pp 2", whose middle word would
// otherwise become the hub of a star.
func (f *networkFile) checkNoLinkType() error {
	rows := f.list.rows
	if !f.hasPlainRows() || len(rows) < 2 || f.list.columns != firstColumns || !allHaveWidth(rows, maxEdgeColumns) {
		return nil
	}
	middle := column(rows, 1)
	if textfile.IsNumber(middle[0]) || isArrow(middle[0]) || !sliceutil.All(middle, func(field string) bool { return field == middle[0] }) {
		return nil
	}
	areWeights := sliceutil.All(column(rows, 2), textfile.IsOne) || sliceutil.All(column(rows, 2), textfile.IsNumber) && !sliceutil.All(column(rows, 0), textfile.IsNumber)
	if areWeights || !f.joinsAllNodes(edgeList{rows: rows, columns: outerColumns, width: maxEdgeColumns}) {
		return nil
	}
	return fmt.Errorf("the file is ambiguous: %s in column 2 could be a node, or the type of a link between columns 1 and 3; "+
		"give --network-format %s if it is a node, or delete the column", input.Quote(middle[0]), edgesFormat.name)
}

// joinsAllNodes reports whether a list reads as a connected graph.
func (f *networkFile) joinsAllNodes(list edgeList) bool {
	d, err := list.read()
	if err != nil {
		return false
	}
	g, err := d.build(f.options)
	return err == nil && g.isConnected()
}
