package learn

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/sensing"
)

// A Profile is the model whose gains are the squared entries of the data's own matrices. Its
// fixed point predicts the error where the rows or the columns are uneven.
//
// Each column is a group, and under a protocol that pools by precision each row is a node.
// Neighbours are merged if there are too many.
type Profile struct {
	Model se.Model
	// Weights turn the MSEs of the model's groups into that of the signal, as a weighted sum.
	Weights []float64
}

// maxMeasuredGains bounds the gains of a [Profile], to about a second of state evolution.
const maxMeasuredGains = 250_000

// ErrDependentEntries means that gains do not describe a matrix.
var ErrDependentEntries = errors.New("the matrix is uneven, and its entries are too far from independent for gains to describe it")

// Profile measures the gains of the problem that a result solved. The request must not be AsGiven.
func (s *Solver) Profile(result *Result) (p Profile, err error) {
	nodes := s.request.Nodes
	if nodes == nil {
		return p, errors.New("gains are measured only from matrices that have been conditioned")
	}
	if !independentEntries(nodes, result) {
		return p, ErrDependentEntries
	}
	described, unit := Describe(result.Problem)
	cols, rows := nodes[0].Cols, len(nodes)
	if described.Protocol.Weighs() || len(nodes) == 1 {
		rows = totalRows(nodes)
	}
	grid := profileGrid{merged: max(int(math.Ceil(math.Sqrt(float64(rows)*float64(cols)/maxMeasuredGains))), 1), scales: result.Problem.Scales}
	grid.sizes = make([]float64, (cols+grid.merged-1)/grid.merged)
	p.Weights = make([]float64, len(grid.sizes))
	for j := range cols {
		weight := 1 / (unit * unit * float64(cols))
		if result.Standardized { // the model is of each entry times its scale
			weight /= s.scales[j] * s.scales[j]
		}
		grid.sizes[j/grid.merged]++
		p.Weights[j/grid.merged] += weight
	}
	p.Model = se.Model{Prior: described.Prior, Plan: described.Plan, Scaling: se.Rows, Algorithm: se.GAMP}
	for l, d := range nodes {
		blocks := []Data{d}
		if rows > len(nodes) {
			blocks = d.Split((d.Rows + grid.merged - 1) / grid.merged)
		}
		grid.add(blocks, described.Node(l), floats.Sum(d.columnPowers())/float64(d.Rows))
	}
	p.Model.Nodes = grid.nodes
	if rows > len(nodes) {
		p.Model.Plan = network.Plan{Protocol: network.Central}
		if p.Model.Graph, err = network.Chain(len(grid.nodes)); err != nil {
			return p, err
		}
	}
	if p.Model.Groups, err = gains.New(grid.rows); err != nil {
		return p, err
	}
	p.Model.Groups, err = p.Model.Groups.WithShares(grid.sizes)
	return p, err
}

// A profileGrid collects the nodes of a [Profile] and their gains.
type profileGrid struct {
	merged int       // the columns in a group
	sizes  []float64 // of the groups
	scales []float64 // by which the data's columns have been divided, or nil

	nodes []se.Node
	rows  [][]float64
}

// add makes a node of each block of rows. They come from the given node, whose rows have the mean squared norm rowPower.
func (g *profileGrid) add(blocks []Data, whole se.Node, rowPower float64) {
	for _, block := range blocks {
		powers := block.columnPowers()
		for j, scale := range g.scales {
			powers[j] *= scale * scale
		}
		total := floats.Sum(powers)
		if total == 0 { // these rows measure nothing
			continue
		}
		row := make([]float64, len(g.sizes))
		for j, power := range powers {
			row[j/g.merged] += power / total * float64(block.Cols) / g.sizes[j/g.merged]
		}
		for c, gain := range row {
			if gain < gains.MinGain {
				row[c] = 0
			}
		}
		g.rows = append(g.rows, row)
		g.nodes = append(g.nodes, se.Node{
			Delta: float64(block.Rows) / float64(block.Cols), MatrixPower: whole.MatrixPower * total / float64(block.Rows) / rowPower,
			Channel: whole.Channel, NoiseVariance: whole.NoiseVariance,
		})
	}
}

// independentEntries reports whether ‖AᵀA‖² is about what it would be if every entry had a random
// sign or phase. Correlated columns make it larger, and orthogonal rows smaller.
func independentEntries(nodes []Data, result *Result) bool {
	const harmless = 1.3 // a factor
	var expected float64
	columns := make([]float64, nodes[0].Cols)
	for _, d := range nodes {
		floats.Add(columns, d.columnPowers())
		for _, row := range d.Split(d.Rows) {
			entries := row.columnPowers()
			expected += math.Pow(floats.Sum(entries), 2) - floats.Dot(entries, entries)
		}
	}
	expected += floats.Dot(columns, columns)
	var matrices []sensing.Matrix
	for _, node := range result.Problem.Nodes {
		matrices = append(matrices, node.Matrix)
	}
	ratio := gramPower(matrices) / float64(nodes[0].parts()) / expected
	return ratio < harmless && ratio > 1/harmless
}

// gramPower estimates ‖AᵀA‖², where A stacks the matrices, from its products with vectors of random signs.
func gramPower(matrices []sensing.Matrix) (mean float64) {
	const probes = 64
	rng := rand.New(rand.NewPCG(1, 1))
	_, cols := matrices[0].Dims()
	probe, back := make([]float64, cols), make([]float64, cols)
	for range probes {
		for j := range probe {
			probe[j] = float64(2*rng.IntN(2) - 1)
		}
		sum := make([]float64, cols)
		for _, a := range matrices {
			a.Pass(back, probe, func(int, []float64) {})
			floats.Add(sum, back)
		}
		mean += floats.Dot(sum, sum) / probes
	}
	return mean
}
