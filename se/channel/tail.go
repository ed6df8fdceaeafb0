package channel

import (
	"math"

	"example.com/dgamp/se/internal/lattice"
	"example.com/dgamp/se/internal/normal"
)

// This file is the fast path of [Expect] for channels that either pass z + w or
// say that it is beyond an edge. The first part is closed-form, and the second a short sum.

// A meshExpecter has a faster way to its moments than [adaptiveMoments]. It reports
// false where that does not meet nestedTolerance.
type meshExpecter interface {
	meshMoments(s setting) (Moments, bool)
}

var _ = []meshExpecter{clip{}, quantizer{}, abs{}}

// tailStep is the step, in units of the joint width of an integrand's factors, at
// which the first two meshes nearly always agree.
const tailStep = 0.6

// settle returns known plus so many copies of the part that arises from the cell (edge, ∞).
func (s setting) settle(known Moments, edge, copies float64) (Moments, bool) {
	if !(s.sd > 0 && s.gain() > 0 && s.assumed.spread() > 0 && s.rest.spread() > 0) {
		return Moments{}, false
	}
	sums, ok := lattice.SettleEach(nestedTolerance, func(mesh *lattice.Mesh) [3]float64 {
		tail := s.tailMoments(mesh, edge)
		return [3]float64{known.Slope + copies*tail.Slope, known.Response + copies*tail.Response, known.Power + copies*tail.Power}
	})
	return Moments{Slope: sums[0], Response: sums[1], Power: sums[2]}, ok
}

// tailMoments returns the part of the moments that arises from the cell (edge, ∞).
func (s setting) tailMoments(mesh *lattice.Mesh, edge float64) Moments {
	assumed, actual := math.Sqrt(s.assumed.spread()), math.Sqrt(s.rest.spread())
	// The distances to the edge from θ and from the mean of z, where u is the origin. Measuring
	// from the edge keeps the digits of a variance far below its rounding error.
	origin, fromClaim, fromTruth := 0.0, edge, edge
	if math.Abs(edge) < cellReach*s.sd {
		origin = edge / s.sd
		fromClaim, fromTruth = 0, s.offset*origin
	}
	axis := lattice.Axis{
		Origin: origin,
		Lo:     max(-cellReach-origin, (fromTruth-cellReach*actual)/s.gain()), // below it the cell does not occur
		Hi:     min(cellReach-origin, (fromClaim+cellReach*assumed)/s.sd),     // above it the cell is no news
		Step:   tailStep / norm(1, s.sd/assumed, s.gain()/actual),
	}
	var sum Moments
	for t, weight := range mesh.Points(axis) {
		probability, density := normal.TailAndDensity((fromTruth - s.gain()*t) / actual)
		hazard, slope := normal.HazardAndSlope((fromClaim - s.sd*t) / assumed)
		sum.Slope += weight * probability * slope
		sum.Response += weight * density * hazard
		sum.Power += weight * probability * hazard * hazard
	}
	return Moments{Slope: sum.Slope / s.assumed.spread(), Response: sum.Response / (assumed * actual), Power: sum.Power / s.assumed.spread()}
}

// passedMoments returns the part that arises where y = z + w, within a cell. There M is
// θ − y over the assumed variance, and θ − y is normal given y.
func (s setting) passedMoments(c cell) Moments {
	actual, assumed := s.rest.spread(), s.assumed.spread()
	total := s.gain()*s.gain() + actual
	covariance := s.offset*s.gain() - actual // of θ − y and y
	passed := normal.Truncate(0, math.Sqrt(total), c.lo, c.hi)
	shrink := passed.Variance + passed.Shift*passed.Shift - 1
	slope := passed.Mass / assumed
	return Moments{
		Slope:    slope,
		Response: slope * (1 - covariance/total*shrink),
		Power:    slope * (s.offset*s.offset + actual + covariance*covariance/total*shrink) / assumed,
	}
}
