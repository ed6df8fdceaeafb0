// Package lattice takes expectations of smooth functions of two normal
// variables on fixed meshes, at a small part of the cost of nested adaptive
// integrals.
//
// The outer variable gets the trapezoidal rule, whose error falls as
// exp(−2π·d/step) for a function whose nearest singularity is d from the real
// axis. The inner one gets that rule too, or a Gauss–Hermite rule. The caller
// says how smooth the function is, and [Settle] checks it: every sum is taken on
// meshes that are finer and finer in both variables, until two in a row agree.
// Their difference is then the error of the coarser, and the finer is about a
// hundred times better.
package lattice

import (
	"iter"
	"math"

	"example.com/dgamp/se/internal/normal"
)

const (
	// maxPoints is the most points along one axis. Beyond it the function has
	// scales so far apart that adaptive panels are cheaper.
	maxPoints = 2000
	// agreementShare is the part of the tolerance by which two meshes may differ.
	// The rest allows for a coarser mesh that is accurate by chance.
	agreementShare = 1.0 / 8
	// truncationShare is the part of the tolerance that a range may leave out.
	truncationShare = 1e-3
	// Farthest is the distance, in standard deviations, at which the normal density underflows.
	Farthest = 38.5
)

// scales lists the steps of successive meshes, relative to those that the caller asks
// for. No two are in a simple ratio, so they do not alias the same frequency.
var scales = [...]float64{1.17, 1, 0.79, 0.59}

// A Mesh is one set of points at which to sum.
type Mesh struct {
	level  int  // an index of scales
	failed bool // a sum needed too many points, and was left out
}

// Settle returns sum on the first mesh on which it is well within tol of its value
// on the mesh before. It reports false if there is none.
func Settle(tol float64, sum func(*Mesh) float64) (float64, bool) {
	var mesh Mesh
	coarser := sum(&mesh)
	for mesh.level = 1; mesh.level < len(scales) && !mesh.failed; mesh.level++ {
		finer := sum(&mesh)
		if !mesh.failed && math.Abs(finer-coarser) <= agreementShare*tol {
			return finer, true
		}
		coarser = finer
	}
	return 0, false
}

// SettleEach is [Settle] for three sums, each with a tolerance relative to itself.
func SettleEach(relative float64, sums func(*Mesh) [3]float64) ([3]float64, bool) {
	var mesh Mesh
	coarser := sums(&mesh)
	for mesh.level = 1; mesh.level < len(scales) && !mesh.failed; mesh.level++ {
		finer := sums(&mesh)
		agreed := !mesh.failed
		for i, sum := range finer {
			agreed = agreed && math.Abs(sum-coarser[i]) < agreementShare*relative*math.Abs(sum)
		}
		if agreed {
			return finer, true
		}
		coarser = finer
	}
	return [3]float64{}, false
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
}

// points are the multiples first … last of step.
type points struct {
	first, last int
	step        float64
}

func (p points) at(i int) float64 { return float64(i) * p.step }

// cover returns the mesh's points in [lo, hi].
func (m *Mesh) cover(lo, hi, step float64) points {
	// Beyond this many steps from the origin, rounding would move the points visibly.
	const farthestIndex = 1e9
	p := points{last: -1, step: step * scales[m.level]}
	if lo >= hi {
		return p
	}
	first := math.Ceil(lo / p.step)
	last := math.Floor(hi / p.step)
	if !(last-first < maxPoints && math.Abs(first) < farthestIndex) {
		m.failed = true
		return p
	}
	p.first, p.last = int(first), int(last)
	return p
}

// ExpectGraded returns E[f(U)] for an even f that is negligible beyond reach, and
// changes near 0 over the given width and elsewhere over its distance from 0.
// It sums over t, for U = width·sinh t.
func (m *Mesh) ExpectGraded(width, reach float64, f func(u float64) float64) float64 {
	// A normal density in U stays bounded for t within π/4 of the real axis, and
	// its error is then about exp(−2π·(π/4)/step).
	const step = 0.14
	p := m.cover(0, math.Asinh(reach/width), step)
	sum := 0.0
	for i := p.first; i <= p.last; i++ {
		t := p.at(i)
		u := width * math.Sinh(t)
		weight := math.Hypot(width, u) * normal.Density(u)
		if t > 0 {
			weight *= 2
		}
		sum += weight * f(u)
	}
	return sum * p.step
}

// Expect returns E[f(U − axis.Origin)] for a standard normal U.
func (m *Mesh) Expect(axis Axis, f func(offset float64) float64) float64 {
	p := m.cover(axis.Lo, axis.Hi, axis.Step)
	sum := 0.0
	for i := p.first; i <= p.last; i++ {
		offset := p.at(i)
		sum += normal.Density(axis.Origin+offset) * f(offset)
	}
	return sum * p.step
}

// Points yields the offsets at which [Mesh.Expect] takes its function, and their weights.
func (m *Mesh) Points(axis Axis) iter.Seq2[float64, float64] {
	return func(yield func(offset, weight float64) bool) {
		p := m.cover(axis.Lo, axis.Hi, axis.Step)
		for i := p.first; i <= p.last; i++ {
			offset := p.at(i)
			if !yield(offset, p.step*normal.Density(axis.Origin+offset)) {
				return
			}
		}
	}
}
