package cli

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/sensing"
)

// read fills in the problem's nodes from the files, and makes the model match them.
func (r *recovery) read() error {
	s, nodes := r.settings, r.model.Len()
	if files := len(s.Matrix.Values); files > 1 && files != nodes {
		return s.Network.Info().Errorf("that is %s, but there are %d of --matrix; give one pair of files for every node, or one to split", count(nodes, "node"), files)
	}
	measured := make([]se.Node, 0, nodes)
	for i, matrixPath := range s.Matrix.Values {
		vectorPath := s.Measurements.Values[i]
		matrix, y, err := r.readPair(matrixPath, vectorPath)
		if err != nil {
			return err
		}
		parts := nodes / len(s.Matrix.Values)
		if matrix.Rows < parts {
			return fmt.Errorf("--matrix %s: its %d rows cannot be split over %d nodes; use a smaller --network", matrixPath, matrix.Rows, parts)
		}
		for part, from := 0, 0; part < parts; part++ {
			to := from + (matrix.Rows+parts-1-part)/parts
			described := r.model.Node(len(measured))
			node, err := r.newNode(matrixPath, matrix, from, to)
			if err != nil {
				return err
			}
			node.Measurements, node.Channel, node.NoiseVariance = y.Data[from:to], described.Channel, described.BelievedNoise()
			for k, value := range node.Measurements {
				if _, _, err := node.Channel.Denoise(value, channel.Belief{Variance: 1}); err != nil {
					return fmt.Errorf("--measurements %s: value %d: %w; check --channel", vectorPath, from+k+1, err)
				}
			}
			described.Delta, described.MatrixPower = float64(to-from)/float64(r.n), float64(r.n)*node.EntryVariance
			r.problem.Nodes, measured, from = append(r.problem.Nodes, node), append(measured, described), to
		}
	}
	r.model.Nodes, r.model.Scaling = measured, se.Rows
	return nil
}

func (r *recovery) readPair(matrixPath, vectorPath string) (matrix, y input.Array, err error) {
	if matrix, err = input.ReadMatrix(matrixPath); err != nil {
		return matrix, y, fmt.Errorf("--matrix: %w", err)
	}
	if y, err = input.ReadVector(vectorPath); err != nil {
		return matrix, y, fmt.Errorf("--measurements: %w", err)
	}
	s := r.settings
	s.Inputs, s.Warnings = append(s.Inputs, matrixPath, vectorPath), append(append(s.Warnings, matrix.Notes...), y.Notes...)
	if r.n == 0 {
		r.n = matrix.Cols
	}
	switch {
	case y.Rows != matrix.Rows && y.Rows == matrix.Cols:
		err = fmt.Errorf("%s is %d × %d, but %s has %d values; a measurement is a row, so transpose the matrix", matrixPath, matrix.Rows, matrix.Cols, vectorPath, y.Rows)
	case y.Rows != matrix.Rows:
		err = fmt.Errorf("%s has %d rows, but %s has %d values; give one measurement a row, and check that neither file is cut short", matrixPath, matrix.Rows, vectorPath, y.Rows)
	case matrix.Cols != r.n:
		err = fmt.Errorf("%s has %d columns, but %s has %d; all nodes must measure one signal", matrixPath, matrix.Cols, s.Matrix.Value(), r.n)
	}
	return matrix, y, err
}

// newNode makes a node of some rows of a matrix, in the precision of its file.
func (r *recovery) newNode(path string, matrix input.Array, from, to int) (gamp.Node, error) {
	precision := sensing.Double
	if matrix.Single {
		precision = sensing.Single
	}
	if to-from < matrix.Rows {
		path = fmt.Sprintf("%s (rows %d to %d)", path, from+1, to)
	}
	node, doubts, err := gamp.NewNode(to-from, matrix.Cols, matrix.Data[from*matrix.Cols:to*matrix.Cols], precision)
	if err != nil {
		return node, fmt.Errorf("--matrix %s: %w", path, err)
	}
	if doubts != nil {
		r.doubtful = true
		r.warnf("warning: %s is far from zero-mean i.i.d.: %s. The algorithm may diverge, and the predicted error may be wrong.", path, strings.Join(doubts, "; "))
		r.note("A matrix is far from zero-mean i.i.d., so the figures below may be wrong.")
	}
	return node, nil
}
