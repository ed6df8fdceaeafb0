package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

func sample(seed uint64, n int) []float64 {
	var normal Normal
	normal.Seed(seeded(seed))
	x := make([]float64, n)
	normal.Fill(x)
	return x
}

func TestNormalTwinsAgree(t *testing.T) {
	for _, n := range []int{1, 17, 500, 513, 100_003} {
		want := sample(1, n)
		forEachImplementation(t, func(t *testing.T) {
			got := sample(1, n)
			if miss := floats.Distance(got, want, math.Inf(1)); !(miss < 2e-6) || slices.Contains(got, 0) {
				t.Errorf("%d numbers differ by %g, or some were left unset", n, miss)
			}
		})
	}
}

// A state of zeros puts out zeros, which give the largest radius.
func TestNormalReach(t *testing.T) {
	forEachImplementation(t, func(t *testing.T) {
		var x [batch]float64
		new(Normal).Fill(x[:])
		if got, want := math.Hypot(x[0], x[batch/2]), math.Sqrt(64*math.Ln2); math.Abs(got-want) > 1e-5 {
			t.Errorf("the largest radius is %g, want %g", got, want)
		}
	})
}

// checkScore fails a statistic that is over 4.5 standard errors from its mean.
func checkScore(t *testing.T, what string, got, mean, variance float64) {
	t.Helper()
	if score := (got - mean) / math.Sqrt(variance); !(math.Abs(score) < 4.5) {
		t.Errorf("%s is %g, which is %.1f standard errors from %g", what, got, score, mean)
	}
}

func TestNormalMomentsAndTails(t *testing.T) {
	const n = 1 << 23
	x := sample(2, n)
	moments := []float64{1, 0, 1, 0, 3, 0, 15, 0, 105, 0, 945, 0, 10395}
	powers := slices.Clone(x)
	for k := 1; 2*k < len(moments); k++ {
		checkScore(t, fmt.Sprint("moment ", k), floats.Sum(powers)/n, moments[k], (moments[2*k]-moments[k]*moments[k])/n)
		floats.Mul(powers, x)
	}
	for _, edge := range []float64{-4.5, -4, -3, 3, 4, 4.5} {
		expected := n * math.Erfc(math.Abs(edge)/math.Sqrt2) / 2
		count := floats.Count(func(v float64) bool { return v/edge > 1 }, x)
		checkScore(t, fmt.Sprint("the count beyond ", edge), float64(count), expected, expected)
	}
}

func TestNormalKolmogorovSmirnov(t *testing.T) {
	const n = 1 << 20
	x := sample(3, n)
	slices.Sort(x)
	distance := 0.0
	for i, v := range x {
		distance = max(distance, math.Abs(distuv.UnitNormal.CDF(v)-(float64(i)+0.5)/n))
	}
	if scaled := distance * math.Sqrt(n); scaled > 1.95 {
		t.Errorf("√n·D = %.2f, which has a chance below 0.001", scaled)
	}
}

// Every place in a batch is held against every later one in that batch and the
// next, in value and in square, since a pair shares its radius.
func TestNormalIndependence(t *testing.T) {
	const batches = 1 << 15
	x := sample(4, (batches+2)*batch)
	for i := range batch {
		for j := i + 1; j < 2*batch; j++ {
			var values, squares float64
			for k := range batches {
				a, b := x[k*batch+i], x[k*batch+j]
				values += a * b
				squares += (a*a - 1) * (b*b - 1)
			}
			checkScore(t, fmt.Sprint("the covariance of places ", i, j), values/batches, 0, 1.0/batches)
			checkScore(t, fmt.Sprint("the covariance of squares at ", i, j), squares/batches, 0, 4.0/batches)
		}
	}
}

func BenchmarkNormal(b *testing.B) {
	var normal Normal
	normal.Seed(seeded(1))
	x := make([]float32, 6400)
	forEachImplementation(b, func(b *testing.B) {
		for b.Loop() {
			normal.fillSingle(x)
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(x)), "ns/number")
	})
}
