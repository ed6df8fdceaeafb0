package sensing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/kernel"
)

// A span is an orthonormal basis of the vectors that a matrix has multiplied.
type span[T kernel.Float] struct {
	basis *kernel.Table[T] // by rows
	// The latest vector, scaled to unit length, its coordinates, and its part outside the span.
	latest, coordinates, rest []float64
	// inPlane is set if the vectors are complex. With each direction it then holds i times that.
	inPlane bool
}

// newSpan reserves memory for so many directions, if the vectors have that many.
func newSpan[T kernel.Float](size, directions int, inPlane bool, table newTable[T]) span[T] {
	rank := min(directions, size)
	return span[T]{
		basis:       table(size, make([]T, 0, rank*size)),
		inPlane:     inPlane,
		latest:      make([]float64, size),
		rest:        make([]float64, size),
		coordinates: make([]float64, 0, rank),
	}
}

func (s *span[T]) reset() {
	s.basis.Reset()
	clear(s.latest)
	s.coordinates = s.coordinates[:0]
}

const (
	// leastNormal is the least float64 with all its digits. Its reciprocal is finite.
	leastNormal = 0x1p-1022
	// roundingLength is what rounding leaves of a unit vector that lies in the span: 16 ulps.
	roundingLength = 0x1p-48
	// A sum of squares within these bounds has lost nothing to underflow or overflow.
	leastSafeSquare, mostSafeSquare = 1e-280, 1e280
)

// decompose splits the unit vector scale·x into s.coordinates and s.rest. It
// returns the length of the rest, or 0 if that is only rounding error.
func (s *span[T]) decompose(scale float64, x []float64) float64 {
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

// extend scales the rest, which has the given length, to 1, and adds it to the basis.
func (s *span[T]) extend(length float64) {
	kernel.Combine(s.rest, 1/length, s.rest, 0, s.rest)
	s.basis.Append(s.rest)
	s.coordinates = append(s.coordinates, length)
	if s.inPlane {
		appendTurned(s.basis, s.rest)
		s.coordinates = append(s.coordinates, 0)
	}
}

// appendTurned appends i·x to a table, and leaves x as it was.
func appendTurned[T kernel.Float](table *kernel.Table[T], x []float64) {
	turn(x)
	table.Append(x)
	turn(x)
	floats.Scale(-1, x)
}

// sizeOf returns what x is divided by to be a unit vector, which keeps every square in range.
func sizeOf(x []float64) (size float64, finite bool) {
	size = max(norm(x), leastNormal)
	return size, size <= math.MaxFloat64
}

// spoil makes x the product with a vector that is not finite.
func spoil(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}

// norm returns ‖x‖, by the slow way that cannot overflow only where it must.
func norm(x []float64) float64 {
	square := floats.Dot(x, x)
	if leastSafeSquare < square && square < mostSafeSquare {
		return math.Sqrt(square)
	}
	return floats.Norm(x, 2)
}
