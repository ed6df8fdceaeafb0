package channel

import (
	"errors"
	"math"
	"math/rand/v2"
)

// A Complex is a channel as it acts on a complex z, with circular noise. Every
// variance is that of a whole entry.
type Complex interface {
	// Sample draws y, for noise of the given variance.
	Sample(z complex128, noise float64, rng *rand.Rand) complex128
	// Denoise returns f_out = −∂ log p(y)/∂θ* for z ~ CN(θ, variance), and its derivative in θ.
	Denoise(y, theta complex128, variance, noise float64) (score complex128, slope float64, err error)
	// Equivalent returns the channel with which real state evolution gives the
	// complex one. If PhaseBlind, only its [Information] is that of this channel.
	Equivalent() Channel
	// PhaseBlind reports whether y is the magnitude of z + w.
	PhaseBlind() bool
}

// A complexer has a complex form, which is nil if its parameters rule that out.
type complexer interface {
	inPlane() Complex
}

// ErrNotComplex means that a channel has no complex form.
var ErrNotComplex = errors.New("the complex field takes the channels linear, clip, sign, quantize and abs")

// InPlane returns the complex form of a channel. [Clip], [Sign] and [Quantize] act
// on the real and the imaginary part alike, and [Abs] gives the magnitude.
func InPlane(ch Channel) (Complex, error) {
	if c, ok := ch.(complexer); ok {
		if form := c.inPlane(); form != nil {
			return form, nil
		}
	}
	return nil, ErrNotComplex
}

func (l linear) inPlane() Complex { return byParts{part: l, equivalent: l} }

func (c clip) inPlane() Complex {
	if c.lo != -c.hi {
		return nil
	}
	return byParts{part: c, equivalent: clip{lo: math.Sqrt2 * c.lo, hi: math.Sqrt2 * c.hi}}
}

func (q quantizer) inPlane() Complex {
	return byParts{part: q, equivalent: quantizer{half: q.half, step: math.Sqrt2 * q.step}}
}

func (abs) inPlane() Complex { return modulus{} }

// byParts acts on each part, which has half of every variance. Times √2 a part has
// all of it, so the equivalent channel has its edges √2 times as far out.
type byParts struct{ part, equivalent Channel }

func (b byParts) Equivalent() Channel { return b.equivalent }

func (byParts) PhaseBlind() bool { return false }

func (b byParts) Sample(z complex128, noise float64, rng *rand.Rand) complex128 {
	return complex(b.part.Sample(real(z), noise/2, rng), b.part.Sample(imag(z), noise/2, rng))
}

func (b byParts) Denoise(y, theta complex128, variance, noise float64) (complex128, float64, error) {
	belief := Belief{Mean: real(theta), Variance: variance / 2, Noise: noise / 2}
	scoreRe, slopeRe, err := b.part.Denoise(real(y), belief)
	if err != nil {
		return 0, 0, err
	}
	belief.Mean = imag(theta)
	scoreIm, slopeIm, err := b.part.Denoise(imag(y), belief)
	return complex(scoreRe/2, scoreIm/2), (slopeRe + slopeIm) / 4, err
}
