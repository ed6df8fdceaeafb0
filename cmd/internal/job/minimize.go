package job

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/minimize"
)

// Minimize finds the minimizer of a loss and a penalty on the user's own data. It is the job of recover under those.
type Minimize struct {
	problem   minimize.Problem
	intercept bool
	// model, if set, is the stated one with the data's sizes and scales.
	model *se.Model
}

// MinimizeOptions say how to minimize.
type MinimizeOptions struct {
	Loss      *se.Loss
	Penalty   *se.Penalty
	Intercept bool
	// Model, if set, states the signal and the noise, for a prediction of the error. Its sizes are ignored.
	Model *se.Model
	// Iterations is the most of the primal–dual iteration, or se.UntilConverged.
	Iterations int
	// Memory is the bytes that may be used.
	Memory float64
}

// A Minimum is the result of [Minimize].
type Minimum struct {
	Estimate  []float64
	Intercept *float64
	// Residual is the relative error of the optimality conditions.
	Residual   float64
	Iterations int
	// Delta is the measurements per entry.
	Delta float64
	// Predicted is the MSE that state evolution gives, if a model was stated and Unpredicted is nil.
	Predicted   *float64
	Unpredicted error
}

// ErrOneLabel means that a classification loss was given measurements of one class.
var ErrOneLabel = errors.New("a classification loss needs both labels, and all the measurements have the same one")

// PrepareMinimize checks the data. It pools the blocks' rows, and takes over their memory.
func PrepareMinimize(options MinimizeOptions, blocks []Block) (*Minimize, error) {
	cols, numbers := blocks[0].Matrix.Cols, 0
	for _, b := range blocks {
		numbers += len(b.Matrix.Data)
	}
	need := wordBytes * float64(numbers)
	if len(blocks) > 1 || options.Intercept { // the matrix is copied
		need *= 2
	}
	if need > options.Memory {
		return nil, &RecoverMemoryError{Nodes: len(blocks), Need: need, Available: options.Memory}
	}
	m := &Minimize{intercept: options.Intercept, model: measuredNodes(options.Model, blocks)}
	entries, y := blocks[0].Matrix.Data, blocks[0].Measurements.Data
	entries = slices.Grow(entries, numbers-len(entries))
	starts := []int{0}
	for _, b := range blocks[1:] {
		starts = append(starts, len(y))
		entries, y = append(entries, b.Matrix.Data...), append(y, b.Measurements.Data...)
	}
	clear(blocks)
	data, err := minimize.FromRows(entries, cols, y, options.Intercept)
	if err != nil {
		return nil, err
	}
	m.problem = minimize.Problem{Loss: options.Loss, Penalty: options.Penalty, Data: data, Iterations: max(options.Iterations, 0), Memory: max(options.Memory-need, 1)}
	err = m.problem.Check()
	if label := new(minimize.LabelError); errors.As(err, &label) {
		block, _ := slices.BinarySearch(starts, label.Row+1)
		return nil, &MeasurementError{Block: block - 1, Row: label.Row - starts[block-1], Err: label}
	}
	if err == nil && options.Loss.Classifies() && slices.Min(y) == slices.Max(y) {
		return nil, ErrOneLabel
	}
	return m, err
}

// measuredNodes returns the model in which the blocks' rows are pooled, each with its own size and scale. It is nil if none is stated.
func measuredNodes(stated *se.Model, blocks []Block) *se.Model {
	if stated == nil {
		return nil
	}
	m := *stated
	m.Scaling, m.Nodes = se.Rows, nil
	m.Plan = network.Plan{Graph: stated.Graph, Protocol: network.Central}
	shares := m.Len() / len(blocks)
	for l := range m.Len() {
		matrix, node := blocks[l/shares].Matrix, stated.Node(l)
		node.Delta = float64(matrix.Rows) / float64(matrix.Cols*shares)
		node.MatrixPower = floats.Dot(matrix.Data, matrix.Data) / float64(matrix.Rows)
		m.Nodes = append(m.Nodes, node)
	}
	return &m
}

// Run does the work. Its error may be one of package minimize.
func (m *Minimize) Run(ctx context.Context) (*Minimum, error) {
	solution, err := m.problem.Solve(ctx)
	if err != nil {
		return nil, err
	}
	result := &Minimum{Estimate: solution.Estimate, Residual: solution.Residual, Iterations: solution.Iterations}
	if m.intercept {
		last := len(result.Estimate) - 1
		result.Estimate, result.Intercept = result.Estimate[:last], &result.Estimate[last]
	}
	rows, _ := m.problem.Data.Dims()
	result.Delta = float64(rows) / float64(len(result.Estimate))
	if m.model != nil {
		var reached fixedpoint.Point
		if reached, result.Unpredicted = reach(ctx, *m.model); result.Unpredicted == nil {
			result.Predicted = &reached.MSE
		}
	}
	return result, ctx.Err()
}
