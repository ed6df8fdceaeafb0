package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func spikeSlab() {
	function("spikeSlabAVX2", "func(dst, in []float64, scale, logOdds, curvature, shrink, slabVariance float64) (sum float64)")
	dst, in, i := base("dst"), base("in"), counter()
	scale, logOdds, curvature := broadcast("scale"), broadcast("logOdds"), broadcast("curvature")
	shrink, slabVariance, sum := broadcast("shrink"), broadcast("slabVariance"), zero()
	loop("vector", i, length("dst"), 4, func() {
		r := apply(VMULPD, element(in, i, 8), scale)
		t := apply(VMULPD, r, curvature)
		VFNMADD213PD(logOdds, r, t)

		Comment("The probabilities of the likelier and the rarer component.")
		odds := expNegative(apply(VORPD, bits64(1<<63), t))
		one := YMM()
		VMOVUPD(const64(1), one)
		likely := apply(VDIVPD, apply(VADDPD, one, odds), one)
		rare := apply(VMULPD, odds, likely)
		on, off := YMM(), YMM()
		VBLENDVPD(t, likely, rare, on)
		VBLENDVPD(t, rare, likely, off)

		mean := apply(VMULPD, r, shrink)
		VMOVUPD(apply(VMULPD, on, mean), element(dst, i, 8))
		variance := apply(VMULPD, off, mean)
		VFMADD213PD(slabVariance, mean, variance)
		VFMADD231PD(on, variance, sum)
	})
	returnSum(sum)
}

// expNegative returns exp(x) for x ≤ 0, NaN for NaN, and 0 below −708, where
// it would soon be subnormal. With x = k·ln 2 + f and |f| ≤ ½·ln 2, Taylor's
// series to degree 12 gives exp(f) within 3e-16.
func expNegative(x reg.VecVirtual) reg.VecVirtual {
	const (
		// Adding rounder leaves k + 1023, the exponent field of 2ᵏ, in the low bits.
		rounder  = 3<<51 + 1023
		ln2High  = 0x1.62e42fefp-1 // short enough that k·ln2High is exact
		notBelow = 5               // the comparison that NaN passes
	)
	floor, inRange := YMM(), YMM()
	VMOVUPD(const64(-708), floor)
	VCMPPD(U8(notBelow), floor, x, inRange)
	f := apply(VMAXPD, x, floor)

	power := YMM()
	VMOVUPD(const64(rounder), power)
	VFMADD231PD(const64(math.Log2E), f, power)
	k := apply(VSUBPD, const64(rounder), power)
	VFNMADD231PD(const64(ln2High), k, f)
	VFNMADD231PD(const64(math.Ln2-ln2High), k, f)
	VPSLLQ(U8(52), power, power)
	VANDPD(inRange, power, power)

	// Summing the even and odd terms apart halves the chain of dependencies.
	square := apply(VMULPD, f, f)
	series := horner(VFMADD213PD, square, 6, func(k int) Mem { return const64(1 / factorial(2*k)) })
	odd := horner(VFMADD213PD, square, 5, func(k int) Mem { return const64(1 / factorial(2*k+1)) })
	VFMADD231PD(f, odd, series)
	return apply(VMULPD, power, series)
}
