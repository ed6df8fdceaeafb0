package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// forEachImplementation runs a subtest or a sub-benchmark with each
// implementation active.
func forEachImplementation[T interface{ Run(string, func(T)) bool }](t T, run func(T)) {
	defer func(saved implementation) { active = saved }(active)
	for _, active = range supported {
		t.Run(active.name, run)
	}
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

// random returns normal numbers that float32 holds exactly.
func random(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(float32(rng.NormFloat64()))
	}
	return x
}

// lengths straddle the vector widths.
var lengths = []int{1, 3, 7, 8, 9, 15, 16, 17, 33, 100}

func checkClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestTableAgainstGonum(t *testing.T) {
	forEachImplementation(t, func(t *testing.T) {
		for rows := 1; rows <= 2*height+1; rows++ {
			for _, cols := range lengths {
				checkTable(t, NewSingle(cols, nil), rows)
				checkTable(t, NewDouble(cols, nil), rows)
			}
		}
	})
}

func checkTable[T Float](t *testing.T, table *Table[T], rows int) {
	rng, cols := seeded(1), table.cols
	a, x, w := mat.NewDense(rows, cols, random(rng, rows*cols)), random(rng, cols), random(rng, rows)
	for i := range rows {
		table.Append(a.RawRowView(i))
	}
	var wantZ, wantY mat.VecDense
	wantZ.MulVec(a, mat.NewVecDense(cols, x))
	wantY.MulVec(a.T(), mat.NewVecDense(rows, w))
	wantY.AddVec(&wantY, mat.NewVecDense(cols, x))

	z, y := make([]float64, rows), slices.Clone(x)
	table.Read()
	table.Mul(z, x)
	table.AddTransposed(y, w)
	checkClose(t, "Mul", z, wantZ.RawVector().Data)
	checkClose(t, "AddTransposed", y, wantY.RawVector().Data)

	z, y = nil, slices.Clone(x)
	table.Sweep(y, x, func(first int, block []float64) {
		z = append(z, block...)
		copy(block, w[first:])
	})
	checkClose(t, "Sweep's z", z, wantZ.RawVector().Data)
	checkClose(t, "Sweep's y", y, wantY.RawVector().Data)
}

// The jobs of one run may land on different processors.
func TestAssemblyVariantsGiveTheSameBits(t *testing.T) {
	if len(supported) < 3 {
		t.Skip("this processor runs fewer than two variants")
	}
	var results [][]float64
	forEachImplementation(t, func(*testing.T) {
		const rows, cols = 20, 77
		rng, table := seeded(1), NewSingle(cols, nil)
		for range rows {
			table.Append(random(rng, cols))
		}
		x := random(rng, cols)
		table.Sweep(x, x, func(int, []float64) {})
		results = append(results, x)
	})
	if !slices.Equal(results[0], results[1]) {
		t.Errorf("%s and %s differ", supported[0].name, supported[1].name)
	}
	checkClose(t, "a sweep in place", results[0], results[2])
}

func TestCombineAndSquaredDistance(t *testing.T) {
	forEachImplementation(t, func(t *testing.T) {
		for _, n := range lengths {
			x, y := random(seeded(1), n), random(seeded(2), n)
			checkClose(t, "SquaredDistance", []float64{math.Sqrt(SquaredDistance(x, y))}, []float64{floats.Distance(x, y, 2)})
			checkClose(t, "Dot", []float64{Dot(x, y)}, []float64{floats.Dot(x, y)})

			want := floats.ScaleTo(make([]float64, n), 0.3, x)
			floats.AddScaled(want, -7, y)
			overX := slices.Clone(x)
			Combine(overX, 0.3, overX, -7, y)
			Combine(y, 0.3, x, -7, y)
			checkClose(t, "Combine over x", overX, want)
			checkClose(t, "Combine over y", y, want)
		}
	})
}

func TestWrongLengthsPanic(t *testing.T) {
	short, long := make([]float64, 16, 32), make([]float64, 32)
	table := NewDouble(32, make([]float64, 32*32))
	for i, call := range []func(){
		func() { Combine(long, 1, long, 1, short) },
		func() { SquaredDistance(long, short) },
		func() { Dot(long, short) },
		func() { SpikeSlab(long, short, 1, 1, 1, 1, 1) },
		func() { table.Append(short) },
		func() { table.Mul(long, short) },
		func() { table.AddTransposed(short, long) },
		func() { table.Sweep(short, long, func(int, []float64) {}) },
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("call %d did not panic", i)
				}
			}()
			call()
		}()
	}
}
