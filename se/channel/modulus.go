package channel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"sync"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/chebyshev"
	"example.com/dgamp/se/internal/rice"
)

// modulus is y = |z + w| for a complex z, which has a Rice law.
type modulus struct{}

func (modulus) Equivalent() Channel { return riceInformer{Channel: abs{}} }

func (modulus) PhaseBlind() bool { return true }

func (modulus) Sample(z complex128, noise float64, rng *rand.Rand) complex128 {
	return complex(math.Hypot(noisy(real(z), noise/2, rng), noisy(imag(z), noise/2, rng)), 0)
}

// Denoise is (θ − E[z + w | y])/t, with t = variance + noise. That mean has the size
// y·I₁/I₀(2y|θ|/t), and the phase of θ.
func (modulus) Denoise(y, theta complex128, variance, noise float64) (complex128, float64, error) {
	if real(y) < 0 || imag(y) != 0 {
		return 0, 0, fmt.Errorf("%g is not a magnitude", y)
	}
	magnitude, size, spread := real(y), cmplx.Abs(theta), variance+noise
	b := rice.At(2 * magnitude * size / spread)
	slope := (1 - magnitude*magnitude/spread*b.Deficit*(1+b.Ratio)) / spread
	if size == 0 {
		return 0, slope, nil
	}
	return theta * complex(-riceMiss(size, magnitude-size, b)/(size*spread), 0), slope, nil
}

// riceMiss returns y·I₁/I₀ − |θ|, where y = |θ| + offset.
func riceMiss(size, offset float64, b rice.Bessel) float64 {
	y := size + offset
	if b.Ratio < b.Deficit {
		return y*b.Ratio - size
	}
	return offset - y*b.Deficit
}

// A riceInformer has the information of [modulus]. Its embedded channel only gives
// it the methods of a Channel, and the edge at 0.
type riceInformer struct{ Channel }

const (
	// riceLogRatio is the log ratio beyond which both tables have reached their limits.
	riceLogRatio = 40
	ricePiece    = 2
	// faintShare and rareShare bound the shares of its mean that |θ|² is integrated between, in the logarithm.
	faintShare, rareShare = -38, 3.7
)

// saturation has the limits of the information at |θ|² = ratio and unit variance: ratio and ½.
func saturation(ratio float64) float64 { return ratio / (1 + 2*ratio) }

// riceTables hold that information, and its mean over θ ~ CN(0, ratio). Both are
// divided by the saturation, and go by the log of the ratio.
var riceTables = sync.OnceValues(func() (atSize, mean *chebyshev.Curve) {
	atSize = chebyshev.NewCurve(func(logRatio float64) (float64, error) {
		size := math.Exp(logRatio / 2)
		information, err := rice.Expect(size, func(offset float64, b rice.Bessel) (float64, error) {
			miss := riceMiss(size, offset, b)
			return miss * miss, nil
		}, nil, informationTolerance)
		return information / saturation(size*size), err
	}, -riceLogRatio, riceLogRatio+ricePiece, ricePiece, absTolerance)
	mean = chebyshev.NewCurve(func(logRatio float64) (float64, error) {
		result, err := quadrature.Adaptive(func(logShare float64, out []float64) error {
			share := math.Exp(logShare)
			relative, err := atSize.At(min(max(logRatio+logShare, -riceLogRatio), riceLogRatio))
			out[0] = share * math.Exp(-share) * relative * saturation(math.Exp(logRatio)*share)
			return err
		}, 1, faintShare, rareShare, []quadrature.Feature{{Width: 2}}, informationTolerance)
		return result.Value[0] / saturation(math.Exp(logRatio)), err
	}, -riceLogRatio, riceLogRatio+ricePiece, ricePiece, absTolerance)
	return atSize, mean
})

func (riceInformer) information(known, unknown, noise float64) (float64, error) {
	spread := unknown + noise
	_, mean := riceTables()
	relative, err := mean.At(min(max(math.Log(known/spread), -riceLogRatio), riceLogRatio))
	return relative * known / (spread + 2*known) / spread, err
}
