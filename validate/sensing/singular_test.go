package sensing_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate/sensing"
)

var singularValuesByParts = map[int]func(rows, cols int, data []float64) ([]float64, error){
	1: sensing.SingularValues, 2: sensing.ComplexSingularValues,
}

func TestSingularValuesReachTwelveDecadesDown(t *testing.T) {
	steep := sure(spectrum.Conditioned(1e12))
	for parts, singularValues := range singularValuesByParts {
		rng := rand.New(rand.NewPCG(3, 3))
		for _, size := range [][2]int{{37, 70}, {70, 37}, {33, 33}, {1, 5}, {5, 1}, {2, 2}} {
			rows, cols := size[0], size[1]
			a := sure(sensing.New(sensing.Spec{Precision: sensing.Double, Rows: parts * rows, Cols: parts * cols, Variance: 1, Spectrum: steep, Complex: parts == 2}))
			a.Redraw(rng)
			want, dense := a.(sensing.Factored).SingularValues(), explicit(a)
			for _, unit := range []float64{1, 0x1p-900, 0x1p1000} {
				var data []float64
				for i := range rows { // of a complex matrix, the rows that are its conjugate's
					data = append(data, dense.RawRowView(parts*i)...)
				}
				floats.Scale(unit, data)
				got := sure(singularValues(rows, cols, data))
				if len(got) != min(rows, cols) {
					t.Fatalf("%v in %d parts has %d values", size, parts, len(got))
				}
				for i, value := range got {
					if !(math.Abs(value/unit-want[parts*i]) < 2e-15*want[0]) {
						t.Errorf("%v in %d parts: value %d is %g, want %g", size, parts, i, value/unit, want[parts*i])
					}
				}
			}
		}
	}
}

func TestSingularValuesOfDegenerateMatrices(t *testing.T) {
	const rows, cols = 40, 50
	for parts, singularValues := range singularValuesByParts {
		for _, entry := range []float64{0, 1} {
			got := sure(singularValues(rows, cols, slices.Repeat([]float64{entry}, parts*rows*cols)))
			want := make([]float64, rows)
			want[0] = entry * math.Sqrt(float64(parts*rows*cols))
			if !(floats.Distance(got, want, math.Inf(1)) <= 2e-15*want[0]) {
				t.Errorf("a matrix of %g in %d parts has the values %g", entry, parts, got)
			}
		}
		if _, err := singularValues(1, 1, []float64{math.NaN(), 0}[:parts]); err == nil {
			t.Error("NaN is accepted")
		}
	}
}

func BenchmarkSingularValues(b *testing.B) {
	const rows, cols = 1000, 2000
	rng := rand.New(rand.NewPCG(1, 1))
	for parts, name := range map[int]string{1: "real", 2: "complex"} {
		data := make([]float64, parts*rows*cols)
		for i := range data {
			data[i] = rng.NormFloat64()
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				sure(singularValuesByParts[parts](rows, cols, data))
			}
		})
	}
}
