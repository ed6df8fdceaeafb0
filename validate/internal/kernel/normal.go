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
	state  [4][4]uint64 // by word, then by generator
	buffer [32 * batch]float32
}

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

// normalsPortable makes a pair of numbers from two 32-bit words. One gives the
// radius. The other gives an angle π/4 + φ in the first quadrant, whose cosine
// and sine are (cos φ ∓ sin φ)/√2, and two signs.
func normalsPortable(dst []float32, state *[4][4]uint64) {
	for ; len(dst) > 0; dst = dst[batch:] {
		radii, angles := xoshiro(state), xoshiro(state)
		for i, word := range angles {
			u := (float32(radii[i]>>1) + 0.5) * 0x1p-31
			radius := math.Sqrt(-math.Log(float64(u)))
			sin, cos := math.Sincos((float64(int32(word)>>8) + 0.5) * (math.Pi / 2 * 0x1p-24))
			dst[i] = flipSign(radius*(cos-sin), word)
			dst[i+batch/2] = flipSign(radius*(cos+sin), word>>1)
		}
	}
}

// flipSign negates x if word is odd.
func flipSign(x float64, word uint32) float32 {
	return math.Float32frombits(math.Float32bits(float32(x)) ^ word<<31)
}

// xoshiro steps the four generators, and returns the halves of their outputs.
func xoshiro(s *[4][4]uint64) (halves [batch / 2]uint32) {
	for g := range s[0] {
		a, b, c, d := s[0][g], s[1][g], s[2][g], s[3][g]
		out := bits.RotateLeft64(a+d, 23) + a
		s[0][g], s[1][g], s[2][g], s[3][g] = a^b^d, a^b^c, a^c^b<<17, bits.RotateLeft64(b^d, 45)
		halves[2*g], halves[2*g+1] = uint32(out), uint32(out>>32)
	}
	return halves
}
