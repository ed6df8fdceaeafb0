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

	// The latest vector multiplied, scaled to unit length, and its coordinates.
	latest, coordinates []float64

	// Scratch space: the part of latest outside the span, and an entry a row.
	rest, known []float64
}

func newMatrixFree[T kernel.Float](s Spec, table newTable[T]) *matrixFree[T] {
	newSide := func(in, out int) side[T] {
		rank := min(s.Products, in)
		return side[T]{
			basis:       table(in, make([]T, 0, rank*in)),
			images:      table(out, make([]T, 0, rank*out)),
			latest:      make([]float64, in),
			rest:        make([]float64, in),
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

func (m *matrixFree[T]) Dims() (rows, cols int) { return len(m.left.latest), len(m.right.latest) }

func (m *matrixFree[T]) Redraw(rng *rand.Rand) {
	m.normal.Seed(rng)
	for _, s := range []*side[T]{&m.right, &m.left} {
		s.basis.Reset()
		s.images.Reset()
		clear(s.latest)
		s.coordinates = s.coordinates[:0]
	}
	m.drawn = true
}

func (m *matrixFree[T]) Apply(z, x []float64) { m.multiply(z, x, &m.right, &m.left) }

func (m *matrixFree[T]) Pass(back, x []float64, respond func(first int, z []float64)) {
	m.multiply(m.z, x, &m.right, &m.left)
	respond(0, m.z)
	m.multiply(back, m.z, &m.left, &m.right)
}

const (
	// leastNormal is the least float64 with all its digits. Its reciprocal is finite.
	leastNormal = 0x1p-1022
	// roundingLength is what rounding leaves of a unit vector that lies in the span: 16 ulps.
	roundingLength = 0x1p-48
	// A sum of squares within these bounds has lost nothing to underflow or overflow.
	leastSafeSquare, mostSafeSquare = 1e-280, 1e280
)

// multiply sets out to the product with in, from the side near.
func (m *matrixFree[T]) multiply(out, in []float64, near, far *side[T]) {
	mustBeDrawn(m.drawn)
	// Working on a unit vector keeps every square in range.
	size := max(norm(in), leastNormal)
	if math.IsNaN(size) || math.IsInf(size, 0) {
		for i := range out {
			out[i] = math.NaN()
		}
		return
	}
	length := near.decompose(1/size, in)
	if length > 0 {
		kernel.Combine(near.rest, 1/length, near.rest, 0, near.rest)
		m.normal.Fill(out)
		far.condition(out, near.rest)
		near.basis.Append(near.rest)
		near.images.Append(out)
		near.coordinates = append(near.coordinates, length)
	}
	clear(out)
	near.images.AddTransposed(out, near.coordinates)
	kernel.Combine(out, size*m.deviation, out, 0, out)
}

// decompose splits the unit vector scale·x into s.coordinates and s.rest. It
// returns the length of the rest, or 0 if that is only rounding error.
func (s *side[T]) decompose(scale float64, x []float64) float64 {
	// An iterate is mostly the one before it, whose coordinates are known.
	// Taking that out first usually saves a second sweep.
	previous := s.latest
	s.latest, s.rest = s.rest, previous
	kernel.Combine(s.latest, scale, x, 0, x)
	overlap := floats.Dot(s.latest, previous)
	kernel.Combine(s.rest, 1, s.latest, -overlap, previous)
	floats.Scale(overlap, s.coordinates)

	rank, dimension := s.basis.Dims()
	length := norm(s.rest)
	for length > roundingLength {
		s.basis.Sweep(s.rest, s.rest, func(first int, z []float64) {
			for i, c := range z {
				s.coordinates[first+i] += c
				z[i] = -c
			}
		})
		// A sweep leaves errors in proportion to what it removed, so the rest
		// is orthogonal only if it is the greater part.
		before := length
		length = norm(s.rest)
		if length > before/math.Sqrt2 {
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
	s.known = slices.Grow(s.known[:0], rank)[:rank]
	s.images.Mul(s.known, v)
	s.basis.Sweep(g, g, func(first int, z []float64) {
		for i, c := range z {
			z[i] = s.known[first+i] - c
		}
	})
}

// norm returns ‖x‖, by the slow way that cannot overflow only where it must.
func norm(x []float64) float64 {
	square := floats.Dot(x, x)
	if leastSafeSquare < square && square < mostSafeSquare {
		return math.Sqrt(square)
	}
	return floats.Norm(x, 2)
}
