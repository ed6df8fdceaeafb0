package input

import (
	"fmt"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"
)

// Graph is an undirected graph without self-loops. It need not be connected.
type Graph struct {
	Nodes int
	Names []string // one a node: its name or its number in the file
	Edges [][2]int // from 0, each once with the lower node first, sorted
	Notes []string // for the user to see
}

var errTooManyCells = fmt.Errorf("the graph's file is over the limit of %d cells; an edge list is shorter than a matrix", maxGraphCells)

// ReadGraph reads an edge list or an adjacency matrix, from delimited text or a
// .npy file. Weights and other attributes are ignored.
//
// Nodes numbered from 0 or from 1 are ordered by number, and named ones by first
// appearance. Those of a matrix without labels are numbered from 1.
func ReadGraph(path string, maxNodes, maxEdges int) (Graph, error) {
	g, notes, err := load(path, func(contents []byte, notes *notes) (Graph, error) {
		return parseGraph(contents, maxNodes, maxEdges, notes)
	})
	g.Notes = notes
	return g, err
}

func parseGraph(contents []byte, maxNodes, maxEdges int, notes *notes) (Graph, error) {
	records, err := graphRecords(contents, notes)
	if err != nil {
		return Graph{}, err
	}
	draft, err := interpret(records)
	if err != nil {
		return Graph{}, err
	}
	g, err := draft.build(maxNodes, maxEdges)
	*notes = append(*notes, draft.notes...)
	return g, err
}

// graphRecords returns a file's rows. Those of a .npy array count as its lines.
func graphRecords(contents []byte, notes *notes) ([]record, error) {
	if !isNPY(contents) {
		t, err := parseTable(contents, notes)
		if err != nil {
			return nil, err
		}
		if line := t.dropAttributes(); line > 0 {
			notes.add(fmt.Sprintf("ignored weights or other attributes, first on line %d", line))
		}
		t.delimit()
		records, err := t.records()
		for _, r := range records {
			for i, field := range r.fields { // é is one node, whether typed as one character or two
				r.fields[i] = norm.NFC.String(field)
			}
		}
		return records, err
	}
	a, err := parseNPY(contents, maxGraphCells)
	if err != nil {
		return nil, err
	}
	var records []record
	for row := range slices.Chunk(a.Data, a.Cols) {
		r := record{line: len(records) + 1, cells: a.Cols}
		for _, value := range row {
			r.fields = append(r.fields, strconv.FormatFloat(value, 'g', -1, 64))
		}
		records = append(records, r)
	}
	return records, nil
}

// interpret decides between an adjacency matrix and an edge list.
//
// A table of two or three columns may have the shape of both. If it is a valid
// matrix, then as a list it would have a self-loop or name its first edge twice,
// so it is a matrix. If not, it passes for a list only under a known header or
// when no edge is repeated, lest a faulty matrix be misread.
func interpret(records []record) (*draft, error) {
	m, isSquare := findAdjacency(records)
	if !isSquare {
		return readEdgeList(records)
	}
	list, headed := underKnownHeader(records)
	asMatrix, matrixErr := m.read()
	if matrixErr == nil && list.width != 2 {
		return asMatrix, nil
	}
	asList, listErr := readEdgeList(records)
	if headed {
		return asList, listErr
	}
	if listErr == nil {
		listErr = asList.checkEachOnce()
	}
	switch {
	case listErr == nil:
		return asList, nil
	case len(m.rows) > 3 || m.left > 0:
		return nil, matrixErr
	}
	return nil, fmt.Errorf("the table is neither an adjacency matrix (%w) nor an edge list (%w); head an edge list with source,target", matrixErr, listErr)
}
