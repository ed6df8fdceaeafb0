package learn

import (
	"errors"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/sensing"
)

// Data is what one node holds. A complex entry is two numbers, and so is a magnitude of one.
type Data struct {
	Rows, Cols int
	// Matrix is row by row. [Recover] may change it and the Measurements in place.
	Matrix, Measurements []float64
	Precision            sensing.Precision
	// Channel is the nonlinearity. Nil means linear.
	Channel channel.Channel
	// NoiseVariance is read unless it is among the unknowns.
	NoiseVariance float64
}

// Split deals the rows, in order, to so many nodes, from 1 to Rows. Their numbers of
// rows differ by at most one, and they share the memory.
func (d Data) Split(nodes int) []Data {
	rows := make([]int, nodes)
	for l := range rows {
		rows[l] = (d.Rows + nodes - 1 - l) / nodes
	}
	return d.SplitInto(rows)
}

// SplitInto is Split with the given numbers of rows, whose sum must be Rows.
func (d Data) SplitInto(rows []int) []Data {
	shares := make([]Data, len(rows))
	parts, width := len(d.Measurements)/d.Rows, len(d.Matrix)/d.Rows
	from := 0
	for l := range shares {
		to := from + rows[l]
		shares[l] = d
		shares[l].Rows = rows[l]
		shares[l].Matrix = d.Matrix[from*width : to*width]
		shares[l].Measurements = d.Measurements[from*parts : to*parts]
		from = to
	}
	return shares
}

// Node returns the node that holds the data as they are, with the doubts of gamp.NewNode.
func (d Data) Node() (node gamp.Node, doubts []string, err error) {
	build := gamp.NewNode
	if len(d.Measurements) == 2*d.Rows {
		build = gamp.NewComplexNode
	}
	node, doubts, err = build(d.Rows, d.Cols, d.Matrix, d.Precision)
	node.Measurements, node.Channel, node.NoiseVariance = d.Measurements, d.Channel, d.NoiseVariance
	return node, doubts, err
}

// Impossible returns the first row whose measurement the channel cannot give, in the
// field of the prior, with the cause. The error is nil if there is none.
func (d Data) Impossible(p *prior.Prior) (row int, err error) {
	outer, err := field.NewChannel(d.Channel, p)
	if err != nil {
		return 0, err
	}
	parts := field.Parts(p)
	score, z := make([]float64, parts), make([]float64, parts)
	for row := range d.Rows {
		if _, err := outer.Denoise(score, z, d.Measurements, row*parts, channel.Belief{Variance: 1, Noise: 1}, 0); err != nil {
			return row, errors.Unwrap(err)
		}
	}
	return 0, nil
}
