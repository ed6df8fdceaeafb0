package gamp

import (
	"fmt"

	"example.com/dgamp/validate/sensing"
)

// A Share is a node that holds some consecutive rows of a matrix.
type Share struct {
	Node
	// From and To bound its rows: From ≤ row < To.
	From, To int
	// Doubts are those of [NewNode].
	Doubts []string
}

// Split deals a matrix, given row by row, and its measurements to so many nodes.
// Their numbers of rows differ by at most one. The caller fills in each node's
// channel and noise.
func Split(data, measurements []float64, nodes int, precision sensing.Precision) ([]Share, error) {
	return split(data, measurements, nodes, 1, precision)
}

// SplitComplex is [Split] for complex data, with two numbers an entry.
func SplitComplex(data, measurements []float64, nodes int, precision sensing.Precision) ([]Share, error) {
	return split(data, measurements, nodes, 2, precision)
}

func split(data, measurements []float64, nodes, parts int, precision sensing.Precision) ([]Share, error) {
	rows := len(measurements) / parts
	if nodes < 1 || rows < nodes {
		return nil, fmt.Errorf("its %d rows cannot be split over %d nodes", rows, nodes)
	}
	if len(data)%len(measurements) != 0 {
		return nil, fmt.Errorf("%d numbers do not make a row for each of %d measurements", len(data), rows)
	}
	cols := len(data) / len(measurements)
	shares := make([]Share, nodes)
	from := 0
	for l := range shares {
		to := from + (rows+nodes-1-l)/nodes
		node, doubts, err := nodeOf(to-from, cols, parts, data[from*cols*parts:to*cols*parts], precision)
		if err != nil {
			return nil, fmt.Errorf("rows %d to %d: %w", from+1, to, err)
		}
		node.Measurements = measurements[from*parts : to*parts]
		shares[l] = Share{Node: node, From: from, To: to, Doubts: doubts}
		from = to
	}
	return shares, nil
}
