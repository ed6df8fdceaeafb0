package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// normals emits the Box–Muller transform that normalsPortable spells out.
func normals() {
	function("normalsAVX2", "func(dst []float32, state *[4][4]uint64)")
	dst, i := base("dst"), counter()
	memory := Mem{Base: Load(Param("state"), GP64())}
	var state [4]reg.VecVirtual
	for k := range state {
		state[k] = YMM()
		VMOVDQU(memory.Offset(32*k), state[k])
	}
	loop("vector", i, length("dst"), 16, func() {
		Comment("The radius.")
		u := centred(apply(VPSRLD, U8(1), xoshiro(state)), 0x1p-31)
		radius := negativeLog(u)
		VSQRTPS(radius, radius)

		Comment("The angle.")
		word := xoshiro(state)
		sin, cos := sinCos(centred(apply(VPSRAD, U8(8), word), math.Pi/2*0x1p-24))

		for bit, side := range []reg.VecVirtual{apply(VSUBPS, sin, cos), apply(VADDPS, sin, cos)} {
			sign := apply(VANDPS, bits32(1<<31), apply(VPSLLD, U8(31-bit), word))
			VMOVUPS(apply(VXORPS, sign, apply(VMULPS, radius, side)), element(dst, i, 4).Offset(32*bit))
		}
	})
	for k, s := range state {
		VMOVDQU(s, memory.Offset(32*k))
	}
	leave()
}

// xoshiro steps four xoshiro256++ generators and returns their output.
func xoshiro(s [4]reg.VecVirtual) reg.VecVirtual {
	out := apply(VPADDQ, s[0], s[3])
	rotateLeft(out, 23)
	VPADDQ(s[0], out, out)
	shifted := apply(VPSLLQ, U8(17), s[1])
	VPXOR(s[0], s[2], s[2])
	VPXOR(s[1], s[3], s[3])
	VPXOR(s[2], s[1], s[1])
	VPXOR(s[3], s[0], s[0])
	VPXOR(shifted, s[2], s[2])
	rotateLeft(s[3], 45)
	return out
}

func rotateLeft(v reg.VecVirtual, by int) {
	VPOR(apply(VPSLLQ, U8(by), v), apply(VPSRLQ, U8(64-by), v), v)
}

// centred turns the integers k into (k + ½)·step, in place.
func centred(k reg.VecVirtual, step float64) reg.VecVirtual {
	VCVTDQ2PS(k, k)
	VADDPS(const32(0.5), k, k)
	VMULPS(const32(step), k, k)
	return k
}

// negativeLog returns −ln u. With u = 2ᵉ·m and √½ ≤ m < √2, ln m is
// 2·atanh(s) for s = (m−1)/(m+1), whose series to s⁹ is within 1e-9.
func negativeLog(u reg.VecVirtual) reg.VecVirtual {
	e := apply(VPSRAD, U8(23), apply(VPSUBD, const32(math.Sqrt2/2), u))
	m := apply(VPSUBD, apply(VPSLLD, U8(23), e), u)
	VCVTDQ2PS(e, e)
	s := apply(VDIVPS, apply(VADDPS, const32(1), m), apply(VSUBPS, const32(1), m))
	series := horner(VFMADD213PS, apply(VMULPS, s, s), 4, func(k int) Mem { return const32(-2 / float64(2*k+1)) })
	VMULPS(s, series, series)
	VFNMADD231PS(const32(math.Ln2), e, series)
	return series
}

// sinCos sums Taylor's series, which are within 3e-8 for |x| ≤ π/4.
func sinCos(x reg.VecVirtual) (sin, cos reg.VecVirtual) {
	square := apply(VMULPS, x, x)
	series := func(parity int) reg.VecVirtual {
		return horner(VFMADD213PS, square, 4, func(k int) Mem {
			return const32(math.Pow(-1, float64(k)) / factorial(2*k+parity))
		})
	}
	return apply(VMULPS, x, series(1)), series(0)
}
