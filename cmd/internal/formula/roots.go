package formula

import (
	"math"
	"slices"
)

// mesh returns points from lo to hi, in order, that close in on both ends.
func mesh(lo, hi float64) []float64 {
	const (
		nearest, nearestAtZero = 1e-14, 1e-24 // distances from an end; the first is relative to that end
		fineRatio, coarseRatio = 1.5, 8
		fineFrom, fineTo       = 1e-3, 1e6 // the distances at which the fine ratio is used
	)
	half := hi/2 - lo/2
	points := []float64{lo, lo + half, hi}
	for _, end := range [...]struct{ x, direction float64 }{{lo, 1}, {hi, -1}} {
		if math.Abs(end.x) > farthestMark/2 {
			continue
		}
		for distance := max(nearest*math.Abs(end.x), nearestAtZero); distance < half; {
			points = append(points, end.x+end.direction*distance)
			if distance > fineFrom*min(half, 1) && distance < fineTo {
				distance *= fineRatio
			} else {
				distance *= coarseRatio
			}
		}
	}
	slices.Sort(points)
	return points
}

// appendSignChanges appends the places where f changes sign, as seen from points that are in order.
// Where its size dips between three points, it looks there for a pair of zeros.
func appendSignChanges(changes []float64, f func(float64) wide, points []float64) []float64 {
	type sample struct {
		x     float64
		value wide
	}
	var older, old sample
	for _, x := range points {
		now := sample{x, f(x)}
		if now.value.hi == 0 || math.IsNaN(now.value.hi) {
			continue
		}
		side := sign(old.value.hi)
		same := func(x float64) bool { return side*f(x).hi > 0 }
		switch {
		case side*now.value.hi < 0:
			changes = append(changes, boundary(old.x, now.x, same))
		case side*older.value.hi > 0 && dips(older.value, old.value, now.value):
			if between, found := oppositeSign(f, older.x, now.x, side); found {
				changes = append(changes, boundary(older.x, between, same), boundary(now.x, between, same))
			}
		}
		older, old = old, now
	}
	return changes
}

// dips reports whether the middle of three numbers of one sign is clearly the nearest to 0.
func dips(a, b, c wide) bool {
	const clearly = 1 + 1e-6
	return a.over(b).float() > clearly && c.over(b).float() > clearly
}

// oppositeSign searches the dip of side·f between lo and hi for a negative value.
func oppositeSign(f func(float64) wide, lo, hi, side float64) (float64, bool) {
	const steps = 50
	for range steps {
		left, right := lo+(hi-lo)/3, hi-(hi-lo)/3
		atLeft := f(left)
		if side*atLeft.hi < 0 {
			return left, true
		}
		if side*atLeft.compared(f(right)) < 0 {
			hi = right
		} else {
			lo = left
		}
	}
	return 0, false
}

// boundary returns the first float64 from a towards b at which a condition fails.
// It holds at a and fails at b, which have the same sign.
func boundary(a, b float64, holds func(float64) bool) float64 {
	from, to := int64(math.Float64bits(math.Abs(a))), int64(math.Float64bits(math.Abs(b)))
	at := func(bits int64) float64 { return math.Copysign(math.Float64frombits(uint64(bits)), b) }
	for middle := from + (to-from)/2; middle != from; middle = from + (to-from)/2 {
		if holds(at(middle)) {
			from = middle
		} else {
			to = middle
		}
	}
	return at(to)
}
