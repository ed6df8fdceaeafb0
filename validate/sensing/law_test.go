package sensing

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// adaptiveRun chooses each vector as a nonlinear function of the products
// before it, and returns five statistics of every step.
func adaptiveRun(a Matrix, steps int) (statistics []float64) {
	rows, cols := a.Dims()
	x, back, z := slices.Repeat([]float64{1}, cols), make([]float64, cols), make([]float64, rows)
	for range steps {
		a.Pass(back, x, func(first int, block []float64) {
			copy(z[first:], block)
			for i, v := range block {
				block[i] = math.Sin(2*v) + 0.5
			}
		})
		statistics = append(statistics, z[0], floats.Norm(z, 2), back[0], floats.Norm(back, 2), floats.Dot(back, x))
		for j, v := range back {
			x[j] = math.Tanh(v) + 0.3*x[(j+1)%cols]
		}
	}
	return statistics
}

// samples returns each statistic's sorted values over many matrices.
func samples(t *testing.T, s Spec, trials int, seed uint64) [][]float64 {
	a, rng := drawn(t, s, seed), seeded(seed)
	columns := make([][]float64, 5*s.Products)
	for range trials {
		a.Redraw(rng)
		for k, v := range adaptiveRun(a, s.Products) {
			columns[k] = append(columns[k], v)
		}
	}
	for _, column := range columns {
		slices.Sort(column)
	}
	return columns
}

// Twelve steps exceed the rows of the first shape, the columns of the second,
// and neither in the third.
func TestEnginesAgreeInLaw(t *testing.T) {
	const trials = 4000
	// The chance that any of the 540 comparisons exceeds this is under 0.005.
	critical := 2.5 * math.Sqrt(2.0/trials)
	for _, size := range [][2]int{{3, 17}, {9, 4}, {14, 24}} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			spec := Spec{Rows: size[0], Cols: size[1], Variance: 1 / float64(size[1]), Products: 12}
			dense := samples(t, spec, trials, 1)
			distance := func(s Spec) (largest float64) {
				for k, column := range samples(t, s, trials, 2) {
					largest = max(largest, stat.KolmogorovSmirnov(dense[k], nil, column, nil))
				}
				return largest
			}
			spec.Engine = MatrixFree
			for _, spec.Precision = range []Precision{Single, Double} {
				if d := distance(spec); !(d < critical) {
					t.Errorf("precision %d: Kolmogorov–Smirnov distance %.3f, over %.3f", spec.Precision, d, critical)
				}
			}
			spec.Variance *= 1.15
			if d := distance(spec); d < critical {
				t.Errorf("the test cannot see a variance that is 15%% off: distance %.3f", d)
			}
		})
	}
}
