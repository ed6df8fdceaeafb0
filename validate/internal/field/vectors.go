package field

import (
	"math/cmplx"

	"example.com/dgamp/se/prior"
)

// A Layout is that of several vectors held in one slice, row by row: first entry 1 of every
// vector, then entry 2 of every vector, and so on.
type Layout struct{ Vectors, Parts int }

// LayoutOf returns that of the prior's signals.
func LayoutOf(p *prior.Prior) Layout { return Layout{Vectors: p.Vectors(), Parts: Parts(p)} }

// Extract sets dst to vector k of rows.
func (y Layout) Extract(dst, rows []float64, k int) {
	for part := range y.Parts {
		for i, at := part, k*y.Parts+part; i < len(dst); i, at = i+y.Parts, at+y.Vectors*y.Parts {
			dst[i] = rows[at]
		}
	}
}

// Insert makes src vector k of rows.
func (y Layout) Insert(rows, src []float64, k int) {
	for part := range y.Parts {
		for i, at := part, k*y.Parts+part; i < len(src); i, at = i+y.Parts, at+y.Vectors*y.Parts {
			rows[at] = src[i]
		}
	}
}

// Vector returns a copy of vector k of rows, or nil if rows is nil.
func (y Layout) Vector(rows []float64, k int) []float64 {
	if rows == nil {
		return nil
	}
	vector := make([]float64, len(rows)/y.Vectors)
	y.Extract(vector, rows, k)
	return vector
}

// Join returns the rows of the vectors that vector(k) gives.
func (y Layout) Join(vector func(k int) []float64) (rows []float64) {
	for k := range y.Vectors {
		own := vector(k)
		if rows == nil {
			rows = make([]float64, y.Vectors*len(own))
		}
		y.Insert(rows, own, k)
	}
	return rows
}

// Align turns each vector of x by its own [Lag] behind that of the target, and returns those turns.
// A vector whose target is not finite is left as it is.
func (y Layout) Align(x, target []float64) (turns []complex128) {
	for k := range y.Vectors {
		own := y.Vector(x, k)
		lag := Lag(own, y.Vector(target, k), y.Parts)
		if cmplx.IsNaN(lag) {
			lag = 1
		}
		Turn(own, y.Parts, lag)
		y.Insert(x, own, k)
		turns = append(turns, lag)
	}
	return turns
}
