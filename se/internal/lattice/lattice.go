// Package lattice takes expectations of smooth functions of two normal
// variables on fixed meshes, at a small part of the cost of nested adaptive
// integrals.
//
// The outer variable gets the trapezoidal rule, whose error falls as
// exp(−2π·d/step) for a function whose nearest singularity is d from the real
// axis. The inner one gets that rule too, or a Gauss–Hermite rule. The caller
// says how smooth the function is, and [Settle] checks it: every sum is taken on
// two meshes that interlace in both variables. Their leading errors have
// opposite signs, so the difference measures the error of either, and the mean
// is far better than both. That holds for a function whose spectrum decays, as
// that of a step or a bump does. It is not for one that oscillates.
package lattice

import (
	"math"

	"example.com/dgamp/se/internal/normal"
)

const (
	// attempts is the number of pairs of meshes that are tried, and refinement
	// the ratio of each one's step to the last's.
	attempts   = 3
	refinement = 0.7
	// maxPoints is the most points along one axis. Beyond it the function has
	// scales so far apart that adaptive panels are cheaper.
	maxPoints = 2000
	// truncationShare is the part of the tolerance that a range may leave out.
	truncationShare = 1e-3
	// Farthest is the distance, in standard deviations, at which the normal density underflows.
	Farthest = 38.5
)

// A Mesh is one set of points at which to sum.
type Mesh struct {
	scale  float64 // of the steps that the caller asks for
	second bool    // the points lie between those of the first mesh
	failed bool    // a sum needed too many points, and was left out
}

// Settle returns the mean of sum over two interlacing meshes on which it agrees
// to within tol. It reports false if it finds none.
func Settle(tol float64, sum func(*Mesh) float64) (float64, bool) {
	mesh := Mesh{scale: 1}
	for range attempts {
		mesh.second = false
		first := sum(&mesh)
		if mesh.failed {
			break
		}
		mesh.second = true
		second := sum(&mesh)
		if !mesh.failed && math.Abs(first-second) <= tol {
			return (first + second) / 2, true
		}
		mesh.scale *= refinement
	}
	return 0, false
}

// Reach returns the distance, in standard deviations, beyond which a function of
// the given size adds a negligible part of tol to an expectation.
func Reach(size, tol float64) float64 {
	ratio := size / (truncationShare * tol)
	if ratio <= 1 {
		return 0
	}
	return math.Sqrt(2 * math.Log(ratio))
}

// An Axis is the range Origin + [Lo, Hi] of a standard normal variable, outside
// which a function is negligible, and a step that resolves the function.
type Axis struct {
	Origin, Lo, Hi, Step float64
	// Even says that the function is, about an Origin of 0, so half the range will do.
	Even bool
}

// points are the multiples first … last of step, moved by shift steps.
type points struct {
	first, last int
	step, shift float64
}

func (p points) at(i int) float64 { return (float64(i) + p.shift) * p.step }

// cover returns the mesh's points in [lo, hi].
func (m *Mesh) cover(lo, hi, step float64) points {
	// Beyond this many steps from the origin, rounding would move the points visibly.
	const farthestIndex = 1e9
	p := points{last: -1, step: step * m.scale}
	if m.second {
		p.shift = 0.5
	}
	if lo >= hi {
		return p
	}
	first := math.Ceil(lo/p.step - p.shift)
	last := math.Floor(hi/p.step - p.shift)
	if !(last-first < maxPoints && math.Abs(first) < farthestIndex) {
		m.failed = true
		return p
	}
	p.first, p.last = int(first), int(last)
	return p
}

// Expect returns E[f(U − axis.Origin)] for a standard normal U.
func (m *Mesh) Expect(axis Axis, f func(offset float64) float64) float64 {
	if axis.Even {
		axis.Lo = 0
	}
	p := m.cover(axis.Lo, axis.Hi, axis.Step)
	sum := 0.0
	for i := p.first; i <= p.last; i++ {
		offset := p.at(i)
		weight := normal.Density(axis.Origin + offset)
		if axis.Even && offset > 0 {
			weight *= 2
		}
		sum += weight * f(offset)
	}
	return sum * p.step
}
