package sensing_test

import (
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/sensing"
)

// A Gaussian matrix that would take 20 GB to store keeps lengths, and acts as
// the transpose of its transpose.
func Example() {
	spec := sensing.Spec{Engine: sensing.MatrixFree, Rows: 50_000, Cols: 100_000, Variance: 1.0 / 50_000, Products: 1}
	a, err := sensing.New(spec)
	if err != nil {
		log.Fatal(err)
	}
	a.Redraw(rand.New(rand.NewPCG(1, 2)))

	x, back := slices.Repeat([]float64{1}, spec.Cols), make([]float64, spec.Cols)
	energy := 0.0
	a.Pass(back, x, func(_ int, z []float64) { energy += floats.Dot(z, z) })

	fmt.Printf("%.0f MB\n", spec.Bytes()/1e6)
	fmt.Printf("‖Ax‖²/‖x‖² = %.1f\n", energy/floats.Dot(x, x))
	fmt.Printf("xᵀAᵀAx/‖Ax‖² = %.5f\n", floats.Dot(x, back)/energy)
	// Output:
	// 4 MB
	// ‖Ax‖²/‖x‖² = 1.0
	// xᵀAᵀAx/‖Ax‖² = 1.00000
}

func ExampleFromRows() {
	a, err := sensing.FromRows(2, 3, []float64{1, 2, 3, 4, 5, 6}, sensing.Double)
	if err != nil {
		log.Fatal(err)
	}
	z := make([]float64, 2)
	a.Apply(z, []float64{1, 0, -2})
	fmt.Println(z)
	// Output: [-5 -8]
}
