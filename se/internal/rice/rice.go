// Package rice integrates over the magnitude of a complex Gaussian variable, and
// has the Bessel functions that its law needs.
package rice

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
)

// A Bessel holds the modified Bessel functions at some x ≥ 0.
type Bessel struct {
	// Scaled is e⁻ˣ·I₀(x).
	Scaled float64
	// Ratio is I₁(x)/I₀(x), the mean cosine of a von Mises angle, and Deficit is 1 − Ratio.
	Ratio, Deficit float64
}

const (
	// asymptotic is the x from which the expansion in 1/x is good to rounding: it errs by e⁻²ˣ.
	asymptotic = 20
	// lastTerm is the share of a sum at which its terms stop.
	lastTerm = 1e-17
)

// At returns the functions at x.
func At(x float64) Bessel {
	if x >= asymptotic {
		return expansion(x)
	}
	quarterSquare := x * x / 4
	term, zeroth, first := 1.0, 1.0, 1.0
	for k := 1.0; term > lastTerm*zeroth; k++ {
		term *= quarterSquare / (k * k)
		zeroth += term
		first += term / (k + 1)
	}
	ratio := x / 2 * first / zeroth
	return Bessel{Scaled: zeroth * fast.Exp(-x), Ratio: ratio, Deficit: 1 - ratio}
}

// expansion sums I₀ and I₀ − I₁, both times √(2πx)·e⁻ˣ. All their terms are positive.
func expansion(x float64) Bessel {
	ofZeroth, ofFirst := 1.0, 1.0
	zeroth, difference := 1.0, 0.0
	for k := 1.0; k < 2*asymptotic && ofZeroth > lastTerm*difference; k++ {
		odd, step := 2*k-1, 1/(8*k*x)
		ofZeroth *= odd * odd * step
		ofFirst *= (odd*odd - 4) * step
		zeroth += ofZeroth
		difference += ofZeroth - ofFirst
	}
	deficit := difference / zeroth
	return Bessel{Scaled: zeroth / math.Sqrt(2*math.Pi*x), Ratio: 1 - deficit, Deficit: deficit}
}

// reach is in standard deviations of a complex variable. Beyond it lies e⁻⁸¹.
const reach = 9

// Expect returns the mean of f over Y = |centre + N|, for a standard complex
// Gaussian N and a centre that is not negative. f is given Y − centre, and the
// Bessel functions whose Ratio is the mean cosine of the angle. The features are in Y − centre.
func Expect(centre float64, f func(offset float64, b Bessel) (float64, error), features []quadrature.Feature, tol quadrature.Tolerance) (float64, error) {
	result, err := quadrature.Adaptive(func(offset float64, out []float64) error {
		y := centre + offset
		b := At(2 * y * centre)
		value, err := f(offset, b)
		out[0] = 2 * y * b.Scaled * fast.Exp(-offset*offset) * value
		return err
	}, 1, -min(centre, reach), reach, append(features, quadrature.Feature{Width: 2}), tol)
	return result.Value[0], err
}
