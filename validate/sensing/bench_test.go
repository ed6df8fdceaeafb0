package sensing

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
)

// The benchmarks use four nodes of 480×6400 and 61 products.
const benchNodes, benchRows, benchCols, benchProducts = 4, 480, 6400, 61

func benchMatrices(b *testing.B, e Engine, p Precision) (nodes []Random) {
	for l := range benchNodes {
		spec := Spec{Engine: e, Precision: p, Rows: benchRows, Cols: benchCols, Variance: 1.0 / benchRows, Products: benchProducts}
		nodes = append(nodes, drawn(b, spec, uint64(l)))
	}
	return nodes
}

// BenchmarkDensePass times one pass over each node's matrix, and beside it a
// plain read of the same memory.
func BenchmarkDensePass(b *testing.B) {
	nodes := benchMatrices(b, Dense, Single)
	x, back := normals(seeded(1), benchCols), make([]float64, benchCols)
	var reading time.Duration
	for b.Loop() {
		for _, a := range nodes {
			a.Pass(back, x, func(int, []float64) {})
		}
		b.StopTimer()
		start := time.Now()
		for _, a := range nodes {
			a.(*gaussian[float32]).table.entries.Read()
		}
		reading += time.Since(start)
		b.StartTimer()
	}
	b.ReportMetric(b.Elapsed().Seconds()/reading.Seconds(), "x-read")
	b.ReportMetric(1000*reading.Seconds()/float64(b.N), "read-ms")
}

// BenchmarkTrial times a draw and all the products of one trial.
func BenchmarkTrial(b *testing.B) {
	rng := seeded(1)
	xs, ws := iterates(rng, benchCols), iterates(rng, benchRows)
	back := make([]float64, benchCols)
	forEachEngine(b, func(b *testing.B, e Engine, p Precision) {
		nodes := benchMatrices(b, e, p)
		for b.Loop() {
			for _, a := range nodes {
				a.Redraw(rng)
			}
			for t, x := range xs {
				for _, a := range nodes {
					a.Pass(back, x, func(first int, z []float64) { copy(z, ws[t][first:]) })
				}
			}
		}
	})
}

// iterates mimics message passing, whose steps are nearly uncorrelated: slow
// progress, then 30 steps of geometric convergence.
func iterates(rng *rand.Rand, n int) (xs [][]float64) {
	x := normals(rng, n)
	for t := range benchProducts {
		step := math.Pow(0.95, float64(min(t, 30))) * math.Pow(0.6, float64(max(t-30, 0)))
		x = floats.AddScaledTo(make([]float64, n), x, step, normals(rng, n))
		xs = append(xs, x)
	}
	return xs
}
