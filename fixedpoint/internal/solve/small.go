package solve

import "math"

// A Triple is a point, or a residual, of a system of three equations.
type Triple [3]float64

// Plus returns t + scale·other.
func (t Triple) Plus(scale float64, other Triple) Triple {
	for i := range t {
		t[i] += scale * other[i]
	}
	return t
}

// Size returns the largest magnitude.
func (t Triple) Size() float64 { return max(math.Abs(t[0]), math.Abs(t[1]), math.Abs(t[2])) }

func (t Triple) dot(other Triple) float64 { return t[0]*other[0] + t[1]*other[1] + t[2]*other[2] }

func (t Triple) cross(other Triple) Triple {
	return Triple{t[1]*other[2] - t[2]*other[1], t[2]*other[0] - t[0]*other[2], t[0]*other[1] - t[1]*other[0]}
}

// A Small is a system of two or three equations, whose unknowns are logarithms or of that scale.
type Small interface {
	// Residual returns the equations' values, and reports whether it could.
	Residual(x Triple) (r Triple, ok bool)
	// Unknowns returns their number. The rest of a point and of a residual is 0.
	Unknowns() int
	// Scale returns the distance over which the residual is nearly linear about x, at most 1.
	Scale(x Triple) float64
}

// A Newton solves small systems without allocating. It is Newton's method with differences for the
// Jacobian, Broyden's updates between them, and Deuflhard's natural test for the damping.
// The zero value is ready.
type Newton struct {
	// Tolerance is the correction at which a root has been found. Zero means as small as rounding allows.
	Tolerance float64

	inverse [3]Triple // the rows of the inverse Jacobian
	known   bool
}

const (
	// smallTolerance is the default of [Newton.Tolerance].
	smallTolerance = 2e-11
	// A root is also accepted if no step improves a residual below stuckResidual, and the
	// correction is below stuckCorrection. That happens where the Jacobian is nearly singular.
	stuckResidual   = 1e-11
	stuckCorrection = 1e-4
	// It is accepted with any residual if the correction is below roughCorrection, which the residual's own error can cause.
	roughCorrection = 2e-8
	longestStep     = 2
	leastDamping    = 1.0 / 16
	// An inverse Jacobian above delicate is found again by central differences, and one above singular is refused.
	delicate = 1e3
	singular = 3e9
)

// Root moves x to the root, in at most so many steps, and reports whether it got there. It
// starts with the Jacobian of the last root that it found.
func (n *Newton) Root(system Small, x Triple, steps int) (root Triple, found bool) {
	root, found = n.root(system, x, steps)
	n.known = found
	return root, found
}

func (n *Newton) root(system Small, x Triple, steps int) (Triple, bool) {
	r, ok := system.Residual(x)
	fresh := false
	for step := 0; ok && step < steps; step++ {
		if !n.known {
			if !n.differentiate(system, x, r) {
				return x, false
			}
			n.known, fresh = true, true
		}
		correction := n.correction(r)
		size := correction.Size()
		if size < max(n.Tolerance, smallTolerance) && n.norm() < singular {
			return x.Plus(1, correction), true
		}
		next, nextResidual, moved := n.search(system, x, correction, fresh)
		switch {
		case moved:
			n.update(next.Plus(-1, x), nextResidual.Plus(-1, r))
			x, r, fresh = next, nextResidual, false
		case fresh:
			return x, size < roughCorrection || r.Size() < stuckResidual/system.Scale(x) && size < stuckCorrection
		default:
			n.known = false
		}
	}
	return x, false
}

// search takes as much of a correction as makes the next one shorter. It tries less than the
// longest step only if the Jacobian is fresh, and then it asks for less of a gain.
func (n *Newton) search(system Small, x, correction Triple, fresh bool) (next, residual Triple, moved bool) {
	size := correction.Size()
	longest := min(1, longestStep/size)
	gain := 0.4
	if fresh {
		gain = 0.1
	}
	for damping := 1.0; damping >= leastDamping; damping /= 2 {
		share := damping * longest
		next = x.Plus(share, correction)
		residual, ok := system.Residual(next)
		if ok && n.correction(residual).Size() < (1-gain*share)*size {
			return next, residual, true
		}
		if !fresh {
			break
		}
	}
	return x, Triple{}, false
}

func (n *Newton) correction(r Triple) Triple {
	return Triple{-n.inverse[0].dot(r), -n.inverse[1].dot(r), -n.inverse[2].dot(r)}
}

func (n *Newton) norm() float64 {
	return max(n.inverse[0].Size(), n.inverse[1].Size(), n.inverse[2].Size())
}

// update is Broyden's, for a step that changed the residual as given.
func (n *Newton) update(step, change Triple) {
	predicted := Triple{}.Plus(-1, n.correction(change))
	var row Triple
	for i := range step {
		row = row.Plus(step[i], n.inverse[i])
	}
	scale := step.dot(predicted)
	for i := range step {
		n.inverse[i] = n.inverse[i].Plus((step[i]-predicted[i])/scale, row)
	}
}

// differentiate finds the inverse Jacobian at x, where the residual is r.
func (n *Newton) differentiate(system Small, x, r Triple) bool {
	const forwardStep, centralStep = 1e-6, 2e-5
	scale := system.Scale(x)
	if n.invert(system, x, r, forwardStep*scale, false) && n.norm() < delicate {
		return true
	}
	return n.invert(system, x, r, centralStep*scale, true) && n.norm() < singular
}

func (n *Newton) invert(system Small, x, r Triple, step float64, central bool) bool {
	columns := [3]Triple{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	for j, direction := range columns[:system.Unknowns()] {
		after, ok := system.Residual(x.Plus(step, direction))
		before, span := r, step
		if central && ok {
			before, ok = system.Residual(x.Plus(-step, direction))
			span = 2 * step
		}
		if !ok {
			return false
		}
		columns[j] = Triple{}.Plus(1/span, after.Plus(-1, before))
	}
	determinant := columns[0].dot(columns[1].cross(columns[2]))
	for i := range columns {
		n.inverse[i] = Triple{}.Plus(1/determinant, columns[(i+1)%3].cross(columns[(i+2)%3]))
	}
	return true
}
