package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// Normal generates standard normal numbers by the Box–Muller transform, from
// four xoshiro256++ generators (Blackman and Vigna) that run side by side. The
// numbers have the resolution of float32, and the tails reach 6.66σ.
//
// Call Seed before use.
type Normal struct {
	state  [stateWords][generators]uint64
	buffer [bufferedBatches * batch]float32
}

const (
	stateWords = 4 // of xoshiro256++
	generators = 4 // one for each 64-bit lane of an AVX2 register
	// bufferedBatches make a buffer of 2 KiB, which stays in the first-level cache.
	bufferedBatches = 32
)

// Seed takes a new state from rng.
func (n *Normal) Seed(rng *rand.Rand) {
	for word := range n.state {
		for g := range n.state[word] {
			n.state[word][g] = rng.Uint64()
		}
	}
}

// Fill overwrites dst with fresh numbers.
func (n *Normal) Fill(dst []float64) {
	for len(dst) > 0 {
		size := min(len(dst), len(n.buffer))
		n.fillSingle(n.buffer[:size])
		widen(dst[:size], n.buffer[:size])
		dst = dst[size:]
	}
}

func (n *Normal) fillSingle(dst []float32) {
	size := whole(len(dst))
	active.normals(dst[:size], &n.state)
	if size < len(dst) {
		last := n.buffer[len(n.buffer)-batch:]
		active.normals(last, &n.state)
		copy(dst[size:], last)
	}
}

// A word becomes the middle of one of the equal steps in an interval, so never its end.
const (
	wordBits   = 32
	radiusStep = 1.0 / (1 << (wordBits - 1))    // in (0, 1)
	angleBits  = 24                             // as many as a float32 holds
	angleStep  = math.Pi / 2 / (1 << angleBits) // in (−π/4, π/4)
)

// normalsPortable makes a pair of numbers from two 32-bit words. One gives the
// radius. The other gives an angle π/4 + φ in the first quadrant, whose cosine
// and sine are (cos φ ∓ sin φ)/√2, and two signs.
func normalsPortable(dst []float32, state *[stateWords][generators]uint64) {
	for ; len(dst) > 0; dst = dst[batch:] {
		radii := xoshiro(state)
		angles := xoshiro(state)
		for i, word := range angles {
			u := (float32(radii[i]>>1) + 0.5) * radiusStep
			radius := math.Sqrt(-math.Log(float64(u)))
			phi := (float64(int32(word)>>(wordBits-angleBits)) + 0.5) * angleStep
			sin, cos := math.Sincos(phi)
			dst[i] = flipSign(radius*(cos-sin), word)
			dst[i+batch/2] = flipSign(radius*(cos+sin), word>>1)
		}
	}
}

// flipSign negates x if word is odd.
func flipSign(x float64, word uint32) float32 {
	return math.Float32frombits(math.Float32bits(float32(x)) ^ word<<(wordBits-1))
}

// The constants that define xoshiro256++.
const (
	outputRotation = 23
	stateShift     = 17
	stateRotation  = 45
)

// xoshiro steps the four generators, and returns the halves of their outputs.
func xoshiro(s *[stateWords][generators]uint64) (halves [batch / 2]uint32) {
	for g := range s[0] {
		a, b, c, d := s[0][g], s[1][g], s[2][g], s[3][g]
		out := bits.RotateLeft64(a+d, outputRotation) + a
		s[0][g] = a ^ b ^ d
		s[1][g] = a ^ b ^ c
		s[2][g] = a ^ c ^ b<<stateShift
		s[3][g] = bits.RotateLeft64(b^d, stateRotation)
		halves[2*g] = uint32(out)
		halves[2*g+1] = uint32(out >> wordBits)
	}
	return halves
}
