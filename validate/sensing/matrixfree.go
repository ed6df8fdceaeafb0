package sensing

import (
	"math/rand/v2"
	"slices"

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
	span[T]
	images *kernel.Table[T] // the products of the basis
	known  []float64        // scratch space, an entry a row
}

func newMatrixFree[T kernel.Float](s Spec, table newTable[T]) *matrixFree[T] {
	newSide := func(in, out int) side[T] {
		rank := min(s.parts()*s.Products, in)
		return side[T]{span: newSpan(in, rank, s.Complex, table), images: table(out, make([]T, 0, rank*out)), known: make([]float64, 0, rank)}
	}
	return &matrixFree[T]{
		right:     newSide(s.Cols, s.Rows),
		left:      newSide(s.Rows, s.Cols),
		deviation: s.deviation(),
		z:         make([]float64, s.Rows),
	}
}

func (m *matrixFree[T]) Dims() (rows, cols int) { return len(m.left.latest), len(m.right.latest) }

func (m *matrixFree[T]) Redraw(rng *rand.Rand) {
	m.normal.Seed(rng)
	for _, s := range []*side[T]{&m.right, &m.left} {
		s.reset()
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
	size, finite := sizeOf(in)
	if !finite {
		spoil(out)
		return
	}
	if length := near.decompose(1/size, in); length > 0 {
		near.extend(length)
		m.normal.Fill(out)
		far.condition(out, near.rest)
		near.images.Append(out)
		if near.inPlane {
			appendTurned(near.images, out)
		}
	}
	clear(out)
	near.images.AddTransposed(out, near.coordinates)
	kernel.Combine(out, size*m.deviation, out, 0, out)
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
