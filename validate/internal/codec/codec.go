// Package codec turns a vector into the packet that crosses a link of few bits, and back,
// by the steps that package link describes.
package codec

import (
	"math"
	"math/rand/v2"

	"example.com/dgamp/se/link"
	"example.com/dgamp/validate/internal/kernel"
)

// A Packet is all that the receiver is given of one vector.
type Packet struct {
	// The vector is about Guess times the last one, plus Scale times the levels of the codes, rotated back.
	Guess, Scale float64
	// Codes has B bits for each real number, with no gaps between them.
	Codes []byte
}

// A Seed decides the rotation of one packet. Both ends must know it, and no two packets should share it.
type Seed struct{ Vector, Group uint64 }

// source returns the first set of random signs, or the second.
func (s Seed) source(which uint64) *rand.PCG { return rand.NewPCG(s.Vector, 2*s.Group+which) }

// A Codec holds the working memory of one format. It is not safe for concurrent use.
type Codec struct {
	format   link.Format
	book     *codebook
	rotation *rotation
}

// New returns the codec of a valid format that is not exact, for vectors of at most n numbers.
func New(format link.Format, n int) *Codec {
	return &Codec{format: format, book: newCodebook(format.Bits), rotation: newRotation(n)}
}

// Encode writes a vector into a packet. held is the vector that the receiver got last, or zeros.
// It returns the mean square of the error that the receiver's copy will have.
//
// The quantizer shrinks its input by about 1 − ρ. Scale undoes the shrinkage that these very numbers
// had, so the error is orthogonal to what was rounded, however short the vector is.
func (c *Codec) Encode(p *Packet, vector, held []float64, seed Seed) (noise float64) {
	n := len(vector)
	p.Guess = 0
	if c.format.Predicts() {
		if power := kernel.Dot(held, held); power > 0 {
			p.Guess = kernel.Dot(vector, held) / power
		}
	}
	change := c.rotation.resize(n)
	kernel.Combine(change, 1, vector, -p.Guess, held)
	meanSquare := kernel.Dot(change, change) / float64(n)
	p.Codes = append(p.Codes[:0], make([]byte, c.book.bytes(n))...)
	if !(meanSquare > 0 && meanSquare < math.Inf(1)) { // there is no change, or the run has diverged
		p.Scale = meanSquare
		return meanSquare
	}
	deviation := math.Sqrt(meanSquare)
	c.rotation.forward(1/deviation, seed)
	gain, power := c.book.round(p.Codes, c.rotation.x)
	p.Scale = deviation / gain
	return meanSquare * max(power/gain/gain-1, 0) // it is negative only by rounding
}

// Decode replaces the vector that the receiver got last by the one in the packet.
func (c *Codec) Decode(held []float64, p *Packet, seed Seed) {
	c.book.restore(c.rotation.resize(len(held)), p.Codes)
	c.rotation.backward(p.Scale, seed)
	kernel.Combine(held, p.Guess, held, 1, c.rotation.x)
}
