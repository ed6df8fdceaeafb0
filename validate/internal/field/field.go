// Package field lets one run serve real and complex signals. A complex vector is a
// real one of twice the length, with the parts of each entry side by side.
package field

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// Parts returns the real numbers in an entry of the prior's signal.
func Parts(p *prior.Prior) int {
	if p.Complex() {
		return 2
	}
	return 1
}

// At returns the entry that begins at x[i].
func At(x []float64, i, parts int) complex128 {
	if parts == 1 {
		return complex(x[i], 0)
	}
	return complex(x[i], x[i+1])
}

// Set sets the entry that begins at x[i].
func Set(x []float64, i, parts int, entry complex128) {
	x[i] = real(entry)
	if parts == 2 {
		x[i+1] = imag(entry)
	}
}

// Lag returns the sign, or the phase, by which x must be turned to come nearest to the target.
func Lag(x, target []float64, parts int) complex128 {
	var overlap complex128
	for i := 0; i < len(x); i += parts {
		overlap += At(target, i, parts) * cmplx.Conj(At(x, i, parts))
	}
	return cmplx.Rect(1, cmplx.Phase(overlap))
}

// Turn multiplies x by a sign or a phase.
func Turn(x []float64, parts int, by complex128) {
	for i := 0; i < len(x); i += parts {
		Set(x, i, parts, by*At(x, i, parts))
	}
}

// Draw fills x with independent entries, or with independent rows if the prior is joint.
func Draw(x []float64, p *prior.Prior, rng *rand.Rand) {
	if p.Vectors() > 1 {
		for row := range slices.Chunk(x, p.RowLength()) {
			p.SampleRow(row, rng)
		}
		return
	}
	if !p.Complex() {
		for i := range x {
			x[i] = p.Sample(rng)
		}
		return
	}
	for i := 0; i < len(x); i += 2 {
		entry := p.SampleComplex(rng)
		x[i], x[i+1] = real(entry), imag(entry)
	}
}

// A Channel acts on vectors.
type Channel struct {
	onReal  channel.Channel
	onPlane channel.Complex // nil in the real field
	// repeated is onReal for many measurements with one variance.
	repeated channel.Channel
}

// NewChannel returns a channel, for which nil means linear, in the field of the prior.
func NewChannel(ch channel.Channel, p *prior.Prior) (c Channel, err error) {
	c.onReal = ch
	if ch == nil {
		c.onReal = channel.Linear()
	}
	c.repeated = channel.Repeated(c.onReal)
	if p.Complex() {
		c.onPlane, err = channel.InPlane(c.onReal)
	}
	return c, err
}

// Linear reports whether the channel is.
func (c Channel) Linear() bool { return c.onReal == channel.Linear() }

// Sample draws y.
func (c Channel) Sample(y, z []float64, noise float64, rng *rand.Rand) {
	if c.onPlane == nil {
		for i := range z {
			y[i] = c.onReal.Sample(z[i], noise, rng)
		}
		return
	}
	for i := 0; i < len(z); i += 2 {
		entry := c.onPlane.Sample(At(z, i, 2), noise, rng)
		y[i], y[i+1] = real(entry), imag(entry)
	}
}

// Denoise sets scores to f_out at the means z, for the measurements from y[first] on.
// It returns slopes, plus an entry's slope for each real number.
func (c Channel) Denoise(scores, z, y []float64, first int, belief channel.Belief, slopes float64) (float64, error) {
	const manyMeasurements = 10_000 // for which a table of the denoiser pays
	onReal := c.onReal
	if len(y) >= manyMeasurements {
		onReal = c.repeated
	}
	y = y[first : first+len(z)]
	if c.onPlane == nil {
		for i := range z {
			belief.Mean = z[i]
			score, slope, err := onReal.Denoise(y[i], belief)
			if err != nil {
				return 0, fmt.Errorf("measurement %d: %w", first+i+1, err)
			}
			scores[i] = score
			slopes += slope
		}
		return slopes, nil
	}
	for i := 0; i < len(z); i += 2 {
		score, slope, err := c.onPlane.Denoise(At(y, i, 2), At(z, i, 2), belief.Variance, belief.Noise)
		if err != nil {
			return 0, fmt.Errorf("measurement %d: %w", (first+i)/2+1, err)
		}
		scores[i], scores[i+1] = real(score), imag(score)
		slopes += 2 * slope
	}
	return slopes, nil
}
