package sensing

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/kernel"
)

// A rotation is a uniformly random orthogonal or unitary matrix Q, which acts in place.
type rotation interface {
	rotate(x []float64)   // by Q
	unrotate(x []float64) // by Qᵀ
	redraw(rng *rand.Rand)
}

// reflections is the product H₀·H₁·…, where H = I − scale·v·vᵀ acts on the last len(v) entries.
type reflections struct {
	vectors [][]float64
	scales  []float64
}

func (r *reflections) reflect(k int, x []float64) {
	v := r.vectors[k]
	tail := x[len(x)-len(v):]
	floats.AddScaled(tail, -r.scales[k]*floats.Dot(v, tail), v)
}

func (r *reflections) rotate(x []float64) {
	for k := range slices.Backward(r.vectors) {
		r.reflect(k, x)
	}
}

func (r *reflections) unrotate(x []float64) {
	for k := range r.vectors {
		r.reflect(k, x)
	}
}

// A storedRotation is uniformly random in its first few columns. It is the Q of a
// Gaussian matrix's QR decomposition, whose reflections are independent and so can
// be drawn directly (Stewart 1980). A complex reflection is two real ones, in v and in i·v.
type storedRotation struct {
	reflections
	parts  int
	phases []complex128 // of the columns, which in the real field are signs
	normal kernel.Normal
}

func newStoredRotation(size, columns, parts int) *storedRotation {
	s := &storedRotation{parts: parts, phases: make([]complex128, columns/parts)}
	s.scales = make([]float64, columns)
	for k := range columns {
		s.vectors = append(s.vectors, make([]float64, size-k/parts*parts))
	}
	return s
}

func (s *storedRotation) redraw(rng *rand.Rand) {
	s.normal.Seed(rng)
	for column := range s.phases {
		k := column * s.parts
		v := s.vectors[k]
		s.normal.Fill(v)
		first, length := field.At(v, 0, s.parts), norm(v)
		for first == 0 {
			s.normal.Fill(v)
			first, length = field.At(v, 0, s.parts), norm(v)
		}
		size := cmplx.Abs(first)
		floats.Scale(1+length/size, v[:s.parts])
		s.scales[k] = 1 / (length * (length + size))
		s.phases[column] = first * complex(-1/size, 0)
		if s.parts == 2 {
			copy(s.vectors[k+1], v)
			turn(s.vectors[k+1])
			s.scales[k+1] = s.scales[k]
		}
	}
}

// shift multiplies the first entries by the phases, or by their conjugates if the sense is −1.
func (s *storedRotation) shift(x []float64, sense float64) {
	for column, phase := range s.phases {
		i := column * s.parts
		field.Set(x, i, s.parts, field.At(x, i, s.parts)*complex(real(phase), sense*imag(phase)))
	}
}

func (s *storedRotation) rotate(x []float64) {
	s.shift(x, 1)
	s.reflections.rotate(x)
}

func (s *storedRotation) unrotate(x []float64) {
	s.reflections.unrotate(x)
	s.shift(x, -1)
}

// A lazyRotation is drawn only along the vectors that it multiplies. It knows that
// Q takes one orthonormal basis to another. Given that, it takes a unit vector
// orthogonal to the first to a uniformly random one orthogonal to the second.
type lazyRotation[T kernel.Float] struct {
	from, to span[T]
	normal   kernel.Normal
}

func newLazyRotation[T kernel.Float](size int, s Spec, table newTable[T]) *lazyRotation[T] {
	return &lazyRotation[T]{from: newSpan(size, s.directions(), s.Complex, table), to: newSpan(size, s.directions(), s.Complex, table)}
}

func (l *lazyRotation[T]) redraw(rng *rand.Rand) {
	l.normal.Seed(rng)
	l.from.reset()
	l.to.reset()
}

func (l *lazyRotation[T]) rotate(x []float64) { l.carry(x, &l.from, &l.to) }

func (l *lazyRotation[T]) unrotate(x []float64) { l.carry(x, &l.to, &l.from) }

// carry replaces x by the vector that has its coordinates in the other basis.
func (l *lazyRotation[T]) carry(x []float64, near, far *span[T]) {
	size, finite := sizeOf(x)
	if !finite {
		spoil(x)
		return
	}
	if length := near.decompose(1/size, x); length > 0 {
		near.extend(length)
		// A random vector all but lies in the span only by a rare chance.
		fresh := 0.0
		for fresh == 0 {
			l.normal.Fill(x)
			fresh = far.decompose(1/max(norm(x), leastNormal), x)
		}
		far.extend(fresh)
	}
	clear(x)
	far.basis.AddTransposed(x, near.coordinates)
	floats.Scale(size, x)
}
