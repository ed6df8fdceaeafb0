package sensing_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate/sensing"
)

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// explicit returns a matrix column by column.
func explicit(a sensing.Matrix) *mat.Dense {
	rows, cols := a.Dims()
	dense, z := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for j := range cols {
		unit := make([]float64, cols)
		unit[j] = 1
		a.Apply(z, unit)
		dense.SetCol(j, z)
	}
	return dense
}

// plain hides all but the methods of a Matrix.
type plain struct{ sensing.Matrix }

func TestSolveMatchesTheExplicitMatrix(t *testing.T) {
	const shift = 0.3
	rng := rand.New(rand.NewPCG(1, 1))
	conditioned := sure(spectrum.Conditioned(30))
	for _, size := range [][2]int{{9, 23}, {23, 9}, {12, 12}, {1, 4}, {4, 1}} {
		rows, cols := size[0], size[1]
		draw := func(engine sensing.Engine, s *spectrum.Spectrum) sensing.Matrix {
			a := sure(sensing.New(sensing.Spec{Engine: engine, Precision: sensing.Double, Rows: rows, Cols: cols, Variance: 0.5, Spectrum: s}))
			a.Redraw(rng)
			return a
		}
		for name, a := range map[string]sensing.Matrix{
			"stored": draw(sensing.Dense, conditioned), "lazy": draw(sensing.MatrixFree, conditioned), "Gaussian": draw(sensing.Dense, spectrum.IID()),
			"given": draw(sensing.Dense, nil), "by products": plain{draw(sensing.Dense, nil)},
		} {
			factored := sure(sensing.Factor(a))
			residual, step, left := make([]float64, rows), make([]float64, cols), make([]float64, rows)
			for i := range residual {
				residual[i] = rng.NormFloat64()
			}
			factored.Solve(step, left, residual, shift) // before a lazy matrix has been drawn in full
			dense := explicit(a)
			var gram mat.Dense
			var w, want mat.VecDense
			gram.Mul(dense, dense.T())
			for i := range rows {
				gram.Set(i, i, gram.At(i, i)+shift)
			}
			if err := w.SolveVec(&gram, mat.NewVecDense(rows, residual)); err != nil {
				t.Fatal(err)
			}
			want.MulVec(dense.T(), &w)
			w.ScaleVec(shift, &w)
			if !floats.EqualApprox(step, want.RawVector().Data, 1e-11) || !floats.EqualApprox(left, w.RawVector().Data, 1e-11) {
				t.Errorf("%s, %v: the solve is wrong", name, size)
			}
			if want := sure(spectrum.ValuesOf(dense)); !floats.EqualApprox(factored.SingularValues(), want, 1e-10) {
				t.Errorf("%s, %v: the singular values are %v, want %v", name, size, factored.SingularValues(), want)
			}
		}
	}
}

// An entry of a Haar matrix of order n has mean 0, variance 1/n and fourth moment 3/(n·(n + 2)).
func TestRotationsAreUniform(t *testing.T) {
	const n, draws = 3, 20_000
	rng := rand.New(rand.NewPCG(1, 1))
	for _, engine := range []sensing.Engine{sensing.Dense, sensing.MatrixFree} {
		a := sure(sensing.New(sensing.Spec{Engine: engine, Rows: n, Cols: n, Variance: 1.0 / n, Spectrum: spectrum.Orthogonal()}))
		var first, fourth [n * n]float64
		for range draws {
			a.Redraw(rng)
			for i, x := range explicit(a).RawMatrix().Data {
				first[i] += x / draws
				fourth[i] += x * x * x * x / draws
			}
		}
		for i := range first {
			if math.Abs(first[i]) > 0.02 || math.Abs(fourth[i]-0.2) > 0.008 {
				t.Errorf("%v: entry %d has mean %.4f and fourth moment %.4f", engine, i, first[i], fourth[i])
			}
		}
	}
}

// A complex matrix commutes with i, and its transpose is that of the real matrix which it acts as.
func TestComplexMatrices(t *testing.T) {
	const rows, cols = 22, 14
	rng := rand.New(rand.NewPCG(1, 1))
	for _, engine := range []sensing.Engine{sensing.Dense, sensing.MatrixFree} {
		for _, s := range []*spectrum.Spectrum{nil, spectrum.IID(), sure(spectrum.Conditioned(5))} {
			a := sure(sensing.New(sensing.Spec{Engine: engine, Precision: sensing.Double, Rows: rows, Cols: cols, Variance: 1, Spectrum: s, Complex: true}))
			a.Redraw(rng)
			w, back := make([]float64, rows), make([]float64, cols)
			for i := range w {
				w[i] = rng.NormFloat64()
			}
			a.Pass(back, w[:cols], func(first int, z []float64) { copy(z, w[first:]) })
			dense := explicit(a)
			var want mat.VecDense
			want.MulVec(dense.T(), mat.NewVecDense(rows, w))
			if !floats.EqualApprox(back, want.RawVector().Data, 1e-12) {
				t.Errorf("%v: the transposed product is wrong", engine)
			}
			for i := 0; i < rows; i += 2 {
				for j := 0; j < cols; j += 2 {
					if math.Abs(dense.At(i, j)-dense.At(i+1, j+1))+math.Abs(dense.At(i, j+1)+dense.At(i+1, j)) > 1e-12 {
						t.Fatalf("%v: the block at %d, %d is not a complex number", engine, i, j)
					}
				}
			}
			if got := sure(sensing.Factor(a)).SingularValues(); !floats.EqualApprox(got, sure(spectrum.ValuesOf(dense)), 1e-10) {
				t.Errorf("%v: the singular values are wrong", engine)
			}
		}
	}
}
