package learn

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

const (
	// sketchLength is the number of random combinations of the rows that stand for a column.
	sketchLength = 24
	// parallelCosine is the cosine from which two columns are all but parallel. Sketches
	// of unrelated columns reach it less than once in 1e13 pairs.
	parallelCosine = 0.97
	// mostCompared is the number of the estimate's most certain non-zero entries whose columns are compared.
	mostCompared = 1000
)

// parallelColumns returns two entries that the estimate takes to be non-zero, and whose columns are all
// but parallel, or nil. The data show only their sum, and no variance that the run gives allows for that.
func parallelColumns(p gamp.Problem, recovery *gamp.Recovery) []int {
	entries := significantEntries(recovery, field.Parts(p.Prior))
	sketches := sketchColumns(p, entries)
	for a := range entries {
		for b := range a {
			if cmplx.Abs(cmplxs.Dot(sketches[a], sketches[b])) > parallelCosine {
				return []int{min(entries[a], entries[b]), max(entries[a], entries[b])}
			}
		}
	}
	return nil
}

// significantEntries returns the entries that are farthest from zero, measured in their own standard deviations.
func significantEntries(recovery *gamp.Recovery, parts int) (entries []int) {
	distance := func(j int) float64 {
		return cmplx.Abs(field.At(recovery.Estimate, j*parts, parts)) / math.Sqrt(recovery.Variance[j])
	}
	for j := range recovery.Variance {
		if distance(j) > standardErrors {
			entries = append(entries, j)
		}
	}
	slices.SortFunc(entries, func(a, b int) int { return cmp.Compare(distance(b), distance(a)) })
	return entries[:min(len(entries), mostCompared)]
}

// sketchColumns returns a unit vector for each entry's column, over all the nodes. They nearly keep the columns' angles.
func sketchColumns(p gamp.Problem, entries []int) [][]complex128 {
	sketches := make([][]complex128, len(entries))
	for i := range sketches {
		sketches[i] = make([]complex128, sketchLength)
	}
	rng, parts := rand.New(rand.NewPCG(1, 1)), field.Parts(p.Prior)
	_, n := p.Nodes[0].Matrix.Dims()
	zero, back := make([]float64, n), make([]float64, n)
	for _, node := range p.Nodes {
		for k := range sketchLength {
			node.Matrix.Pass(back, zero, func(_ int, z []float64) {
				for i := range z {
					z[i] = rng.NormFloat64() / math.Sqrt(node.EntryVariance)
				}
			})
			for i, j := range entries {
				sketches[i][k] += field.At(back, j*parts, parts)
			}
		}
	}
	for _, sketch := range sketches {
		cmplxs.ScaleReal(1/cmplxs.Norm(sketch, 2), sketch)
	}
	return sketches
}
