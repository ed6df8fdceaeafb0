package minimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/validate/internal/kernel"
)

// This file solves the linear systems of Newton's method, for data whose entries are at hand.

func (d *Data) row(i int) []float64 { return d.entries[i*d.cols:][:d.cols] }

// solveHessian solves (Aᵀ·diag(rowWeights)·A + diag(diagonal))·x = b, and reports whether it could.
// If fewer rows have a weight than there are columns, it factors a matrix of their size, by Woodbury's identity.
func (d *Data) solveHessian(x, rowWeights, diagonal, b []float64) bool {
	var active []int
	var roots []float64
	for i, weight := range rowWeights {
		if weight > 0 {
			active, roots = append(active, i), append(roots, math.Sqrt(weight))
		}
	}
	if len(active) >= d.cols {
		return solveSymmetric(x, d.columnProducts(active, roots), diagonal, b)
	}
	floats.DivTo(x, b, diagonal)
	if len(active) == 0 {
		return true
	}
	scales := make([]float64, d.cols)
	for j, entry := range diagonal {
		scales[j] = 1 / math.Sqrt(entry)
	}
	products := kernel.NewTriangle(len(active), kernel.Symmetric)
	products.SetProducts(d.cols, func(dst []float64, k, from int) {
		floats.MulTo(dst, d.row(active[k])[from:][:len(dst)], scales[from:][:len(dst)])
		floats.Scale(roots[k], dst)
	}, nil)
	along := make([]float64, len(active))
	for k, i := range active {
		along[k] = roots[k] * floats.Dot(d.row(i), x)
	}
	if !solveSymmetric(along, products, slices.Repeat([]float64{1}, len(active)), slices.Clone(along)) {
		return false
	}
	copy(x, b)
	for k, i := range active {
		floats.AddScaled(x, -roots[k]*along[k], d.row(i))
	}
	floats.Div(x, diagonal)
	return true
}

// columnProducts returns those of the columns, over the given rows, each of which is multiplied by its factor.
func (d *Data) columnProducts(rows []int, factors []float64) *kernel.Triangle {
	products := kernel.NewTriangle(d.cols, kernel.Symmetric)
	products.SetProducts(len(rows), func(dst []float64, j, from int) {
		for k := range dst {
			dst[k] = factors[from+k] * d.entries[rows[from+k]*d.cols+j]
		}
	}, nil)
	return products
}

// factor returns the Cholesky factor of products + diag(diagonal), once that is scaled to a diagonal of ones.
func factor(products *kernel.Triangle, diagonal []float64) (chol *mat.Cholesky, scales []float64, ok bool) {
	size := len(diagonal)
	scales = make([]float64, size)
	matrix := mat.NewSymDense(size, nil)
	for i := range size {
		row := products.Row(i)
		scales[i] = 1 / math.Sqrt(row[i]+diagonal[i])
		matrix.SetSym(i, i, 1)
		for j := range i {
			matrix.SetSym(j, i, scales[i]*row[j]*scales[j])
		}
	}
	chol = new(mat.Cholesky)
	return chol, scales, floats.Max(scales) < math.Inf(1) && chol.Factorize(matrix)
}

// solveSymmetric solves (products + diag(diagonal))·x = b.
func solveSymmetric(x []float64, products *kernel.Triangle, diagonal, b []float64) bool {
	chol, scales, ok := factor(products, diagonal)
	if !ok {
		return false
	}
	floats.MulTo(x, b, scales)
	vector := mat.NewVecDense(len(x), x)
	_ = chol.SolveVecTo(vector, vector) // its only error is a poor condition, and a rough direction will do
	floats.Mul(x, scales)
	return true
}

// hasFullRank reports whether the columns are linearly independent, as far as their products can show.
func (d *Data) hasFullRank() bool {
	const worstCondition = 1e14
	rows := make([]int, d.rows)
	for i := range rows {
		rows[i] = i
	}
	chol, _, ok := factor(d.columnProducts(rows, slices.Repeat([]float64{1}, d.rows)), make([]float64, d.cols))
	return ok && chol.Cond() < worstCondition
}
