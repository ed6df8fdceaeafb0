package prior

import (
	"errors"
	"math"
	"math/bits"
	"math/cmplx"
)

// ErrNoBits means that a prior's values carry no bits.
var ErrNoBits = errors.New("log-likelihood ratios need a constellation of 2, 4, 8, … points: rademacher, pam, qam or psk")

// A Labelling gives each point of a constellation its bits.
//
// QAM has the labelling of 3GPP TS 38.211, section 5.1: the bits alternate between the real and the
// imaginary part, and the first of each is 0 for a positive part. PAM has a reflected Gray code from
// the lowest level, and PSK has one from the angle 0.
type Labelling struct {
	// points[label] has the most significant bit of label first. For QAM they are those of one part.
	points []complex128
	// byParts is set if each part carries its own bits.
	byParts bool
	// dimensions is the number of real numbers that share the noise's variance.
	dimensions float64
}

// Labelling returns that of the prior's constellation, or [ErrNoBits].
func (p *Prior) Labelling() (*Labelling, error) {
	detector, _ := p.Detector()
	l := &Labelling{dimensions: float64(p.parts())}
	switch d := detector.(type) {
	case phaseDetector:
		l.points = grayCoded(int(d), func(i int) complex128 { return phasePoint(i, int(d)) })
	case levelDetector:
		l.byParts = d.parts == 2
		l.points = grayCoded(d.levels, func(i int) complex128 { return complex(d.lowest+d.spacing*float64(i), 0) })
		for label := 0; l.byParts && label < d.levels; label++ {
			l.points[label] = complex(d.spacing/2*levelOf3GPP(label, d.levels), 0)
		}
	}
	if l.points == nil {
		return nil, ErrNoBits
	}
	return l, nil
}

// grayCoded returns so many points by their Gray codes, or nil unless that is a power of two.
func grayCoded(order int, point func(i int) complex128) []complex128 {
	if !powerOfTwo(order) {
		return nil
	}
	points := make([]complex128, order)
	for i := range order {
		points[i^i>>1] = point(i)
	}
	return points
}

// levelOf3GPP returns the odd integer that the bits of one part stand for, among so many levels.
func levelOf3GPP(label, levels int) float64 {
	half, level := levels/2, 1.0
	if half > 1 {
		level = float64(half) - levelOf3GPP(label%half, half)
	}
	if label >= half {
		return -level
	}
	return level
}

// bitsOfPoints returns the bits in a label of l.points.
func (l *Labelling) bitsOfPoints() int { return bits.Len(uint(len(l.points))) - 1 }

// Bits returns the number that a symbol carries.
func (l *Labelling) Bits() int {
	if l.byParts {
		return 2 * l.bitsOfPoints()
	}
	return l.bitsOfPoints()
}

// LLRs sets each of the [Labelling.Bits] entries of dst to ln(P(bit = 0 | R)/P(bit = 1 | R)), for
// R = X + N(0, 1/snr) = r and a finite SNR. It sums over every point, and works with the logarithms of the
// probabilities, so a ratio does not saturate.
func (l *Labelling) LLRs(dst []float64, r complex128, snr float64) {
	for bit := range l.bitsOfPoints() {
		if l.byParts {
			dst[2*bit] = l.ratio(bit, complex(real(r), 0), snr)
			dst[2*bit+1] = l.ratio(bit, complex(imag(r), 0), snr)
		} else {
			dst[bit] = l.ratio(bit, r, snr)
		}
	}
}

// ratio returns the LLR of one bit of l.points, counted from the most significant.
func (l *Labelling) ratio(bit int, r complex128, snr float64) float64 {
	shift := l.bitsOfPoints() - 1 - bit
	sums := [2]logSum{emptyLogSum(), emptyLogSum()}
	for label, point := range l.points {
		// This is −|r − point|² without the term |r|², which all the points share.
		closeness := real((2*r - point) * cmplx.Conj(point))
		sums[label>>shift&1].add(l.dimensions / 2 * snr * closeness)
	}
	return sums[0].top - sums[1].top + math.Log1p(sums[0].rest) - math.Log1p(sums[1].rest)
}
