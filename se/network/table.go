package network

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Table holds the weights with which one node sums the messages made so far.
// Table[k][i] is that of node k's message of iteration i, the D_{i,k} of the
// general error model. Entries beyond the end of a slice are zero.
type Table [][]float64

// NewTable returns the zero table for so many nodes and iterations 0 … t.
func NewTable(nodes, t int) Table {
	data := make([]float64, nodes*(t+1))
	table := make(Table, nodes)
	for k := range table {
		table[k] = data[k*(t+1) : (k+1)*(t+1) : (k+1)*(t+1)]
	}
	return table
}

// Scale multiplies every weight.
func (d Table) Scale(factor float64) {
	for _, weights := range d {
		floats.Scale(factor, weights)
	}
}

// AddScaled adds a multiple of a table that is no larger.
func (d Table) AddScaled(factor float64, other Table) {
	for k, weights := range other {
		floats.AddScaled(d[k][:len(weights)], factor, weights)
	}
}

// Dot returns the sum of the products of the weights with those of a table that is no larger.
func (d Table) Dot(other Table) float64 {
	sum := 0.0
	for k, weights := range other {
		sum += floats.Dot(d[k][:len(weights)], weights)
	}
	return sum
}

// A History is what is known of one node's messages. That of iteration i is
// ξ_i·x/L plus Gaussian noise. The noises have the covariance G/L, and are
// independent of every other node's.
type History struct {
	xi []float64
	// gram holds G in its leading rows and columns, and has room to grow.
	gram *mat.Dense
}

// Len returns the number of messages.
func (h *History) Len() int { return len(h.xi) }

// Xi returns ξ_i, which is infinite for a node that knows x exactly.
func (h *History) Xi(i int) float64 { return h.xi[i] }

// Gram returns G_{i,j}. It is 0 for a message that is exact.
func (h *History) Gram(i, j int) float64 { return h.gram.At(i, j) }

// Append adds a message. gram[i] is its G with that of iteration i, its own being last.
func (h *History) Append(xi float64, gram []float64) {
	t := len(h.xi)
	h.xi = append(h.xi, xi)
	if h.gram == nil || t == h.gram.RawMatrix().Rows {
		grown := mat.NewDense(2*(t+1), 2*(t+1), nil)
		if h.gram != nil {
			grown.Copy(h.gram)
		}
		h.gram = grown
	}
	for i, g := range gram {
		h.gram.Set(i, t, g)
		h.gram.Set(t, i, g)
	}
}

// Reset forgets every message.
func (h *History) Reset() { h.xi = h.xi[:0] }

// Messages holds each node's history. Nodes that are alike may share one.
type Messages []*History

// Amplitude returns Σ D_{i,k}·ξ_i[k]. A table for which that is 1 sums the messages to x/L plus noise.
func (m Messages) Amplitude(d Table) float64 {
	sum := 0.0
	for k, weights := range d {
		for i, weight := range weights {
			xi := m[k].xi[i]
			switch {
			case weight == 0:
			case math.IsInf(xi, 1):
				return xi
			default:
				sum += weight * xi
			}
		}
	}
	return sum
}

// Weigh returns G·d, node by node. Its Dot with another table, times L, is the
// covariance of the noises in the two inputs.
func (m Messages) Weigh(d Table) Table {
	product := NewTable(len(m), m[0].Len()-1)
	for k, weights := range d {
		for i, weight := range weights {
			if weight != 0 {
				floats.AddScaled(product[k], weight, m[k].gram.RawRowView(i)[:len(product[k])])
			}
		}
	}
	return product
}

// Sum returns the input that a table gives, and scales the table to an amplitude of 1.
func (m Messages) Sum(d Table) Blend {
	input := Blend{Beta: 1, Amplitude: m.Amplitude(d)}
	switch {
	case math.IsInf(input.Amplitude, 1): // an exact message has arrived
	case input.Amplitude == 0:
		input.Noise = math.Inf(1)
	default:
		d.Scale(1 / input.Amplitude)
		input.setTable(d, m)
	}
	return input
}

// setTable gives the input the weights d, whose amplitude is 1.
func (b *Blend) setTable(d Table, m Messages) {
	b.Table = d
	b.Weighed = m.Weigh(d)
	b.Noise = float64(len(m)) * b.Weighed.Dot(d)
}
