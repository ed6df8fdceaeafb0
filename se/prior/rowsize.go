package prior

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
)

// A rowSize is the law of the root mean square of d standard normal numbers. Its square is χ²_d/d.
type rowSize struct {
	dimensions int
	// atOne is the density at 1.
	atOne float64
}

func newRowSize(dimensions int) rowSize {
	// From here on, five terms of Stirling's series are exact in float64, and hʰ soon overflows.
	const stirlingFrom = 16
	h := float64(dimensions) / 2
	if h < stirlingFrom {
		return rowSize{dimensions: dimensions, atOne: 2 * math.Pow(h, h) * math.Exp(-h) / math.Gamma(h)}
	}
	s := 1 / (h * h)
	remainder := (1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s/1188)))) / h
	return rowSize{dimensions: dimensions, atOne: math.Sqrt(2*h/math.Pi) * math.Exp(-remainder)}
}

// half returns d/2.
func (s rowSize) half() float64 { return float64(s.dimensions) / 2 }

func (s rowSize) density(u float64) float64 {
	if !(u > 0) {
		return 0
	}
	return s.atOne / u * fast.Exp(-s.half()*((u-1)*(u+1)-2*math.Log(u)))
}

// expect is quadrature.Normal for a size.
func (s rowSize) expect(f quadrature.Integrand, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	return s.expectWithin(rayleighReach, f, n, features, tol)
}

// expectWithin is expect without the tails where the density is below exp(−reach²) times that at 1.
func (s rowSize) expectWithin(reach float64, f quadrature.Integrand, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	width := 1 / math.Sqrt(s.half())
	felt := []quadrature.Feature{{At: 1, Width: width / 2}}
	for _, feature := range features {
		if feature.At+feature.Width > pinpoint && feature.Width < width/2 {
			felt = append(felt, feature)
		}
	}
	lo, hi := max(1-reach*width, 0), 1+reach*width // the density falls faster than exp(−(u − 1)²/width²)
	return quadrature.Adaptive(func(u float64, out []float64) error {
		err := f(u, out)
		density := s.density(u)
		for i := range out {
			out[i] *= density
		}
		return err
	}, n, lo, hi, felt, tol)
}

// below and above return the probabilities that the square of the size is below a value, and above it.
func (s rowSize) below(square float64) float64 {
	if math.IsInf(square, 1) {
		return 1
	}
	return mathext.GammaIncReg(s.half(), s.half()*square)
}

func (s rowSize) above(square float64) float64 {
	if math.IsInf(square, 1) {
		return 0
	}
	return mathext.GammaIncRegComp(s.half(), s.half()*square)
}

// exceededWith returns the value that the square of the size exceeds with the given probability.
func (s rowSize) exceededWith(probability float64) float64 {
	farthest := 1 + 2*rayleighReach/math.Sqrt(s.half())
	size := boundary(0, farthest, func(u float64) bool { return s.above(u*u) > probability })
	return size * size
}

// boundary returns the place between inside and outside where a condition stops holding, by bisection
// down to rounding error. It is outside if the condition holds all the way.
func boundary(inside, outside float64, holds func(x float64) bool) float64 {
	const mostHalvings = 200 // which ends the search for a boundary at 0
	for range mostHalvings {
		middle := inside + (outside-inside)/2
		switch {
		case middle == inside || middle == outside:
			return outside
		case holds(middle):
			inside = middle
		default:
			outside = middle
		}
	}
	return outside
}
