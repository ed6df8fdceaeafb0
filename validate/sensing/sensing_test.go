package sensing

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// tolerance is how closely a matrix's products fit one matrix.
func tolerance(e Engine, p Precision) float64 {
	if e == MatrixFree && p == Single {
		return 2e-7
	}
	return 1e-14
}

// awkward returns vectors that are zero, repeated, huge, tiny, and converging
// to rounding level, in a number that exhausts a small space.
func awkward(seed uint64, n int) [][]float64 {
	rng := seeded(seed)
	limit := normals(rng, n)
	xs := [][]float64{make([]float64, n), limit, limit}
	for _, scale := range []float64{1e30, 1e-30, 1e200, 1e-200} {
		xs = append(xs, floats.ScaleTo(make([]float64, n), scale, normals(rng, n)))
	}
	for distance := 1.0; distance > 1e-18; distance *= 0.4 {
		xs = append(xs, floats.AddScaledTo(make([]float64, n), limit, distance, normals(rng, n)))
	}
	for k := range 10 {
		xs = append(xs, floats.ScaleTo(make([]float64, n), math.Pow(0.01, float64(k)), limit))
	}
	return append(xs, normals(rng, n), make([]float64, n))
}

func TestProductsFitOneMatrix(t *testing.T) {
	forEachEngine(t, func(t *testing.T, e Engine, p Precision) {
		for _, size := range [][2]int{{1, 1}, {1, 9}, {9, 1}, {5, 23}, {23, 5}, {13, 13}, {70, 150}} {
			rows, cols := size[0], size[1]
			a := drawn(t, Spec{Engine: e, Precision: p, Rows: rows, Cols: cols, Variance: 0.3, Products: 4}, 1)
			xs, ws := awkward(2, cols), awkward(3, rows)
			zs, backs := make([][]float64, len(xs)), make([][]float64, len(xs))
			for i := range xs {
				zs[i], backs[i] = pass(t, a, xs[i], ws[i])
			}
			recovered := entries(a)
			for i := range xs {
				checkProduct(t, zs[i], recovered, xs[i], tolerance(e, p))
				checkProduct(t, backs[i], recovered.T(), ws[i], tolerance(e, p))
			}
			// Rounding error taken for a new direction would show as an odd size.
			n := float64(rows * cols)
			if variance := math.Pow(mat.Norm(recovered, 2), 2) / n; math.Abs(variance/0.3-1) > 4*math.Sqrt(2/n) {
				t.Errorf("%d×%d entries have variance %g, want 0.3", rows, cols, variance)
			}
		}
	})
}

func TestNonFiniteInputShows(t *testing.T) {
	forEachEngine(t, func(t *testing.T, e Engine, p Precision) {
		a := drawn(t, Spec{Engine: e, Precision: p, Rows: 7, Cols: 20, Variance: 1, Products: 3}, 1)
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			for _, x := range [][]float64{normals(seeded(2), 20), make([]float64, 20)} {
				x[3] = bad
				z, back := pass(t, a, x, x[:7])
				if slices.ContainsFunc(append(z, back...), func(v float64) bool { return math.Abs(v) < math.Inf(1) }) {
					t.Errorf("%g gave the products %v and %v", bad, z, back)
				}
			}
		}
	})
}

func TestRedrawDependsOnlyOnTheStream(t *testing.T) {
	forEachEngine(t, func(t *testing.T, e Engine, p Precision) {
		spec := Spec{Engine: e, Precision: p, Rows: 7, Cols: 19, Variance: 1, Products: 20}
		want, used := entries(drawn(t, spec, 1)), drawn(t, spec, 2)
		if mat.Equal(entries(used), want) {
			t.Error("two seeds gave one matrix")
		}
		pass(t, used, normals(seeded(3), 19), slices.Repeat([]float64{math.NaN()}, 7))
		used.Redraw(seeded(1))
		if !mat.Equal(entries(used), want) {
			t.Error("earlier use changed the matrix")
		}
	})
}

func TestProductBeforeRedrawPanics(t *testing.T) {
	forEachEngine(t, func(t *testing.T, e Engine, p Precision) {
		a, err := New(Spec{Engine: e, Precision: p, Rows: 1, Cols: 1, Variance: 1})
		if err != nil {
			t.Fatal(err)
		}
		defer func() {
			if recover() == nil {
				t.Error("no panic")
			}
		}()
		a.Apply([]float64{0}, []float64{1})
	})
}

func TestBytesIsWhatATrialAllocates(t *testing.T) {
	forEachEngine(t, func(t *testing.T, e Engine, p Precision) {
		spec := Spec{Engine: e, Precision: p, Rows: 20, Cols: 1 << 16, Variance: 1, Products: 24}
		rng, back := seeded(1), make([]float64, spec.Cols)
		x := normals(rng, spec.Cols)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		a := drawn(t, spec, 2)
		for i := range spec.Products {
			x[i] = 100
			a.Pass(back, x, func(int, []float64) {})
		}
		runtime.ReadMemStats(&after)
		if got := float64(after.TotalAlloc - before.TotalAlloc); math.Abs(got/spec.Bytes()-1) > 0.01 {
			t.Errorf("allocated %.0f bytes, and Bytes is %.0f", got, spec.Bytes())
		}
	})
	million := Spec{Engine: MatrixFree, Precision: Double, Rows: 200_000, Cols: 1_000_000, Products: 26}
	if gib := 4 * million.Bytes() / (1 << 30); gib > 2 {
		t.Errorf("four nodes at N = 1,000,000 need %.2f GiB", gib)
	}
}

func TestNewRefuses(t *testing.T) {
	for _, c := range []struct {
		spec Spec
		want string
	}{
		{Spec{Engine: 2, Rows: 1, Cols: 1, Variance: 1}, "unknown engine"},
		{Spec{Precision: 2, Rows: 1, Cols: 1, Variance: 1}, "unknown precision"},
		{Spec{Cols: 1, Variance: 1}, "0×1"},
		{Spec{Rows: 1, Cols: 1}, "variance"},
		{Spec{Rows: 1, Cols: 1, Variance: math.NaN()}, "variance"},
		{Spec{Rows: 1, Cols: 1, Variance: 1, Products: -1}, "products"},
		{Spec{Rows: math.MaxInt, Cols: math.MaxInt, Variance: 1}, "too much"},
	} {
		if _, err := New(c.spec); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("New(%+v): %v, want %q", c.spec, err, c.want)
		}
	}
}

func TestFromRows(t *testing.T) {
	const rows, cols = 14, 37
	rng := seeded(1)
	x, w := normals(rng, cols), normals(rng, rows)
	for p, tolerance := range map[Precision]float64{Single: 1e-7, Double: 1e-15} {
		for _, scale := range []float64{0, 1e-60, 1, 1e60} {
			data := normals(rng, rows*cols)
			floats.Scale(scale, data)
			a, err := FromRows(rows, cols, data, p)
			if err != nil {
				t.Fatal(err)
			}
			z, back := pass(t, a, x, w)
			checkProduct(t, z, mat.NewDense(rows, cols, data), x, tolerance)
			checkProduct(t, back, mat.NewDense(rows, cols, data).T(), w, tolerance)
		}
	}
	for _, data := range [][]float64{nil, {1, 2, 3}, {1, 2, 3, 4, 5}, {1, 2, math.Inf(1), 4}} {
		if _, err := FromRows(2, 2, data, Single); err == nil {
			t.Errorf("FromRows took %v for a 2×2 matrix", data)
		}
	}
}
