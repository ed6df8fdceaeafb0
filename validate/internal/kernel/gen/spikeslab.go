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
	exponent := func(offset int) (r, t reg.VecVirtual) {
		r = apply(VMULPD, element(in, i, 8).Offset(offset), scale)
		t = apply(VMULPD, r, curvature)
		VFNMADD213PD(logOdds, r, t)
		return r, t
	}
	// Each stage runs on four vectors in turn, to give the processor work that
	// does not wait on other work.
	loop("vector", i, length("dst"), 16, func() {
		var odds [4]reg.VecVirtual
		for k := range odds {
			_, t := exponent(32 * k)
			odds[k] = apply(VORPD, bits64(1<<63), t)
		}
		expNegative(odds[:])
		for k := range odds {
			Comment("The probabilities of the likelier and the rarer component.")
			one := YMM()
			VMOVUPD(const64(1), one)
			likely := apply(VDIVPD, apply(VADDPD, one, odds[k]), one)
			rare := apply(VMULPD, odds[k], likely)
			r, t := exponent(32 * k)
			on, off := YMM(), YMM()
			VBLENDVPD(t, likely, rare, on)
			VBLENDVPD(t, rare, likely, off)

			mean := apply(VMULPD, r, shrink)
			VMOVUPD(apply(VMULPD, on, mean), element(dst, i, 8).Offset(32*k))
			variance := apply(VMULPD, off, mean)
			VFMADD213PD(slabVariance, mean, variance)
			VFMADD231PD(on, variance, sum)
		}
	})
	returnSum(sum)
}

// expNegative replaces each x ≤ 0 by exp(x): NaN for NaN, and 0 below −708,
// where it would soon be subnormal. With x = k·ln 2 + f and |f| ≤ ½·ln 2,
// Taylor's series to degree 12 gives exp(f) within 3e-16.
func expNegative(xs []reg.VecVirtual) {
	powers := make([]Mem, len(xs))
	for n, x := range xs {
		powers[n] = AllocLocal(32)
		VMOVUPD(reduce(x), powers[n])
	}
	for n, f := range xs {
		// Summing the even and odd terms apart halves the chain of dependencies.
		square := apply(VMULPD, f, f)
		series := horner(VFMADD213PD, square, 6, func(k int) Mem { return const64(1 / factorial(2*k)) })
		odd := horner(VFMADD213PD, square, 5, func(k int) Mem { return const64(1 / factorial(2*k+1)) })
		VFMADD231PD(f, odd, series)
		VMULPD(powers[n], series, f)
	}
}

// reduce replaces x by f and returns 2ᵏ, or 0 if x is below −708.
func reduce(x reg.VecVirtual) reg.VecVirtual {
	const (
		// Adding rounder leaves k + 1023, the exponent field of 2ᵏ, in the low bits.
		rounder  = 3<<51 + 1023
		ln2High  = 0x1.62e42fefp-1 // short enough that k·ln2High is exact
		notBelow = 5               // the comparison that NaN passes
	)
	floor, inRange, power := YMM(), YMM(), YMM()
	VMOVUPD(const64(-708), floor)
	VCMPPD(U8(notBelow), floor, x, inRange)
	VMAXPD(x, floor, x)

	VMOVUPD(const64(rounder), power)
	VFMADD231PD(const64(math.Log2E), x, power)
	k := apply(VSUBPD, const64(rounder), power)
	VFNMADD231PD(const64(ln2High), k, x)
	VFNMADD231PD(const64(math.Ln2-ln2High), k, x)
	return apply(VANDPD, inRange, apply(VPSLLQ, U8(52), power))
}
