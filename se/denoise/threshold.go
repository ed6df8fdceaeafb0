package denoise

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// The largest parameters of soft thresholding. Beyond them it passes next to nothing.
const (
	maxAlpha  = 1e3
	maxLambda = 1e12
)

// Soft returns soft thresholding at alpha times the noise's true standard deviation.
func Soft(alpha float64) (Denoiser, error) {
	if !(alpha >= 0 && alpha <= maxAlpha) {
		return nil, fmt.Errorf("alpha is %g; give 0 to 1000", alpha)
	}
	return soft{alpha: alpha}, nil
}

type soft struct {
	alpha float64
}

func (soft) IgnoresClaim() bool { return true }

func (soft) Odd() bool { return true }

func (s soft) Tune(_, actual float64) Rule { return shrinkage(s.alpha * math.Sqrt(actual)) }

// Lasso returns soft thresholding at lambda times the assumed noise variance:
// the mode of the posterior under a Laplace prior of that rate.
func Lasso(lambda float64) (Denoiser, error) {
	if !(lambda >= 0 && lambda <= maxLambda) {
		return nil, fmt.Errorf("lambda is %g; give 0 to 1e12", lambda)
	}
	return lasso{lambda: lambda}, nil
}

type lasso struct {
	lambda float64
}

func (lasso) Odd() bool { return true }

func (l lasso) Tune(assumed, _ float64) Rule { return shrinkage(l.lambda * assumed) }

// A shrinkage is soft thresholding at its value.
type shrinkage float64

func (s shrinkage) Apply(r float64) (Denoised, error) {
	if math.Abs(r) <= float64(s) {
		return Denoised{Shift: -r}, nil
	}
	shift := -math.Copysign(float64(s), r)
	return Denoised{Value: r + shift, Slope: 1, Shift: shift}, nil
}

func (s shrinkage) Features() []quadrature.Feature {
	return []quadrature.Feature{{At: -float64(s)}, {At: float64(s)}}
}
