package sensing

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/kernel"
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
	if several, ok := a.(*repeated); ok {
		return several.factor()
	}
	g := newGram(a)
	return g, g.factor()
}

// FactorBytes returns the memory that [Factor] adds to a matrix.
func FactorBytes(rows, cols int) float64 {
	const (
		vectors = 40 // of the shorter side, with the padding of a triangle's rows
		padding = 48 // the most vectors that fill up the panels
	)
	side := float64(min(rows, cols))
	panels := (side + padding) * float64(min(max(rows, cols), kernel.PanelDepth))
	return doubleBytes * (side*(side/2+vectors) + panels + float64(rows+cols))
}

// A gram holds the smaller of A·Aᵀ and Aᵀ·A as Q·T·Qᵀ, with T tridiagonal. That is
// the first and cheapest part of a singular value decomposition, and all that a solve needs.
type gram struct {
	Matrix
	tall       bool
	reduced    *hermitian
	singular   []float64
	leastShift float64

	solution, spare []float64
	apart           planar // the solution, while it is solved for
}

// A readable matrix shows its entries, which give the Gram matrix faster than products
// with unit vectors do. If it is complex, the work is done in that field, at half the cost.
type readable interface {
	// parts returns the numbers in an entry.
	parts() int
	// row and column are the [kernel.Vectors] of the rows and of the conjugated columns.
	row(dst []float64, i, from int)
	column(dst []float64, j, from int)
}

func newGram(a Matrix) *gram {
	rows, cols := a.Dims()
	size, parts := min(rows, cols), 1
	if entries, ok := a.(readable); ok {
		parts = entries.parts()
	}
	return &gram{
		Matrix: a, tall: rows > cols, reduced: newHermitian(size/parts, parts), singular: make([]float64, size),
		solution: make([]float64, size), spare: make([]float64, cols), apart: newPlanar(size/parts, parts),
	}
}

// gramRounding is the error of an eigenvalue, as a share of the largest.
const gramRounding = 1e-14

func (g *gram) factor() error {
	g.fill()
	g.reduced.reduce()
	eigenvalues, ok := g.reduced.eigenvalues()
	if !ok {
		return errors.New("sensing: the matrix is zero, its entries are too large or too small to square, or its singular values did not converge")
	}
	const margin = 10
	rounding := gramRounding * slices.Max(eigenvalues)
	g.leastShift = max(margin*rounding-eigenvalues[0], 0)
	for i := range g.singular {
		g.singular[i] = 0
		value := eigenvalues[i/g.reduced.parts()] // the real matrix has each complex value twice
		if value > rounding {
			g.singular[i] = math.Sqrt(value)
		}
	}
	slices.Reverse(g.singular)
	return nil
}

func (g *gram) fill() {
	rows, cols := g.Dims()
	entries, ok := g.Matrix.(readable)
	switch {
	case ok && g.tall:
		g.reduced.setProducts(rows, entries.column)
	case ok:
		g.reduced.setProducts(cols, entries.row)
	default:
		g.fillByProducts()
	}
}

func (g *gram) fillByProducts() {
	unit, row := g.solution, g.apart.re
	for k := range unit {
		clear(unit)
		unit[k] = 1
		if g.tall {
			g.Pass(row, unit, func(int, []float64) {})
		} else {
			applyTransposed(g.Matrix, g.spare, unit)
			g.Apply(row, g.spare)
		}
		copy(g.reduced.re.Row(k), row)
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

// invert multiplies the solution by the inverse of the shifted Gram matrix.
func (g *gram) invert(shift float64) {
	g.apart.split(g.solution)
	g.reduced.invert(g.apart, shift)
	g.apart.join(g.solution)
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
