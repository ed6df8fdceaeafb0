package sensing

import (
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/field"
)

// factoredPlane returns a factored complex matrix of so many entries a side.
func factoredPlane(t *testing.T, rows, cols int) Factored {
	a, err := FromComplexRows(rows, cols, normals(seeded(1), 2*rows*cols), Double)
	if err != nil {
		t.Fatal(err)
	}
	factored, err := Factor(a)
	if err != nil {
		t.Fatal(err)
	}
	return factored
}

// products returns A·x, Aᵀ·w, and the two results of a solve for w.
func products(t *testing.T, a Factored, x, w []float64) [4][]float64 {
	z, back := pass(t, a, x, w)
	step, left := make([]float64, len(x)), make([]float64, len(w))
	a.Solve(step, left, w, 0.3)
	return [4][]float64{z, back, step, left}
}

func TestRepeatActsOnEachVector(t *testing.T) {
	const vectors, rows, cols = 3, 5, 7
	single, layout := factoredPlane(t, rows, cols), field.Layout{Vectors: vectors, Parts: 2}
	repeated := Repeat(single, vectors, 2).(Factored)
	x, w := normals(seeded(2), 2*cols*vectors), normals(seeded(3), 2*rows*vectors)
	got := products(t, repeated, x, w)
	for k := range vectors {
		var own []float64
		for row := range slices.Chunk(x, 2*vectors) {
			own = append(own, row[2*k], row[2*k+1])
		}
		measured := func(all []float64) []float64 { return all[k*2*rows : (k+1)*2*rows] }
		want := products(t, single, own, measured(w))
		for i, part := range [][]float64{measured(got[0]), layout.Vector(got[1], k), layout.Vector(got[2], k), measured(got[3])} {
			if !floats.Equal(part, want[i]) {
				t.Errorf("vector %d, product %d: %v, want %v", k, i, part, want[i])
			}
		}
	}
	values := repeated.SingularValues()
	if len(values) != 2*rows*vectors || !slices.Equal(slices.Compact(values), slices.Compact(slices.Clone(single.SingularValues()))) {
		t.Error("the singular values are not those of the one matrix, once for each vector")
	}
}

func TestSharedMatricesWorkAtOnce(t *testing.T) {
	for _, size := range [][2]int{{12, 20}, {20, 12}} {
		a := factoredPlane(t, size[0], size[1])
		var workers sync.WaitGroup
		for seed := range uint64(4) {
			x, w := normals(seeded(seed), 2*size[1]), normals(seeded(seed+9), 2*size[0])
			want := products(t, a, x, w)
			shared, err := Share(a)
			if err != nil {
				t.Fatal(err)
			}
			workers.Go(func() {
				for range 300 {
					if got := products(t, shared.(Factored), x, w); !slices.EqualFunc(got[:], want[:], floats.Equal) {
						t.Error("a shared matrix gave another result")
						return
					}
				}
			})
		}
		workers.Wait()
	}
}
