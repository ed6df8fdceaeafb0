package sensing

import (
	"fmt"
	"math"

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
}

// maxBytes is beyond any machine's memory, and within what Go can be asked for.
const maxBytes = min(1<<46, math.MaxInt)

// Bytes returns the memory that New needs, as a float so that it cannot
// overflow.
func (s Spec) Bytes() float64 {
	const overhead = 4096 // the generator and the headers
	rows, cols := float64(s.Rows), float64(s.Cols)
	if s.Engine == Dense {
		return overhead + s.Precision.bytes()*rows*cols
	}
	directions := float64(min(s.Products, s.Rows)) + float64(min(s.Products, s.Cols))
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
		return allocate(s, kernel.NewSingle), nil
	}
	return allocate(s, kernel.NewDouble), nil
}

// newTable is kernel.NewSingle or kernel.NewDouble.
type newTable[T kernel.Float] func(cols int, data []T) *kernel.Table[T]

func allocate[T kernel.Float](s Spec, table newTable[T]) Random {
	if s.Engine == Dense {
		return newGaussian(s, table)
	}
	return newMatrixFree(s, table)
}

func (s Spec) validate() error {
	switch {
	case s.Engine != Dense && s.Engine != MatrixFree:
		return fmt.Errorf("sensing: unknown engine %d", int(s.Engine))
	case s.Rows < 1 || s.Cols < 1:
		return fmt.Errorf("sensing: a matrix needs at least one row and one column, not %d×%d", s.Rows, s.Cols)
	case !(s.Variance > 0) || math.IsInf(s.Variance, 0):
		return fmt.Errorf("sensing: the variance must be positive and finite, not %g", s.Variance)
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
