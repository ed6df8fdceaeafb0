package kernel

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// checkTriangle compares the lower triangles of the first rows.
func checkTriangle(t *testing.T, what string, got *Triangle, want *mat.Dense, rows int) {
	t.Helper()
	for i := range rows {
		if !floats.EqualApprox(got.Row(i)[:i+1], want.RawRowView(i)[:i+1], 1e-12) {
			t.Fatalf("%s: row %d of %d is wrong", what, i, rows)
		}
	}
}

// exerciseTriangle holds every method against gonum, and returns the last product.
func exerciseTriangle(t *testing.T, size, length int, symmetry Symmetry) []float64 {
	t.Helper()
	rng := seeded(1)
	a := mat.NewDense(size, length, random(rng, size*length))
	b, right := a, Vectors(nil)
	if symmetry == Antisymmetric {
		b = mat.NewDense(size, length, nil)
		b.Apply(func(i, j int, _ float64) float64 { return a.At(i, j^1) * float64(2*(j%2)-1) }, b)
		right = NewDouble(length, b.RawMatrix().Data).Row
	}
	var want mat.Dense
	want.Mul(a, b.T())
	got := NewTriangle(size, symmetry)
	for range 2 { // the second time over what the first has left
		got.SetProducts(length, NewDouble(length, a.RawMatrix().Data).Row, right)
	}
	checkTriangle(t, "SetProducts", got, &want, size)

	update := Update{Scale: 0.7, X: random(rng, size), Y: random(rng, size)}
	x, y := mat.NewVecDense(size, update.X), mat.NewVecDense(size, update.Y)
	want.RankOne(&want, update.Scale, x, y)
	want.RankOne(&want, update.Scale*float64(symmetry), y, x)
	rest := size - 1
	product := Product{Dst: random(rng, rest), X: random(rng, rest)}
	got.UpdateRow(rest, []Update{update})
	got.UpdateAndMultiply(rest, []Update{update}, []Product{product})
	checkTriangle(t, "the updates", got, &want, size)
	for i, entry := range product.Dst {
		if math.Abs(entry-floats.Dot(want.RawRowView(i)[:rest], product.X)) > 1e-13*float64(size*length) {
			t.Fatalf("entry %d of the product with %d rows is wrong", i, rest)
		}
	}
	return product.Dst
}

func TestTriangleAgainstGonum(t *testing.T) {
	forEachImplementation(t, func(t *testing.T) {
		for _, size := range []int{1, 2, 6, 7, 8, 13, 24, 25, 31, 53} {
			for _, length := range []int{2, 18, PanelDepth, 2*PanelDepth + 6} {
				exerciseTriangle(t, size, length, Symmetric)
				exerciseTriangle(t, size, length, Antisymmetric)
			}
		}
	})
}

func TestTrianglesHaveTheSameBitsUnderBothVariants(t *testing.T) {
	if len(supported) < 3 {
		t.Skip("this processor runs fewer than two variants")
	}
	var results [][]float64
	forEachImplementation(t, func(t *testing.T) { results = append(results, exerciseTriangle(t, 53, 300, Symmetric)) })
	if !slices.Equal(results[0], results[1]) {
		t.Errorf("%s and %s differ", supported[0].name, supported[1].name)
	}
}
