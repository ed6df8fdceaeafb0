package kernel

// Radix is the order of the Hadamard matrix that [Mix] multiplies by.
const Radix = 8

// Mix cuts src into Radix equal strips. It multiplies the i-th numbers of all the strips by a
// Hadamard matrix, and writes the results side by side from dst[Radix·i] on. The slices must not overlap.
func Mix(dst, src []float64) {
	strip := len(src) / Radix
	mustMatch(len(src), Radix*strip)
	mustMatch(len(dst), len(src))
	n := whole(strip)
	active.mix(dst[:Radix*n], src, strip)
	mixPortable(dst[Radix*n:], src[n:], strip)
}

// Unmix is the transpose of [Mix].
func Unmix(dst, src []float64) {
	strip := len(src) / Radix
	mustMatch(len(src), Radix*strip)
	mustMatch(len(dst), len(src))
	n := whole(strip)
	active.unmix(dst, src[:Radix*n], strip)
	unmixPortable(dst[n:], src[Radix*n:], strip)
}

func mixPortable(packed, strips []float64, strip int) {
	for i := range len(packed) / Radix {
		in, out := strips[i:], (*[Radix]float64)(packed[Radix*i:])
		a0, a1, a2, a3 := hadamard(in[0], in[strip], in[2*strip], in[3*strip])
		b0, b1, b2, b3 := hadamard(in[4*strip], in[5*strip], in[6*strip], in[7*strip])
		out[0], out[1], out[2], out[3] = a0+b0, a1+b1, a2+b2, a3+b3
		out[4], out[5], out[6], out[7] = a0-b0, a1-b1, a2-b2, a3-b3
	}
}

func unmixPortable(strips, packed []float64, strip int) {
	for i := range len(packed) / Radix {
		in, out := (*[Radix]float64)(packed[Radix*i:]), strips[i:]
		a0, a1, a2, a3 := hadamard(in[0], in[1], in[2], in[3])
		b0, b1, b2, b3 := hadamard(in[4], in[5], in[6], in[7])
		out[0], out[strip], out[2*strip], out[3*strip] = a0+b0, a1+b1, a2+b2, a3+b3
		out[4*strip], out[5*strip], out[6*strip], out[7*strip] = a0-b0, a1-b1, a2-b2, a3-b3
	}
}

// hadamard multiplies by the Hadamard matrix of order 4.
func hadamard(a, b, c, d float64) (_, _, _, _ float64) {
	a, b = a+b, a-b
	c, d = c+d, c-d
	return a + c, b + d, a - c, b - d
}

// FlipSigns multiplies x[i] by the scale, or by its negative if bit i mod 8 of signs[i/8] is set.
func FlipSigns(x []float64, signs []byte, scale float64) {
	mustMatch(len(signs), (len(x)+7)/8)
	n := whole(len(x))
	active.flipSigns(x[:n], signs, scale)
	flipSignsPortable(x[n:], signs[n/8:], scale)
}

func flipSignsPortable(x []float64, signs []byte, scale float64) {
	factors := [2]float64{scale, -scale}
	for i := range x {
		x[i] *= factors[signs[i/8]>>(i%8)&1]
	}
}
