package sensing_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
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

// A solve satisfies Aᵀ·left = shift·step and left = residual − A·step, which determine it.
func TestSolveOnAwkwardMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	entries := map[string]func(i, j int) float64{
		"Gaussian": func(int, int) float64 { return rng.NormFloat64() },
		"constant": func(int, int) float64 { return 1 },
		"diagonal": func(i, j int) float64 { return float64(max(1-(i-j)*(i-j), 0) * (i + 1)) },
		"graded":   func(i, _ int) float64 { return rng.NormFloat64() * math.Pow(0.1, float64(i)) },
		"gappy":    func(i, j int) float64 { return rng.NormFloat64() * float64(i%2*(j%3)) },
	}
	builders := []func(int, int, []float64, sensing.Precision) (sensing.Matrix, error){sensing.FromRows, sensing.FromComplexRows}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		entry := entries[name]
		for _, size := range [][2]int{{31, 270}, {270, 31}, {2, 2}} {
			for _, unit := range []float64{1, 0x1p-400, 0x1p400} { // powers of two, so that a sum of equal terms is exact
				for i, from := range builders {
					parts := i + 1
					data := make([]float64, parts*size[0]*size[1])
					for k := range data {
						data[k] = unit * entry(k/(parts*size[1]), k%(parts*size[1]))
					}
					a := sure(from(size[0], size[1], data, sensing.Precision(rng.IntN(2))))
					t.Run(fmt.Sprint(name, size, unit, parts), func(t *testing.T) { checkFactored(t, a, rng) })
				}
			}
		}
	}
}

func checkFactored(t *testing.T, a sensing.Matrix, rng *rand.Rand) {
	factored, dense := sure(sensing.Factor(a)), explicit(a)
	rows, cols := a.Dims()
	values := sure(sensing.SingularValues(rows, cols, dense.RawMatrix().Data))
	largest := values[0]
	for i, got := range factored.SingularValues() {
		if !(math.Abs((got-values[i])/largest*(got+values[i])/largest) < 2e-14) {
			t.Fatalf("singular value %d is %g, want %g", i, got, values[i])
		}
	}
	residual, step, left := make([]float64, rows), make([]float64, cols), make([]float64, rows)
	for i := range residual {
		residual[i] = rng.NormFloat64()
	}
	shift := 0.01 * largest * largest
	factored.Solve(step, left, residual, shift)
	var fitted, back mat.VecDense
	fitted.MulVec(dense, mat.NewVecDense(cols, step))
	back.MulVec(dense.T(), mat.NewVecDense(rows, left))
	floats.Add(left, fitted.RawVector().Data)
	floats.AddScaled(back.RawVector().Data, -shift, step)
	if !floats.EqualApprox(left, residual, 1e-12) || !(back.Norm(2) < 1e-12*largest) {
		t.Error("the solve is wrong")
	}
}

func TestFactorRefusesWhatItCannotSquare(t *testing.T) {
	for _, entry := range []float64{0, 1e-200, 1e200} {
		data := []float64{entry, entry, 0, -entry, 2 * entry, entry, entry, 0, 3 * entry}
		if _, err := sensing.Factor(sure(sensing.FromRows(3, 3, data, sensing.Double))); err == nil {
			t.Errorf("entries of %g were factored", entry)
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

// BenchmarkFactor times the factorization of a 1000 × 2000 matrix, and a solve with it.
func BenchmarkFactor(b *testing.B) {
	for parts, name := range map[int]string{1: "real", 2: "complex"} {
		rows, cols := parts*1000, parts*2000
		a := sure(sensing.New(sensing.Spec{Precision: sensing.Double, Rows: rows, Cols: cols, Variance: 1, Complex: parts == 2}))
		a.Redraw(rand.New(rand.NewPCG(1, 1)))
		var factored sensing.Factored
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				factored = sure(sensing.Factor(a))
			}
		})
		b.Run(name+"-solve", func(b *testing.B) {
			step, residual := make([]float64, cols), slices.Repeat([]float64{1}, rows)
			for b.Loop() {
				factored.Solve(step, nil, residual, 1)
			}
		})
	}
}

// Rounding leaves the Gram matrix of a singular matrix with eigenvalues on either side of 0. The least shift must be clear of them.
func TestTheLeastShiftSolvesASingularMatrix(t *testing.T) {
	const rank, repeats, cols = 10, 3, 50
	rng := rand.New(rand.NewPCG(1, 1))
	data := make([]float64, rank*cols)
	for i := range data {
		data[i] = rng.NormFloat64()
	}
	a := sure(sensing.Factor(sure(sensing.FromRows(repeats*rank, cols, slices.Repeat(data, repeats), sensing.Double))))
	// A row lies in the row space, so it is the least-norm solution of its own measurements.
	want, y, got := data[:cols], make([]float64, repeats*rank), make([]float64, cols)
	a.Apply(y, want)
	a.Solve(got, nil, y, a.LeastShift())
	if rounding := 1e-15 * math.Pow(a.SingularValues()[0], 2); a.LeastShift() < rounding || !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("with the shift %g, the solution is off by %g", a.LeastShift(), floats.Distance(got, want, 2))
	}
}
