package sensing

import (
	"fmt"
	"math"

	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate/internal/kernel"
)

// Spec describes a Random matrix.
type Spec struct {
	Engine     Engine
	Precision  Precision
	Rows, Cols int

	// Variance is that of each entry.
	Variance float64

	// Products is the most calls of Apply and Pass, together, between Redraws.
	// The MatrixFree engine reserves memory for that many, and allocates more
	// if they are exceeded. The Dense engine ignores it.
	Products int

	// Spectrum, if set, gives the singular values, and the matrix is then [Factored].
	// Products counts its solves too. The values are evenly spaced quantiles, except
	// that the Dense engine draws an i.i.d. matrix entry by entry.
	Spectrum *spectrum.Spectrum

	// Complex makes the matrix circular. Rows and Cols then count real numbers, and
	// Variance is that of a part.
	Complex bool
}

// parts returns the real numbers in an entry.
func (s Spec) parts() int {
	if s.Complex {
		return 2
	}
	return 1
}

func (s Spec) deviation() float64 { return math.Sqrt(s.Variance) }

// rotated reports whether the matrix is drawn as U·S·Vᵀ.
func (s Spec) rotated() bool {
	return s.Spectrum != nil && (s.Engine == MatrixFree || !s.Spectrum.IsIID())
}

// directions returns how many a lazy rotation reserves: a solve can take two of U's.
func (s Spec) directions() int { return s.parts() * (s.Products + s.Products/2) }

// rotatedBytes returns the memory of such a matrix.
func (s Spec) rotatedBytes() (bytes float64) {
	const scratch = 6 // vectors of each side
	rank := float64(min(s.Rows, s.Cols))
	for _, size := range []float64{float64(s.Rows), float64(s.Cols)} {
		bytes += doubleBytes * scratch * size
		if s.Engine == Dense {
			bytes += doubleBytes * rank * (size - rank/2)
		} else {
			bytes += s.Precision.bytes() * 2 * size * min(float64(s.directions()), size)
		}
	}
	return bytes
}

// maxBytes is beyond any machine's memory, and within what Go can be asked for.
const maxBytes = min(1<<46, math.MaxInt)

// Bytes returns the memory that New needs, as a float so that it cannot
// overflow.
func (s Spec) Bytes() float64 {
	const overhead = 4096 // the generator and the headers
	rows, cols := float64(s.Rows), float64(s.Cols)
	switch {
	case s.rotated():
		return overhead + s.rotatedBytes()
	case s.Spectrum != nil:
		return overhead + s.Precision.bytes()*rows*cols/float64(s.parts()) + FactorBytes(s.Rows, s.Cols)
	case s.Engine == Dense:
		return overhead + s.Precision.bytes()*rows*cols/float64(s.parts())
	}
	directions := float64(min(s.parts()*s.Products, s.Rows)) + float64(min(s.parts()*s.Products, s.Cols))
	stored := directions * (rows + cols)
	// Each side has two vectors and two lists of coordinates, and the matrix has z.
	scratch := 2*(rows+cols) + 2*directions + rows
	return overhead + s.Precision.bytes()*stored + doubleBytes*scratch
}

// New allocates a matrix. Call its Redraw method before any product.
func New(s Spec) (Random, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	if s.Precision == Single {
		return allocate(s, kernel.NewSingle)
	}
	return allocate(s, kernel.NewDouble)
}

// newTable is kernel.NewSingle or kernel.NewDouble.
type newTable[T kernel.Float] func(cols int, data []T) *kernel.Table[T]

func allocate[T kernel.Float](s Spec, table newTable[T]) (Random, error) {
	switch {
	case s.rotated() && s.Engine == Dense:
		return newHaar(s, func(size, columns int) rotation { return newStoredRotation(size, columns, s.parts()) })
	case s.rotated():
		return newHaar(s, func(size, _ int) rotation { return newLazyRotation(size, s, table) })
	case s.Spectrum != nil:
		random := newGaussian(s, table)
		return factoredGaussian{gram: newGram(random), random: random}, nil
	case s.Engine == Dense:
		return newGaussian(s, table), nil
	}
	return newMatrixFree(s, table), nil
}

func (s Spec) validate() error {
	switch {
	case s.Engine != Dense && s.Engine != MatrixFree:
		return fmt.Errorf("sensing: unknown engine %d", int(s.Engine))
	case s.Rows < 1 || s.Cols < 1:
		return fmt.Errorf("sensing: a matrix needs at least one row and one column, not %d×%d", s.Rows, s.Cols)
	case !(s.Variance > 0) || math.IsInf(s.Variance, 0):
		return fmt.Errorf("sensing: the variance must be positive and finite, not %g", s.Variance)
	case s.Rows%s.parts() != 0 || s.Cols%s.parts() != 0:
		return fmt.Errorf("sensing: a complex matrix has an even number of real rows and columns, not %d×%d", s.Rows, s.Cols)
	case s.Products < 0:
		return fmt.Errorf("sensing: the number of products must not be negative, but is %d", s.Products)
	case s.Bytes() > maxBytes:
		return fmt.Errorf("sensing: a %v matrix of %d×%d needs %.3g bytes, which is too much to allocate", s.Engine, s.Rows, s.Cols, s.Bytes())
	}
	return s.Precision.validate()
}

// mustBeDrawn stops a product with a matrix that would otherwise pass for zero.
func mustBeDrawn(drawn bool) {
	if !drawn {
		panic("sensing: product before the first Redraw")
	}
}
