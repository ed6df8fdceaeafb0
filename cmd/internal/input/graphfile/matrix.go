package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// matrixFormat is a square table, with or without labels. Any entry but 0 is an edge.
var matrixFormat = networkFormat{
	name: "matrix", description: "an adjacency matrix", read: readAdjacency,
	evidence: func(*networkFile) evidence { return ruledOut }, // a valid matrix is always the likeliest reading
}

// The limits on a graph that is stored as a table or as a full matrix.
const (
	maxMatrixNodes = 1 << 12
	maxGraphCells  = maxMatrixNodes * maxMatrixNodes
)

const (
	ignoredMatrixWeights = "ignored weights: every entry but 0 is an edge"
	asymmetryRemedy      = "make the matrix symmetric or triangular, or give --directed"
)

func readAdjacency(f *networkFile) (*rawGraph, error) {
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	m, isSquare := findAdjacency(f.records)
	if !isSquare {
		return nil, errors.New("the table is not a square matrix whose rows and columns have the same labels; check that no row is missing")
	}
	return m.read(f.options.Directed)
}

// isMatrix reports whether the file is a valid matrix, or a square too large to
// be anything but a faulty one.
func (f *networkFile) isMatrix() bool {
	m, isSquare := findAdjacency(f.records)
	if !isSquare || len(m.rows) > maxEdgeColumns {
		return isSquare
	}
	return m.checkLoopFree(f.options.Directed) == nil
}

// checkLoopFree refuses a matrix that is not valid, or that has an entry on its diagonal.
func (m adjacency) checkLoopFree(directed bool) error {
	d, err := m.read(directed)
	if err != nil {
		return err
	}
	return d.checkNoSelfLoop()
}

// isBinary reports whether every entry is 0 or 1.
func (m adjacency) isBinary() bool {
	weights, err := m.weights()
	return err == nil && sliceutil.All(slices.Concat(weights...), func(weight float64) bool { return weight == 0 || weight == 1 })
}

// An adjacency is the part of a table that has the shape of a square matrix.
type adjacency struct {
	above  []textfile.Record // titles and the header
	rows   []textfile.Record
	left   int             // 1 if the rows start with their labels
	labels []textfile.Cell // nil if there are none
}

// findAdjacency looks for a square block of numbers, with or without labels, below any titles.
func findAdjacency(records []textfile.Record) (adjacency, bool) {
	for top, first := range records[:min(len(records), textfile.MaxTitleLines)] {
		rest := records[top+1:]
		n := len(rest)
		width := len(first.Fields)
		withHeader := adjacency{above: records[:top+1], rows: rest}
		without := adjacency{above: records[:top], rows: records[top:]}
		side := column(rest, 0)
		switch {
		case n > 0 && width == n+1 && !textfile.IsNumber(first.Fields[0]) && sameNodes(first.Fields[1:], side),
			n > 1 && width == n && sameNodes(first.Fields, side) && rest[0].Cells > n:
			return withHeader.labelledBySide(), true
		case width == n && (n > 2 || n == 2 && !textfile.IsNumber(first.Fields[0])) && areLabels(first.Fields) && isRectangle(rest, 0, n):
			for _, label := range first.Fields {
				withHeader.labels = append(withHeader.labels, textfile.Cell{Line: first.Line, Text: label})
			}
			return withHeader, true
		case isRectangle(without.rows, 0, n+1):
			return without, true
		case n > 1 && isRectangle(without.rows, 1, n+2) && areLabels(column(without.rows, 0)):
			return without.labelledBySide(), true
		}
		if textfile.ResemblesNumber(first.Fields[0]) || !textfile.IsHeading(first, len(records[len(records)-1].Fields)) || mentionsNodeOf(first, rest) {
			break
		}
	}
	return adjacency{}, false
}

func (m adjacency) labelledBySide() adjacency {
	m.left = 1
	for _, r := range m.rows {
		m.labels = append(m.labels, textfile.Cell{Line: r.Line, Text: r.Fields[0]})
	}
	return m
}

func sameNodes(a, b []string) bool {
	return slices.EqualFunc(a, b, func(x, y string) bool { return numberKey(x) == numberKey(y) })
}

// areLabels reports whether the fields could label nodes: they are all words, or consecutive numbers from
// 0 or 1 in any order.
func areLabels(fields []string) bool {
	if !sliceutil.All(fields, textfile.IsWhole) {
		return !slices.ContainsFunc(fields, textfile.ResemblesNumber)
	}
	numbers := make([]int, len(fields))
	for i, field := range fields {
		numbers[i], _ = textfile.WholeNumber(field)
	}
	_, err := numberedNames(numbers)
	return err == nil
}

// isRectangle reports whether the rows have the given width, counting empty cells, and whether the last
// row has only numbers after its labels. left is the number of columns of labels.
func isRectangle(rows []textfile.Record, left, width int) bool {
	widest := slices.MaxFunc(rows, func(a, b textfile.Record) int { return len(a.Fields) - len(b.Fields) })
	return len(widest.Fields) == width && sliceutil.All(rows, func(r textfile.Record) bool { return r.Cells >= width }) &&
		sliceutil.All(rows[len(rows)-1].Fields[left:], func(field string) bool { return field == "" || textfile.IsEntry(field) })
}

// read takes the entry in row i and column j for an edge from i to j.
func (m adjacency) read(directed bool) (*rawGraph, error) {
	d, err := m.nodes()
	if err != nil {
		return nil, err
	}
	weights, err := m.weights()
	if err != nil {
		return nil, err
	}
	isWeighted := false
	for i, row := range weights {
		line := m.rows[i].Line
		for j, weight := range row {
			if weight == 0 {
				continue
			}
			isWeighted = isWeighted || i != j && weight != 1
			d.edges = append(d.edges, edge{line: line, ends: [2]string{d.mentions[i].Text, d.mentions[j].Text}})
		}
	}
	if !directed {
		if err := m.checkUndirected(weights); err != nil {
			return nil, err
		}
	}
	if isWeighted {
		d.notes.Add(ignoredMatrixWeights)
	}
	return d, nil
}

// nodes returns a graph with a node for each row, and no edges yet.
func (m adjacency) nodes() (*rawGraph, error) {
	d := &rawGraph{mentions: m.labels}
	noteSkippedRows(&d.notes, m.above)
	for i := len(d.mentions); i < len(m.rows); i++ {
		d.mentions = append(d.mentions, textfile.Cell{Line: m.rows[i].Line, Text: strconv.Itoa(i + 1)})
	}
	var labels []string
	seen := make(map[string]bool)
	for _, node := range d.mentions {
		if node.Text == "" || seen[textfile.NameKey(node.Text)] {
			return nil, fmt.Errorf("line %d: the label %s is empty or repeated; give each node its own", node.Line, input.Quote(node.Text))
		}
		seen[textfile.NameKey(node.Text)] = true
		labels = append(labels, node.Text)
	}
	d.isNamed = hasTwoSpellings(labels)
	return d, nil
}

// checkUndirected refuses a matrix that is neither symmetric nor triangular.
func (m adjacency) checkUndirected(weights [][]float64) error {
	var hasUpper, hasLower bool
	var asymmetry error
	for i, row := range weights {
		for j, weight := range row {
			if weight == 0 {
				continue
			}
			hasUpper = hasUpper || j > i
			hasLower = hasLower || j < i
			if weight != weights[j][i] && asymmetry == nil {
				asymmetry = fmt.Errorf("line %d has %g in column %d, but line %d has %g in column %d; %s",
					m.rows[i].Line, weight, m.left+j+1, m.rows[j].Line, weights[j][i], m.left+i+1, asymmetryRemedy)
			}
		}
	}
	if hasUpper && hasLower {
		return asymmetry
	}
	return nil
}

// weights parses the entries of the matrix. An empty cell is 0.
func (m adjacency) weights() ([][]float64, error) {
	n := len(m.rows)
	weights := make([][]float64, n)
	for i, r := range m.rows {
		if r.Cells < m.left+n || len(r.Fields) > m.left+n {
			return nil, fmt.Errorf("line %d has %d values, but the matrix has %d rows; make it square", r.Line, len(r.Fields)-m.left, n)
		}
		weights[i] = make([]float64, n)
		for j, field := range r.Fields[m.left:] {
			if field == "" {
				continue
			}
			e, err := textfile.ParseEntry(field)
			if e.IsComplex() {
				err = arrayfile.ComplexError("a network")
			}
			weights[i][j] = real(e.Value)
			if err != nil {
				return nil, fmt.Errorf("line %d, column %d: %w", r.Line, m.left+j+1, err)
			}
		}
	}
	return weights, nil
}
