package fixedpoint

import "math"

// zero returns the root of f between positive a and b, where fa and fb differ in sign,
// to rounding error. It is Chandrupatla's method (1997): inverse quadratic
// interpolation where the last three points allow it, and bisection elsewhere.
func zero(f func(float64) float64, a, b, fa, fb float64) float64 {
	width := b - a
	for t := fa / (fa - fb); ; {
		x := a + t*(b-a)
		fx := f(x)
		c, fc := a, fa
		if (fx > 0) != (fa > 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		if fa == 0 || math.IsNaN(fa) {
			return a
		}
		tolerance := 4e-16 * a / math.Abs(b-a)
		t = 0.5
		if xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb); phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		// Interpolation errs by its step times its distances from the other two
		// points, in units of a bracket over which f is nearly straight.
		if tolerance > 0.25 || t != 0.5 && math.Abs(t*(b-a)*(c-a)) < tolerance*width*width {
			return a + t*(b-a)
		}
		t = min(max(t, tolerance), 1-tolerance)
	}
}

// minimum narrows a < mid < b about a minimum of f by golden sections, to the
// given width. f(mid) = least must be no more than f at either end. f may jump.
func minimum(f func(float64) float64, a, mid, b, least, width float64) float64 {
	const golden = 0.381966011250105
	for math.Abs(b-a) > width {
		if math.Abs(a-mid) > math.Abs(b-mid) {
			a, b = b, a
		}
		x := mid + golden*(b-mid)
		if fx := f(x); fx < least {
			a, mid, least = mid, x, fx
		} else {
			b = x
		}
	}
	return mid
}
