package sensing

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// A Factored matrix solves the regularized least-squares problems of VAMP, for any
// shift, at the cost of a few products.
type Factored interface {
	Matrix

	// SingularValues returns all min(rows, cols) of them. They must not be changed.
	SingularValues() []float64

	// LeastShift returns the least that Solve can resolve, which may be 0.
	LeastShift() float64

	// Solve sets step to Aᵀ·(A·Aᵀ + shift·I)⁻¹·residual, and left to what that
	// leaves, residual − A·step. Either may be nil. The shift must be positive.
	Solve(step, left, residual []float64, shift float64)
}

// Factor returns a matrix as a Factored one, which it may be already. With K the
// shorter side and L the longer, that takes time K²·L and the memory of [FactorBytes].
// It goes through the squares of the singular values, so those below 1e-7 of the
// largest count as zero. The matrix must not change afterwards.
func Factor(a Matrix) (Factored, error) {
	if factored, ok := a.(Factored); ok {
		return factored, nil
	}
	g := newGram(a)
	return g, g.factor()
}

// FactorBytes returns the memory that [Factor] adds to a matrix.
func FactorBytes(rows, cols int) float64 {
	const vectors = 80 // mostly the workspace of the reduction
	side := float64(min(rows, cols))
	return doubleBytes * (side*(side+vectors) + float64(rows+cols))
}

// A gram holds the smaller of A·Aᵀ and Aᵀ·A as Q·T·Qᵀ, with T tridiagonal. That is
// the first and cheapest part of a singular value decomposition, and all that a solve needs.
type gram struct {
	Matrix
	tall bool
	size int

	entries          []float64 // of the Gram matrix, and then of q
	q                reflections
	diagonal, beside []float64 // of T
	singular         []float64
	leastShift       float64

	solution, pivots, spare []float64
}

// A gramMaker forms its Gram matrix faster than products with unit vectors do.
type gramMaker interface {
	// gram sets at least the lower triangle of dst.
	gram(dst []float64, tall bool)
}

func newGram(a Matrix) *gram {
	rows, cols := a.Dims()
	size := min(rows, cols)
	vector := func() []float64 { return make([]float64, size) }
	return &gram{
		Matrix: a, tall: rows > cols, size: size, entries: make([]float64, size*size),
		diagonal: vector(), beside: vector(), singular: vector(), solution: vector(), pivots: vector(), spare: make([]float64, cols),
	}
}

// gramRounding is the error of an eigenvalue, as a share of the largest.
const gramRounding = 1e-14

func (g *gram) factor() error {
	g.fill()
	var lapack gonum.Implementation
	n, scales, wanted := g.size, make([]float64, g.size), []float64{0}
	lapack.Dsytrd(blas.Lower, n, g.entries, n, g.diagonal, g.beside, scales, wanted, -1)
	work := make([]float64, max(int(wanted[0]), 1))
	lapack.Dsytrd(blas.Lower, n, g.entries, n, g.diagonal, g.beside, scales, work, len(work))
	// Each reflection's vector is left in a column, below a leading 1. It moves to the row.
	g.q = reflections{scales: scales[:n-1]}
	for k := range n - 1 {
		vector := g.entries[k*n+k+1 : (k+1)*n]
		for i := range vector {
			vector[i] = g.entries[(k+1+i)*n+k]
		}
		vector[0] = 1
		g.q.vectors = append(g.q.vectors, vector)
	}

	eigenvalues := g.singular
	copy(eigenvalues, g.diagonal)
	copy(g.pivots, g.beside)
	if !lapack.Dsterf(n, eigenvalues, g.pivots) || !(eigenvalues[n-1] > 0) {
		return errors.New("sensing: the matrix is zero, or its singular values did not converge")
	}
	const margin = 10
	rounding := gramRounding * eigenvalues[n-1]
	g.leastShift = max(margin*rounding-eigenvalues[0], 0)
	for i, value := range eigenvalues {
		g.singular[i] = 0
		if value > rounding {
			g.singular[i] = math.Sqrt(value)
		}
	}
	slices.Reverse(g.singular)
	return nil
}

func (g *gram) fill() {
	if maker, ok := g.Matrix.(gramMaker); ok {
		maker.gram(g.entries, g.tall)
		return
	}
	unit := g.solution
	for k := range unit {
		clear(unit)
		unit[k] = 1
		row := g.entries[k*g.size : (k+1)*g.size]
		if g.tall {
			g.Pass(row, unit, func(int, []float64) {})
		} else {
			applyTransposed(g.Matrix, g.spare, unit)
			g.Apply(row, g.spare)
		}
	}
}

// A transposer multiplies from the left without a product from the right.
type transposer interface {
	applyTransposed(back, w []float64)
}

// applyTransposed sets back to Aᵀ·w.
func applyTransposed(a Matrix, back, w []float64) {
	if t, ok := a.(transposer); ok {
		t.applyTransposed(back, w)
		return
	}
	a.Pass(back, make([]float64, len(back)), func(first int, z []float64) { copy(z, w[first:]) })
}

func (g *gram) SingularValues() []float64 { return g.singular }

func (g *gram) LeastShift() float64 { return g.leastShift }

func (g *gram) Solve(step, left, residual []float64, shift float64) {
	if g.tall {
		applyTransposed(g.Matrix, g.solution, residual)
		g.invert(shift)
		copy(step, g.solution)
		if left != nil {
			g.Apply(left, g.solution)
			floats.SubTo(left, residual, left)
		}
		return
	}
	copy(g.solution, residual)
	g.invert(shift)
	if step != nil {
		applyTransposed(g.Matrix, step, g.solution)
	}
	if left != nil {
		floats.ScaleTo(left, shift, g.solution)
	}
}

// invert multiplies the solution by Q·(T + shift·I)⁻¹·Qᵀ. T + shift·I is positive
// definite, so elimination needs no pivoting.
func (g *gram) invert(shift float64) {
	x, pivots := g.solution, g.pivots
	g.q.unrotate(x)
	pivots[0] = g.diagonal[0] + shift
	for i := 1; i < g.size; i++ {
		multiple := g.beside[i-1] / pivots[i-1]
		pivots[i] = g.diagonal[i] + shift - multiple*g.beside[i-1]
		x[i] -= multiple * x[i-1]
	}
	x[g.size-1] /= pivots[g.size-1]
	for i := g.size - 2; i >= 0; i-- {
		x[i] = (x[i] - g.beside[i]*x[i+1]) / pivots[i]
	}
	g.q.rotate(x)
}

// A factoredGaussian is a dense Gaussian matrix that is factored whenever it is drawn.
type factoredGaussian struct {
	*gram
	random Random
}

func (f factoredGaussian) Redraw(rng *rand.Rand) {
	f.random.Redraw(rng)
	if err := f.factor(); err != nil { // which a Gaussian matrix does not cause
		panic(err)
	}
}
