package kernel

// height is the number of rows that a block kernel takes at once.
const height = 4

// Float is a type in which matrix entries can be stored.
type Float interface{ float32 | float64 }

// blockKernels are the products with a block of rows stored as T. They
// compute in float64.
type blockKernels[T Float] struct {
	// dots returns a·x.
	dots func(a [height][]T, x []float64) [height]float64
	// add adds bᵀ·w to y.
	add func(y []float64, b [height][]T, w [height]float64)
	// addDots does add and then dots, in one loop, so that the arithmetic on b,
	// which is in cache, overlaps the wait for a, which is not.
	addDots func(y []float64, b [height][]T, w [height]float64, a [height][]T, x []float64) [height]float64
}

func portableBlocks[T Float]() blockKernels[T] {
	return blockKernels[T]{dotsPortable[T], addPortable[T], addDotsPortable[T]}
}

func dotsPortable[T Float](a [height][]T, x []float64) [height]float64 {
	a0, a1, a2, a3 := a[0][:len(x)], a[1][:len(x)], a[2][:len(x)], a[3][:len(x)]
	var z0, z1, z2, z3 float64
	for j, v := range x {
		z0 += float64(a0[j]) * v
		z1 += float64(a1[j]) * v
		z2 += float64(a2[j]) * v
		z3 += float64(a3[j]) * v
	}
	return [height]float64{z0, z1, z2, z3}
}

func addPortable[T Float](y []float64, b [height][]T, w [height]float64) {
	b0, b1, b2, b3 := b[0][:len(y)], b[1][:len(y)], b[2][:len(y)], b[3][:len(y)]
	for j, v := range y {
		y[j] = v + w[0]*float64(b0[j]) + w[1]*float64(b1[j]) + w[2]*float64(b2[j]) + w[3]*float64(b3[j])
	}
}

func addDotsPortable[T Float](y []float64, b [height][]T, w [height]float64, a [height][]T, x []float64) [height]float64 {
	addPortable(y, b, w)
	return dotsPortable(a, x)
}
