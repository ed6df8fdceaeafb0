// Package scalar finds roots, minima and derivatives of functions of one variable.
// It knows nothing of what the functions mean.
package scalar

import "math"

// rootTolerance is the relative width, two units in the last place, at which a
// bracket cannot be narrowed further.
const rootTolerance = 4e-16

// A root is interpolated for at most maxInterpolations steps, and then bisected.
// maxBisections bring any bracket of float64 numbers down to rounding error.
const (
	maxInterpolations = 100
	maxBisections     = 2200
)

// Root returns the root of f between positive a and b, where fa and fb differ in
// sign, to rounding error. It is Chandrupatla's method (1997): inverse quadratic
// interpolation where the last three points allow it, and bisection elsewhere.
// f should be nearly straight between a and b.
func Root(f func(float64) float64, a, b, fa, fb float64) float64 { return root(f, a, b, fa, fb, b-a) }

// SharpRoot is [Root] for an f that may have corners. It takes a few more values.
func SharpRoot(f func(float64) float64, a, b, fa, fb float64) float64 {
	return root(f, a, b, fa, fb, 0)
}

// root trusts an interpolation as far as f is straight over the given width.
func root(f func(float64) float64, a, b, fa, fb, width float64) float64 {
	const bisect = 0.5
	t := fa / (fa - fb) // the next point's share of the way from a to b
	for step := 0; ; step++ {
		x := a + t*(b-a)
		fx := f(x)
		// a becomes the new point, b stays across the root from it, and c is the one dropped.
		c, fc := a, fa
		if (fx > 0) != (fa > 0) {
			c, fc = b, fb
			b, fb = a, fa
		}
		a, fa = x, fx
		if fa == 0 || math.IsNaN(fa) {
			return a
		}
		t = bisect
		xi := (a - b) / (c - b)
		phi := (fa - fb) / (fc - fb)
		if step < maxInterpolations && phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		// Interpolation errs by its step times its distances from the other two
		// points, in units of a bracket over which f is nearly straight.
		least := rootTolerance * a / math.Abs(b-a)
		interpolated := t != bisect && math.Abs(t*(b-a)*(c-a)) < least*width*width
		if least > bisect/2 || interpolated || step == maxInterpolations+maxBisections {
			return a + t*(b-a)
		}
		t = min(max(t, least), 1-least)
	}
}

// Minimum narrows a < mid < b about a minimum of f by golden sections, to the
// given width. f(mid) = least must be no more than f at either end. f may jump.
func Minimum(f func(float64) float64, a, mid, b, least, width float64) float64 {
	const golden = 2 - math.Phi
	const maxSections = 2 * maxBisections // each of which keeps less than 0.7 of the bracket
	for step := 0; step < maxSections && math.Abs(b-a) > width; step++ {
		if math.Abs(a-mid) > math.Abs(b-mid) {
			a, b = b, a
		}
		x := mid + golden*(b-mid)
		fx := f(x)
		if fx < least {
			a = mid
			mid, least = x, fx
		} else {
			b = x
		}
	}
	return mid
}

// Derivative returns that of f at 0, by central differences of sixth order. f
// should vary over distances of about 1, and is called within 3/128 of 0.
func Derivative(f func(x float64) float64) float64 {
	const h = 1.0 / 128 // h⁶ and 1e-14/h are both about 1e-12
	return (45*(f(h)-f(-h)) - 9*(f(2*h)-f(-2*h)) + (f(3*h) - f(-3*h))) / (60 * h)
}

// OneSidedDerivative returns the derivative at 0 of an f with f(0) = 0, by
// differences of third order at h, 2h and 3h.
func OneSidedDerivative(f func(x float64) float64, h float64) float64 {
	return (18*f(h) - 9*f(2*h) + 2*f(3*h)) / (6 * h)
}

// RelativeGap returns (to − from)/(to + from) for positive numbers, of which to may be
// +Inf. That is the tanh of half the change in the logarithm, so it stays bounded.
func RelativeGap(from, to float64) float64 {
	const huge = 1e300 // to which another number cannot safely be added
	if to > huge {
		return 1
	}
	return (to - from) / (to + from)
}
