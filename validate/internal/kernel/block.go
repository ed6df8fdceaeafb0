package kernel

// height is the number of rows that a block kernel takes at once.
const height = 6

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

// portableHeight is the number of rows that the portable kernels take in one loop.
const portableHeight = 3

func portableBlocks[T Float]() blockKernels[T] {
	return blockKernels[T]{dots: dotsPortable[T], add: addPortable[T], addDots: addDotsPortable[T]}
}

func dotsPortable[T Float](a [height][]T, x []float64) (z [height]float64) {
	for r := 0; r < height; r += portableHeight {
		a0, a1, a2 := a[r][:len(x)], a[r+1][:len(x)], a[r+2][:len(x)]
		var z0, z1, z2 float64
		for j, v := range x {
			z0 += float64(a0[j]) * v
			z1 += float64(a1[j]) * v
			z2 += float64(a2[j]) * v
		}
		z[r], z[r+1], z[r+2] = z0, z1, z2
	}
	return z
}

func addPortable[T Float](y []float64, b [height][]T, w [height]float64) {
	for r := 0; r < height; r += portableHeight {
		b0, b1, b2 := b[r][:len(y)], b[r+1][:len(y)], b[r+2][:len(y)]
		w0, w1, w2 := w[r], w[r+1], w[r+2]
		for j, v := range y {
			y[j] = v + w0*float64(b0[j]) + w1*float64(b1[j]) + w2*float64(b2[j])
		}
	}
}

func addDotsPortable[T Float](y []float64, b [height][]T, w [height]float64, a [height][]T, x []float64) [height]float64 {
	addPortable(y, b, w)
	return dotsPortable(a, x)
}
