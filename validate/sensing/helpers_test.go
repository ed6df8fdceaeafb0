package sensing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func drawn(tb testing.TB, s Spec, seed uint64) Random {
	tb.Helper()
	a, err := New(s)
	if err != nil {
		tb.Fatal(err)
	}
	a.Redraw(seeded(seed))
	return a
}

// forEachEngine runs a subtest or a sub-benchmark for each engine and precision.
func forEachEngine[T interface{ Run(string, func(T)) bool }](t T, run func(T, Engine, Precision)) {
	for _, e := range []Engine{Dense, MatrixFree} {
		t.Run(e.String()+"/single", func(t T) { run(t, e, Single) })
		t.Run(e.String()+"/double", func(t T) { run(t, e, Double) })
	}
}

// pass returns A·x and Aᵀ·w, and checks that Pass visits each row once, in order.
func pass(tb testing.TB, a Matrix, x, w []float64) (z, back []float64) {
	tb.Helper()
	back = slices.Repeat([]float64{7}, len(x))
	a.Pass(back, x, func(first int, block []float64) {
		if first != len(z) {
			tb.Fatalf("a block starts at row %d after %d rows", first, len(z))
		}
		z = append(z, block...)
		copy(block, w[first:])
	})
	if len(z) != len(w) {
		tb.Fatalf("Pass visited %d rows of %d", len(z), len(w))
	}
	return z, back
}

// entries recovers a matrix column by column.
func entries(a Matrix) *mat.Dense {
	rows, cols := a.Dims()
	recovered, z := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for j := range cols {
		unit := make([]float64, cols)
		unit[j] = 1
		a.Apply(z, unit)
		recovered.SetCol(j, z)
	}
	return recovered
}

// checkProduct holds got against gonum's a·x, relative to ‖a‖·‖x‖.
func checkProduct(tb testing.TB, got []float64, a mat.Matrix, x []float64, tolerance float64) {
	tb.Helper()
	var want mat.VecDense
	want.MulVec(a, mat.NewVecDense(len(x), x))
	miss, size := floats.Distance(got, want.RawVector().Data, 2), mat.Norm(a, 2)*floats.Norm(x, 2)
	if !(miss <= tolerance*size) {
		tb.Errorf("a product of length %d is off by %.3g, where ‖A‖·‖x‖ is %.3g", len(got), miss, size)
	}
}
