package sensing

import (
	"example.com/dgamp/validate/internal/field"
)

// Repeat returns the matrix that measures several signals through a. An entry of a signal is so
// many parts. The result takes the signals row by row, as NumPy stores an N × vectors array, and
// gives the measurements of one signal after those of another. It is [Factored] if a is.
//
// Only one in so many of its entries is one of a's, so their mean square is a's over vectors.
func Repeat(a Matrix, vectors, parts int) Matrix {
	if vectors == 1 {
		return a
	}
	rows, cols := a.Dims()
	r := &repeated{single: a, layout: field.Layout{Vectors: vectors, Parts: parts}, rows: rows, x: make([]float64, cols), back: make([]float64, cols)}
	if factored, ok := a.(Factored); ok {
		return &repeatedFactored{repeated: r, factored: factored}
	}
	return r
}

// Unrepeated returns the matrix that was given to [Repeat]. Any other matrix is returned as it is.
func Unrepeated(a Matrix) Matrix {
	switch r := a.(type) {
	case *repeated:
		return r.single
	case *repeatedFactored:
		return r.single
	}
	return a
}

type repeated struct {
	single  Matrix
	layout  field.Layout
	rows    int       // of single
	x, back []float64 // scratch space for one signal
}

func (r *repeated) Dims() (rows, cols int) {
	return r.layout.Vectors * r.rows, r.layout.Vectors * len(r.x)
}

// ofVector returns the part of all the measurements that belongs to signal k, or nil if they are nil.
func (r *repeated) ofVector(z []float64, k int) []float64 {
	if z == nil {
		return nil
	}
	mustHaveLength(z, r.layout.Vectors*r.rows)
	return z[k*r.rows : (k+1)*r.rows]
}

func (r *repeated) Apply(z, x []float64) {
	mustHaveLength(x, r.layout.Vectors*len(r.x))
	for k := range r.layout.Vectors {
		r.layout.Extract(r.x, x, k)
		r.single.Apply(r.ofVector(z, k), r.x)
	}
}

func (r *repeated) Pass(back, x []float64, respond func(first int, z []float64)) {
	mustHaveLength(x, r.layout.Vectors*len(r.x))
	mustHaveLength(back, len(x))
	for k := range r.layout.Vectors {
		r.layout.Extract(r.x, x, k)
		r.single.Pass(r.back, r.x, func(first int, z []float64) { respond(k*r.rows+first, z) })
		r.layout.Insert(back, r.back, k)
	}
}

// factor factors the one matrix that is repeated.
func (r *repeated) factor() (Factored, error) {
	factored, err := Factor(r.single)
	if err != nil {
		return nil, err
	}
	return Repeat(factored, r.layout.Vectors, r.layout.Parts).(Factored), nil
}

type repeatedFactored struct {
	*repeated
	factored Factored
	singular []float64
}

// SingularValues are listed anew at each call, since a random matrix may have been redrawn.
func (r *repeatedFactored) SingularValues() []float64 {
	r.singular = r.singular[:0]
	for _, value := range r.factored.SingularValues() {
		for range r.layout.Vectors {
			r.singular = append(r.singular, value)
		}
	}
	return r.singular
}

func (r *repeatedFactored) LeastShift() float64 { return r.factored.LeastShift() }

func (r *repeatedFactored) Solve(step, left, residual []float64, shift float64) {
	for k := range r.layout.Vectors {
		if step == nil {
			r.factored.Solve(nil, r.ofVector(left, k), r.ofVector(residual, k), shift)
			continue
		}
		r.factored.Solve(r.back, r.ofVector(left, k), r.ofVector(residual, k), shift)
		r.layout.Insert(step, r.back, k)
	}
}
