package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/dgamp/validate/gamp"
)

// A pooled matrix is all the nodes' rows together, each node's divided by the deviation of its noise.
type pooled struct {
	nodes     []gamp.Node
	variances []float64
}

func (a pooled) dims() (rows, cols int) {
	for _, node := range a.nodes {
		rows += len(node.Measurements)
	}
	_, cols = a.nodes[0].Matrix.Dims()
	return rows, cols
}

// correlate returns Aᵀ times the whitened residuals.
func (a pooled) correlate(residuals [][]float64) []float64 {
	_, n := a.dims()
	zero, back, sum := make([]float64, n), make([]float64, n), make([]float64, n)
	for l, node := range a.nodes {
		node.Matrix.Pass(back, zero, func(first int, z []float64) { copy(z, residuals[l][first:]) })
		floats.AddScaled(sum, 1/a.variances[l], back)
	}
	return sum
}

// gram sets dst to Aᵀ·A·x.
func (a pooled) gram(dst, x []float64) {
	back := make([]float64, len(x))
	clear(dst)
	for l, node := range a.nodes {
		node.Matrix.Pass(back, x, func(int, []float64) {})
		floats.AddScaled(dst, 1/a.variances[l], back)
	}
}

// explainable returns the part of the whitened residuals' sum of squares that least squares would remove.
// It takes a few steps of conjugate gradients, so on an ill-conditioned matrix it is a lower bound.
func (a pooled) explainable(residuals [][]float64) (removed float64) {
	const steps, negligible = 20, 1e-6
	gradient := a.correlate(residuals)
	direction, image := slices.Clone(gradient), make([]float64, len(gradient))
	size := floats.Dot(gradient, gradient)
	for range min(steps, len(gradient)) {
		a.gram(image, direction)
		step := size / floats.Dot(direction, image)
		if !(step*size > negligible*removed && step < math.Inf(1)) {
			break
		}
		removed += step * size
		floats.AddScaled(gradient, -step, image)
		next := floats.Dot(gradient, gradient)
		floats.AddScaledTo(direction, gradient, next/size, direction)
		size = next
	}
	return removed
}

// behindLeastSquares returns the power that least squares would remove from the residuals, for each
// column, over the power that it would leave, for each spare row. That needs no knowledge of the noise's
// level. It is 0 if it is harmless or chance explains it, and if there are no spare rows.
// slack is a whitened power that is allowed for the estimate's own error.
func (a pooled) behindLeastSquares(residuals [][]float64, slack float64) float64 {
	rows, cols := a.dims()
	if rows <= cols {
		return 0
	}
	total := 0.0
	for l, own := range residuals {
		total += floats.Dot(own, own) / a.variances[l]
	}
	removed, law := a.explainable(residuals), distuv.F{D1: float64(cols), D2: float64(rows - cols)}
	ratio := removed / law.D1 / (math.Abs(total-removed)/law.D2 + slack)
	if !(ratio > harmlessFactor) || law.Survival(ratio) > falseAlarms {
		return 0
	}
	return ratio
}

// largestEigenvalue estimates the largest eigenvalue of Aᵀ·A.
func (a pooled) largestEigenvalue() (float64, error) {
	_, n := a.dims()
	vector, err := leadingEigenvector(n, a.gram)
	if err != nil {
		return 0, err
	}
	image := make([]float64, n)
	a.gram(image, vector)
	return floats.Dot(vector, image), nil
}
