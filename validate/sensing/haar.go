package sensing

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// haar is the matrix U·S·Vᵀ, with U and V uniformly random.
type haar struct {
	u, v     rotation
	singular []float64
	drawn    bool
	// Scratch space, a number for each row and for each column.
	ofRows, ofCols []float64
}

func newHaar(s Spec, newRotation func(size, columns int) rotation) (*haar, error) {
	parts := s.parts()
	values, err := s.Spectrum.SingularValues(s.Rows/parts, s.Cols/parts)
	if err != nil {
		return nil, err
	}
	singular := make([]float64, parts*len(values))
	for i := range singular {
		singular[i] = math.Sqrt(float64(parts)*s.Variance) * values[i/parts]
	}
	return &haar{
		u: newRotation(s.Rows, len(singular)), v: newRotation(s.Cols, len(singular)), singular: singular,
		ofRows: make([]float64, s.Rows), ofCols: make([]float64, s.Cols),
	}, nil
}

func (h *haar) Dims() (rows, cols int) { return len(h.ofRows), len(h.ofCols) }

func (h *haar) SingularValues() []float64 { return h.singular }

func (h *haar) LeastShift() float64 { return 0 }

func (h *haar) Redraw(rng *rand.Rand) {
	h.u.redraw(rng)
	h.v.redraw(rng)
	h.drawn = true
}

// multiply sets out to to·S·fromᵀ·in.
func (h *haar) multiply(out, in, scratch []float64, to, from rotation) {
	mustBeDrawn(h.drawn)
	mustHaveLength(in, len(scratch))
	copy(scratch, in)
	from.unrotate(scratch)
	rank := len(h.singular)
	floats.MulTo(out[:rank], h.singular, scratch[:rank])
	clear(out[rank:])
	to.rotate(out)
}

func (h *haar) Apply(z, x []float64) {
	mustHaveLength(z, len(h.ofRows))
	h.multiply(z, x, h.ofCols, h.u, h.v)
}

func (h *haar) Pass(back, x []float64, respond func(first int, z []float64)) {
	mustHaveLength(back, len(h.ofCols))
	h.Apply(h.ofRows, x)
	respond(0, h.ofRows)
	h.multiply(back, h.ofRows, h.ofRows, h.v, h.u)
}

func (h *haar) Solve(step, left, residual []float64, shift float64) {
	mustBeDrawn(h.drawn)
	mustHaveLength(residual, len(h.ofRows))
	parts := h.ofRows
	copy(parts, residual)
	h.u.unrotate(parts)
	if step != nil {
		clear(step)
		for i, s := range h.singular {
			step[i] = s * parts[i] / (s*s + shift)
		}
		h.v.rotate(step)
	}
	if left != nil {
		copy(left, parts)
		for i, s := range h.singular {
			left[i] *= shift / (s*s + shift)
		}
		h.u.rotate(left)
	}
}

func mustHaveLength(x []float64, length int) {
	if len(x) != length {
		panic("sensing: a vector has the wrong length")
	}
}
