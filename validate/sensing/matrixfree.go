package sensing

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/kernel"
)

// matrixFree is the MatrixFree engine. It is deviation·G for a matrix G of
// standard normal entries, of which it knows only G·V and Gᵀ·U, for orthonormal
// bases V and U of the vectors multiplied so far from each side. Given those,
// for a unit vector v orthogonal to V,
//
//	G·v = U·(Gᵀ·U)ᵀ·v + (I − U·Uᵀ)·g
//
// with g standard normal and independent of the past, and likewise for Gᵀ.
type matrixFree[T kernel.Float] struct {
	right, left side[T]
	deviation   float64
	normal      kernel.Normal
	drawn       bool
	z           []float64
}

// A side is what is known of G's products from the right, or of Gᵀ's.
type side[T kernel.Float] struct {
	basis  *kernel.Table[T] // orthonormal rows
	images *kernel.Table[T] // their products

	// Scratch space: a vector like the basis's, and two with an entry a row.
	vector, coordinates, known []float64
}

func newMatrixFree[T kernel.Float](s Spec, table newTable[T]) *matrixFree[T] {
	newSide := func(in, out int) side[T] {
		rank := min(s.Products, in)
		return side[T]{
			basis:       table(in, make([]T, 0, rank*in)),
			images:      table(out, make([]T, 0, rank*out)),
			vector:      make([]float64, in),
			coordinates: make([]float64, 0, rank),
			known:       make([]float64, 0, rank),
		}
	}
	return &matrixFree[T]{
		right:     newSide(s.Cols, s.Rows),
		left:      newSide(s.Rows, s.Cols),
		deviation: math.Sqrt(s.Variance),
		z:         make([]float64, s.Rows),
	}
}

func (m *matrixFree[T]) Dims() (rows, cols int) { return len(m.left.vector), len(m.right.vector) }

func (m *matrixFree[T]) Redraw(rng *rand.Rand) {
	m.normal.Seed(rng)
	for _, s := range []*side[T]{&m.right, &m.left} {
		s.basis.Reset()
		s.images.Reset()
	}
	m.drawn = true
}

func (m *matrixFree[T]) Apply(z, x []float64) { m.multiply(z, x, &m.right, &m.left) }

func (m *matrixFree[T]) Pass(back, x []float64, respond func(first int, z []float64)) {
	m.multiply(m.z, x, &m.right, &m.left)
	respond(0, m.z)
	m.multiply(back, m.z, &m.left, &m.right)
}

// multiply sets out to the product with in, from the side near.
func (m *matrixFree[T]) multiply(out, in []float64, near, far *side[T]) {
	mustBeDrawn(m.drawn)
	// Working on a unit vector keeps every square in range, and the floor keeps
	// the reciprocal finite.
	size := max(norm(in), 0x1p-1000)
	if math.IsNaN(size) || math.IsInf(size, 0) {
		for i := range out {
			out[i] = math.NaN()
		}
		return
	}
	kernel.Combine(near.vector, 1/size, in, 0, in)
	if length := near.orthogonalize(); length > 0 {
		kernel.Combine(near.vector, 1/length, near.vector, 0, near.vector)
		m.normal.Fill(out)
		far.condition(out, near.vector)
		near.basis.Append(near.vector)
		near.images.Append(out)
		near.coordinates = append(near.coordinates, length)
	}
	floats.Scale(size*m.deviation, near.coordinates)
	clear(out)
	near.images.AddTransposed(out, near.coordinates)
}

// orthogonalize moves the part of s.vector that lies in the span of the basis
// into s.coordinates. It returns the length of the rest, or 0 if that is only
// rounding error.
func (s *side[T]) orthogonalize() float64 {
	rank, dimension := s.basis.Dims()
	s.coordinates = zeros(s.coordinates, rank)
	length := norm(s.vector)
	for noise := 0x1p-48 * length; length > noise; {
		s.basis.Sweep(s.vector, s.vector, func(first int, z []float64) {
			for i, c := range z {
				s.coordinates[first+i] += c
				z[i] = -c
			}
		})
		// A sweep leaves errors in proportion to what it removed, so the rest
		// is orthogonal only if it is the greater part.
		before := length
		if length = norm(s.vector); length > before/math.Sqrt2 {
			if rank == dimension {
				break
			}
			return length
		}
	}
	return 0
}

// condition turns the standard normal vector g into the image of the other
// side's new direction v, by giving it the coordinates in this side's basis that
// earlier products have fixed.
func (s *side[T]) condition(g, v []float64) {
	rank, _ := s.basis.Dims()
	s.known = zeros(s.known, rank)
	s.images.Mul(s.known, v)
	s.basis.Sweep(g, g, func(first int, z []float64) {
		for i, c := range z {
			z[i] = s.known[first+i] - c
		}
	})
}

// zeros returns n zeros, in buffer's memory if they fit.
func zeros(buffer []float64, n int) []float64 {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

// norm returns ‖x‖, by the slow way that cannot overflow only where it must.
func norm(x []float64) float64 {
	if square := floats.Dot(x, x); 1e-280 < square && square < 1e280 {
		return math.Sqrt(square)
	}
	return floats.Norm(x, 2)
}
