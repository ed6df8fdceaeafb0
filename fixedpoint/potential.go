package fixedpoint

import (
	"math"

	"example.com/dgamp/se/engine"
)

const (
	// The relative tolerances of a potential that is reported, and of one whose sign alone matters.
	potentialTolerance = 1e-12
	signTolerance      = 1e-3
	// signMargin is how many times its error estimate a value must be for its sign to be sure.
	signMargin = 4
)

// setPotentials sets the points' potentials, and marks the least.
func setPotentials(f *engine.ScalarMap, points []Point) {
	best := -1
	for i := range points {
		p := &points[i]
		if i > 0 {
			change, _ := rise(f, points[i-1], *p, potentialTolerance)
			p.Potential = points[i-1].Potential + change
		}
		if p.Stable && (best < 0 || p.Potential < points[best].Potential) {
			best = i
		}
	}
	points[best].Optimal = true
}

// markOptimal marks the stable point of least potential, with no more work than that takes.
func markOptimal(f *engine.ScalarMap, points []Point) {
	best := -1
	for i := range points {
		if points[i].Stable && (best < 0 || falls(f, points[best], points[i])) {
			best = i
		}
	}
	points[best].Optimal = true
}

// falls reports whether the potential at b is below that at a, whose MSE is larger.
func falls(f *engine.ScalarMap, a, b Point) bool {
	change, uncertainty := rise(f, a, b, signTolerance)
	if math.Abs(change) <= signMargin*uncertainty {
		change, _ = rise(f, a, b, potentialTolerance)
	}
	return change < 0
}

// rise returns the potential at b less that at a, whose MSE is larger, and its error.
func rise(f *engine.ScalarMap, a, b Point, tolerance float64) (change, uncertainty float64) {
	return f.Rise(engine.Place{MSE: a.MSE, SNR: a.SNR}, engine.Place{MSE: b.MSE, SNR: b.SNR}, b.Stable, tolerance)
}
