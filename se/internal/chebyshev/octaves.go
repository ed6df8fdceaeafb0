package chebyshev

import (
	"math"
	"sync/atomic"
)

// The pieces of [Octaves] are eighths of an octave, from 2^leastOctave up.
const (
	pieceBits            = 3
	leastOctave, octaves = -24, 88
	mantissaBits         = 52
	exponentBias         = 1023
	// shortOrder is the number of terms in a piece. It is enough for a function that is smooth in the logarithm.
	shortOrder = 10
)

// Octaves tabulates a positive function of a positive variable. It finds a piece from the bits of
// the argument, so it needs neither a logarithm nor an exponential, and is several times faster than a [Curve] in logarithms.
type Octaves struct {
	f         func(x float64) (float64, error)
	tolerance float64
	pieces    [octaves << pieceBits]atomic.Pointer[powers]
}

// powers holds the coefficients of 1, t, t² and so on, for t in [−1, 1].
type powers [shortOrder]float64

// unfitted marks a piece where the function itself must be called.
var unfitted = new(powers)

// NewOctaves tabulates f to the given relative error.
func NewOctaves(f func(x float64) (float64, error), tolerance float64) *Octaves {
	return &Octaves{f: f, tolerance: tolerance}
}

// At returns f(x), or false where the table does not cover x.
func (o *Octaves) At(x float64) (y float64, covered bool) {
	// The exponent and the first bits of the mantissa number the piece, and the other bits are the place within it.
	const placeBits = mantissaBits - pieceBits
	const firstPiece = (exponentBias + leastOctave) << pieceBits
	bits := math.Float64bits(x)
	number := bits >> placeBits
	index := number - firstPiece // it wraps round to a huge one if x is too small
	if index >= uint64(len(o.pieces)) {
		return 0, false
	}
	p := o.pieces[index].Load()
	if p == nil {
		lo := math.Float64frombits(number << placeBits)
		hi := math.Float64frombits((number + 1) << placeBits)
		p = o.fit(lo, hi)
		o.pieces[index].Store(p)
	}
	place := int64(bits & (1<<placeBits - 1))
	t := float64(place)*(2.0/(1<<placeBits)) - 1
	return p.at(t), p != unfitted
}

// at sums the powers by Estrin's scheme, whose products do not wait for each other.
func (p *powers) at(t float64) float64 {
	t2 := t * t
	t4 := t2 * t2
	low := p[1]*t + t2*(p[2]+p[3]*t)
	high := (p[4] + p[5]*t) + t2*(p[6]+p[7]*t) + t4*(p[8]+p[9]*t)
	return p[0] + (low + t4*high)
}

func (o *Octaves) fit(lo, hi float64) *powers {
	var values [order + len(probes)]float64
	for i := range values {
		var err error
		if values[i], err = o.f((lo+hi)/2 + (hi-lo)/2*point(i)); err != nil {
			return unfitted
		}
	}
	p := truncate(interpolate((*series)(values[:order])))
	for i, probe := range probes {
		if want := values[order+i]; !(math.Abs(p.at(probe)-want) <= o.tolerance*want) {
			return unfitted
		}
	}
	return p
}

// truncate returns the first terms of a series, as powers.
func truncate(s series) *powers {
	var sum powers
	before, now := powers{0, 1}, powers{1} // T₋₁, which is T₁, and T₀
	for k := range shortOrder {
		var next powers
		for j := range shortOrder {
			sum[j] += s[k] * now[j]
			next[j] = -before[j]
			if j > 0 {
				next[j] += 2 * now[j-1]
			}
		}
		before, now = now, next
	}
	return &sum
}
