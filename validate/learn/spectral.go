package learn

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

const (
	// leastWeight is a lower bound on h, which would go to −∞ as a measurement goes to 0.
	leastWeight = -5
	// lanczosSteps is enough to find the leading eigenvector whenever its eigenvalue is apart from the rest.
	lanczosSteps = 80
	// spectralOverlap is the share of the signal that the start is taken to explain.
	spectralOverlap = 0.5
)

// SpectralStart returns a problem whose measurements are magnitudes, with a start
// that breaks the symmetry. That is the leading eigenvector of Aᴴ·diag(h)·A, with
// h = 1 − E[y²]/y² (Luo, Alghamdi and Lu 2019). It has the signal's sign, or its
// phase, only by chance. Each of its 80 steps sums one vector over the nodes.
func SpectralStart(p gamp.Problem) (gamp.Problem, error) {
	if err := p.Check(); err != nil {
		return p, err
	}
	if p.Prior.Vectors() > 1 {
		return jointSpectralStart(p)
	}
	parts := field.Parts(p.Prior)
	weights := make([][]float64, len(p.Nodes))
	for l, node := range p.Nodes {
		weights[l] = spectralWeights(node, parts)
	}
	_, n := p.Nodes[0].Matrix.Dims()
	back := make([]float64, n)
	start, err := leadingEigenvector(n, func(dst, x []float64) {
		clear(dst)
		for l, node := range p.Nodes {
			node.Matrix.Pass(back, x, func(first int, z []float64) { floats.Mul(z, weights[l][first:first+len(z)]) })
			floats.Add(dst, back)
		}
	})
	if err != nil {
		return p, err
	}
	power := p.Prior.Power()
	floats.Scale(math.Sqrt(spectralOverlap*power*float64(n/parts)), start)
	p.Start, p.StartError = start, (1-spectralOverlap)*power
	return p, nil
}

// spectralWeights returns h for each real row, in units that make the nodes' matrices alike.
func spectralWeights(node gamp.Node, parts int) []float64 {
	y := node.Measurements
	power := float64(parts) * floats.Dot(y, y) / float64(len(y))
	weights := make([]float64, len(y))
	for i := range weights {
		size := y[i/parts*parts]
		weights[i] = leastWeight
		if size*size*(1-leastWeight) > power {
			weights[i] = 1 - power/(size*size)
		}
		weights[i] /= node.EntryVariance
	}
	return weights
}

// leadingEigenvector returns the unit vector of a symmetric map's largest eigenvalue, by Lanczos's method.
func leadingEigenvector(n int, apply func(dst, x []float64)) ([]float64, error) {
	const exhausted = 1e-10 // the share of a product that is new, once the space has no more directions
	rng := rand.New(rand.NewPCG(1, 1))
	next := make([]float64, n)
	for i := range next {
		next[i] = rng.NormFloat64()
	}
	steps := min(lanczosSteps, n)
	projection := mat.NewSymDense(steps, nil)
	var basis [][]float64
	for size := 0.0; len(basis) < steps && floats.Norm(next, 2) > exhausted*size; {
		floats.Scale(1/floats.Norm(next, 2), next)
		basis = append(basis, next)
		k := len(basis) - 1
		next = make([]float64, n)
		apply(next, basis[k])
		size = floats.Norm(next, 2)
		for range 2 { // orthogonalizing once is not enough in floating point
			for i, direction := range basis {
				along := floats.Dot(direction, next)
				projection.SetSym(i, k, projection.At(i, k)+along)
				floats.AddScaled(next, -along, direction)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(projection.SliceSym(0, len(basis)), true) {
		return nil, errors.New("the spectral start did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	leading := make([]float64, n)
	for i, direction := range basis {
		floats.AddScaled(leading, vectors.At(i, len(basis)-1), direction)
	}
	return leading, nil
}
