package sensing

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Block is a run of columns, from First up to End, whose entries have Gain times the usual variance.
type Block struct {
	First, End int
	Gain       float64
}

// OnBlocks returns the spec of the columns that the blocks cover, which is all that [NewBlocks] stores.
func (s Spec) OnBlocks(blocks []Block) Spec {
	s.Cols = 0
	for _, b := range blocks {
		s.Cols += b.End - b.First
	}
	s.Cols = max(s.Cols, s.parts()) // a matrix that is all zeros still has its rows
	return s
}

// NewBlocks is [New] for a Gaussian matrix that is zero outside the given blocks of columns.
func NewBlocks(s Spec, blocks []Block) (Random, error) {
	covered := s.OnBlocks(blocks)
	inner, err := New(covered)
	return &blockMatrix{Random: inner, cols: s.Cols, blocks: blocks, x: make([]float64, covered.Cols), back: make([]float64, covered.Cols)}, err
}

// A blockMatrix is a Gaussian matrix with fewer columns, which are scaled and spread out to the blocks.
type blockMatrix struct {
	Random
	cols    int
	blocks  []Block
	x, back []float64 // in the fewer columns
}

func (m *blockMatrix) Dims() (rows, cols int) {
	rows, _ = m.Random.Dims()
	return rows, m.cols
}

func (m *blockMatrix) gather(x []float64) {
	rest := m.x
	for _, b := range m.blocks {
		floats.ScaleTo(rest[:b.End-b.First], math.Sqrt(b.Gain), x[b.First:b.End])
		rest = rest[b.End-b.First:]
	}
}

func (m *blockMatrix) Apply(z, x []float64) {
	m.gather(x)
	m.Random.Apply(z, m.x)
}

func (m *blockMatrix) Pass(back, x []float64, respond func(first int, z []float64)) {
	m.gather(x)
	m.Random.Pass(m.back, m.x, respond)
	clear(back)
	rest := m.back
	for _, b := range m.blocks {
		floats.ScaleTo(back[b.First:b.End], math.Sqrt(b.Gain), rest[:b.End-b.First])
		rest = rest[b.End-b.First:]
	}
}
