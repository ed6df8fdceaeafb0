package kernel_test

import (
	"fmt"

	"example.com/dgamp/validate/internal/kernel"
)

// One sweep gives the gradient of ½‖A·x − b‖², which is Aᵀ·(A·x − b).
func ExampleTable_Sweep() {
	a := kernel.NewSingle(3, []float32{
		1, 0, 2,
		0, 3, 1,
	})
	x, b := []float64{1, 1, 1}, []float64{2, 2}
	gradient := make([]float64, 3)
	a.Sweep(gradient, x, func(first int, z []float64) {
		for i := range z {
			z[i] -= b[first+i]
		}
	})
	fmt.Println(gradient)
	// Output: [1 6 4]
}
