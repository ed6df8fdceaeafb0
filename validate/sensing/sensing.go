// Package sensing provides the sensing matrices of finite-N runs: random
// ones, Gaussian or of a given spectrum, from either of two engines, and a user's own.
//
// The [Dense] engine stores the matrix. The [MatrixFree] engine draws it only
// along the vectors that it is asked to multiply. Their products have the same
// joint law, even when each vector depends on the products before it.
//
// A complex matrix is the real one that acts on vectors with the parts of each entry
// side by side. Its transpose is then the conjugate transpose, and its blocks are whole entries.
//
// All arithmetic is in float64, whatever the [Precision] of storage. A vector
// that is not finite gives a product that is not finite.
package sensing

import (
	"fmt"
	"math/rand/v2"
)

// Matrix is one node's sensing matrix A. It is not safe for concurrent use.
// Its methods panic if a slice has the wrong length, and their outputs must not
// overlap their inputs.
type Matrix interface {
	// Dims returns the size of A.
	Dims() (rows, cols int)

	// Apply sets z to A·x.
	Apply(z, x []float64)

	// Pass computes z = A·x and back = Aᵀ·w in one sweep. It calls respond on
	// consecutive blocks of rows, in order and each row once, with the index of
	// the block's first row and its entries of z. Respond overwrites them with
	// those of w, and must neither keep the slice nor use the matrix.
	Pass(back, x []float64, respond func(first int, z []float64))
}

// Random is a Matrix of independent zero-mean Gaussian entries, or with uniformly
// random singular vectors.
type Random interface {
	Matrix

	// Redraw replaces the matrix by a fresh one in the same memory. What
	// follows depends on rng's stream and not on earlier use, and rng is not
	// kept.
	Redraw(rng *rand.Rand)
}

// Engine is a way of drawing a Random matrix.
type Engine int

const (
	// Dense stores every entry. Memory, and the time of a product, are
	// O(rows·cols).
	Dense Engine = iota

	// MatrixFree stores the vectors multiplied so far and their products. After
	// t products, memory and the time of the next are O((rows+cols)·t).
	MatrixFree
)

// String returns "dense" or "matrix-free".
func (e Engine) String() string {
	switch e {
	case Dense:
		return "dense"
	case MatrixFree:
		return "matrix-free"
	}
	return fmt.Sprintf("Engine(%d)", int(e))
}

// Precision is the type in which a matrix is stored.
type Precision int

const (
	// Single stores float32. A dense matrix has its entries rounded, and its
	// products are then as accurate as under Double. The products of a
	// matrix-free one fit a single matrix to about 1e-7.
	Single Precision = iota

	// Double stores float64, in twice the memory.
	Double
)

func (p Precision) validate() error {
	if p != Single && p != Double {
		return fmt.Errorf("sensing: unknown precision %d", int(p))
	}
	return nil
}

// The sizes of a float32 and a float64.
const singleBytes, doubleBytes = 4, 8

// bytes returns the size of one stored number.
func (p Precision) bytes() float64 {
	if p == Single {
		return singleBytes
	}
	return doubleBytes
}
