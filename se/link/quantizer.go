package link

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/dgamp/se/internal/normal"
)

// A Quantizer rounds a standard normal number to the nearest of its levels.
type Quantizer struct {
	// Levels rise. Level i takes the numbers above Edges[i] and up to Edges[i+1], and the outer edges are infinite.
	Levels, Edges []float64
	// Distortion is ρ, the mean squared error. The output is (1 − ρ) times the input, plus uncorrelated noise.
	Distortion float64
}

var lloydMax = func() (byBits [MaxBits + 1]func() *Quantizer) {
	for bits := 1; bits <= MaxBits; bits++ {
		byBits[bits] = sync.OnceValue(func() *Quantizer { return solveLloydMax(bits) })
	}
	return byBits
}()

// LloydMax returns the quantizer of least distortion that has 2^bits levels (Max 1960, Lloyd 1982).
// The bits must be from 1 to [MaxBits]. The result is shared, and must not be changed.
func LloydMax(bits int) *Quantizer { return lloydMax[bits]() }

// newtonSteps bring the edges to rounding error for every number of bits. Lloyd's own
// iteration would take about 4^bits steps.
const newtonSteps = 10

// solveLloydMax finds the positive edges, each of which lies midway between the means of its two cells.
func solveLloydMax(bits int) *Quantizer {
	cells := 1 << (bits - 1)
	edges := make([]float64, cells+1)
	for i := range edges { // with many levels, their density is the cube root of the normal one
		edges[i] = math.Sqrt(3) * distuv.UnitNormal.Quantile(float64(cells+i)/float64(2*cells))
	}
	for range newtonSteps {
		improveEdges(edges)
	}
	q := &Quantizer{Levels: make([]float64, 2*cells), Edges: make([]float64, 2*cells+1)}
	for i, cell := range cellsBetween(edges) {
		q.Levels[cells+i], q.Levels[cells-1-i] = cell.Mean, -cell.Mean
		q.Edges[cells+1+i], q.Edges[cells-1-i] = edges[i+1], -edges[i+1]
		q.Distortion += 2 * cell.Mass * cell.Variance
	}
	return q
}

func cellsBetween(edges []float64) []normal.Truncated {
	cells := make([]normal.Truncated, len(edges)-1)
	for i := range cells {
		cells[i] = normal.Truncate(0, 1, edges[i], edges[i+1])
	}
	return cells
}

// improveEdges takes a step of Newton's method on all the edges but the first and the last.
func improveEdges(edges []float64) {
	cells, inner := cellsBetween(edges), edges[1:len(edges)-1]
	count := len(inner)
	below, diagonal, above := make([]float64, count), slices.Repeat([]float64{1}, count), make([]float64, count)
	steps := make([]float64, count)
	for i, edge := range inner {
		// slope is the derivative of a cell's mean in this edge.
		slope := func(cell normal.Truncated) float64 {
			return normal.Density(edge) * math.Abs(cell.Mean-edge) / cell.Mass
		}
		left, right := slope(cells[i]), slope(cells[i+1])
		steps[i] = (cells[i].Mean+cells[i+1].Mean)/2 - edge
		diagonal[i] -= (left + right) / 2
		below[i] = -right / 2
		if i > 0 {
			above[i-1] = -left / 2
		}
	}
	gonum.Implementation{}.Dgtsv(count, 1, below, diagonal, above, steps, 1)
	for i, step := range steps {
		inner[i] += step
	}
}
