package learn

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// keepGroups makes the problem of a request with unequal gains, whose columns must all stay in their places.
func (s *Solver) keepGroups() error {
	r := s.request
	if !r.AsGiven || r.Unknown != (Unknowns{}) || r.Intercept == WithIntercept {
		return errors.New("a run with unequal gains takes the matrices as they are, with a known prior and noise and no intercept")
	}
	if r.Groups.Nodes() != len(r.Nodes) {
		return fmt.Errorf("gains for %d nodes, but data for %d", r.Groups.Nodes(), len(r.Nodes))
	}
	if _, err := r.Groups.Bounds(r.Nodes[0].Cols); err != nil {
		return err
	}
	s.columns.total = r.Nodes[0].Cols
	for j := range s.columns.total {
		s.columns.kept = append(s.columns.kept, j)
	}
	s.request.Algorithm = se.GAMP
	if err := s.condition(); err != nil {
		return err
	}
	return s.problem.Check()
}

// gainsIn returns the variance of node l's entries at a gain of 1, and the ways in which its matrix contradicts its gains.
func gainsIn(d Data, groups *gains.Matrix, l int) (variance float64, doubts []string) {
	const harmless, standardErrors = 0.2, 5
	bounds, _ := groups.Bounds(d.Cols)
	powers, parts := d.columnPowers(), len(d.Measurements)/d.Rows
	expected := 0.0
	for _, g := range groups.Row(l) {
		expected += g.Power * float64(d.Rows*(bounds[g.Group+1]-bounds[g.Group]))
	}
	variance = floats.Sum(powers) / expected
	for c := range groups.Groups() {
		entries := float64(d.Rows * (bounds[c+1] - bounds[c]))
		measured, stated := floats.Sum(powers[bounds[c]:bounds[c+1]])/entries/variance, groups.At(l, c)
		if math.Abs(measured-stated) > stated*(harmless+standardErrors*math.Sqrt(2/entries)) {
			return variance / float64(parts), []string{fmt.Sprintf("its entries for group %d have the gain %.3g, and not %.3g", c+1, measured, stated)}
		}
	}
	return variance / float64(parts), nil
}

// maxMeasuredGains bounds the gains that [Profile] measures, to about a second of state evolution.
const maxMeasuredGains = 250_000

// Profile returns the model whose gains are the squared entries of the data's own matrices. Its
// fixed point predicts the error where the rows or the columns are uneven. Each column is a
// group, and under a protocol that pools by precision each row is a node. Neighbours are
// merged if there are too many. The data's noise variances and the prior are taken as true.
func Profile(nodes []Data, plan network.Plan, signal *prior.Prior) (m se.Model, err error) {
	cols, rows := nodes[0].Cols, len(nodes)
	m = se.Model{Prior: signal, Plan: plan, Scaling: se.Rows}
	if plan.Protocol.Weighs() || len(nodes) == 1 {
		rows = totalRows(nodes)
	}
	merged := max(int(math.Ceil(math.Sqrt(float64(rows)*float64(cols)/maxMeasuredGains))), 1)
	sizes := make([]float64, (cols+merged-1)/merged)
	for j := range cols {
		sizes[j/merged]++
	}
	var table [][]float64
	for _, d := range nodes {
		blocks := []Data{d}
		if rows > len(nodes) {
			blocks = d.Split((d.Rows + merged - 1) / merged)
		}
		for _, block := range blocks {
			row, power := gainsOf(block, sizes, merged)
			table = append(table, row)
			m.Nodes = append(m.Nodes, se.Node{Delta: float64(block.Rows) / float64(cols), MatrixPower: power, Channel: d.Channel, NoiseVariance: d.NoiseVariance})
		}
	}
	if rows > len(nodes) {
		m.Plan = network.Plan{Protocol: network.Central}
		m.Graph, err = network.Chain(len(table))
	}
	if err == nil {
		m.Groups, err = gains.New(table)
	}
	if err == nil {
		m.Groups, err = m.Groups.WithShares(sizes)
	}
	return m, err
}

// gainsOf returns a block's gains for groups of so many columns, whose mean is 1, and the mean squared norm of its rows.
func gainsOf(block Data, sizes []float64, merged int) (row []float64, power float64) {
	powers := block.columnPowers()
	total := floats.Sum(powers)
	row = make([]float64, len(sizes))
	for j := 0; total > 0 && j < len(powers); j++ {
		row[j/merged] += powers[j] / total * float64(block.Cols) / sizes[j/merged]
	}
	for c, gain := range row {
		if gain < gains.MinGain {
			row[c] = 0
		}
	}
	return row, total / float64(block.Rows)
}
