package codec

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"example.com/dgamp/validate/internal/kernel"
)

// A rotation is random signs followed by a fast orthogonal transform of any length n, with no padding.
//
// A pass of the transform is [kernel.Mix]. After ⌈log₈ n⌉ passes each output depends on the whole input,
// and for a power of 8 they are the Walsh–Hadamard transform. The n mod 8 numbers that a pass leaves
// over move to the front, where the next pass takes them in. At other lengths the last pass can meet
// numbers that the first has mixed, and would unmix them, so the first is followed by random signs again.
type rotation struct {
	// x is the vector, which is rotated in place, and spare is as long.
	x, spare []float64
	signs    []byte
}

// passGain is the factor by which a pass multiplies the norm.
const passGain = 2 * math.Sqrt2

// resize returns the vector, with a length that is within its capacity.
func (r *rotation) resize(n int) []float64 {
	r.x, r.spare = r.x[:n], r.spare[:n]
	return r.x
}

func (r *rotation) passes() (count int) {
	for reach := 1; reach < len(r.x); reach *= kernel.Radix {
		count++
	}
	return count
}

// forward rotates the vector and multiplies it by a scale.
func (r *rotation) forward(scale float64, seed Seed) {
	r.flipSigns(scale*math.Pow(passGain, -float64(r.passes())), seed.source(0))
	left := len(r.x) % kernel.Radix
	mixed := len(r.x) - left
	for pass := range r.passes() {
		if pass == 1 {
			r.flipSigns(1, seed.source(1))
		}
		kernel.Mix(r.spare[left:], r.x[:mixed])
		moveOver(r.spare[:left], r.x[mixed:])
		r.x, r.spare = r.spare, r.x
	}
}

// backward undoes the rotation and multiplies the vector by a scale.
func (r *rotation) backward(scale float64, seed Seed) {
	left := len(r.x) % kernel.Radix
	mixed := len(r.x) - left
	for pass := r.passes() - 1; pass >= 0; pass-- {
		kernel.Unmix(r.spare[:mixed], r.x[left:])
		moveOver(r.spare[mixed:], r.x[:left])
		r.x, r.spare = r.spare, r.x
		if pass == 1 {
			r.flipSigns(1, seed.source(1))
		}
	}
	r.flipSigns(scale*math.Pow(passGain, -float64(r.passes())), seed.source(0))
}

// moveOver copies the numbers that a pass leaves over, with the gain that the others get.
func moveOver(dst, src []float64) {
	for i, x := range src {
		dst[i] = passGain * x
	}
}

// flipSigns multiplies each number by the scale or by its negative, at random.
func (r *rotation) flipSigns(scale float64, source *rand.PCG) {
	bytes := (len(r.x) + 7) / 8
	for r.signs = r.signs[:0]; len(r.signs) < bytes; {
		r.signs = binary.LittleEndian.AppendUint64(r.signs, source.Uint64())
	}
	kernel.FlipSigns(r.x, r.signs[:bytes], scale)
}

func newRotation(n int) *rotation { return &rotation{x: make([]float64, n), spare: make([]float64, n)} }
