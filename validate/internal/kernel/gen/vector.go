package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels in this file take whole vectors only and leave the rest to Go.

func combine() {
	function("combineAVX2", "func(dst []float64, a float64, x []float64, b float64, y []float64)")
	dst, x, y, a, b, i := base("dst"), base("x"), base("y"), broadcast("a"), broadcast("b"), counter()
	loop("vector", i, length("dst"), 4, func() {
		v := apply(VMULPD, element(y, i, 8), b)
		VFMADD231PD(element(x, i, 8), a, v)
		VMOVUPD(v, element(dst, i, 8))
	})
	leave()
}

func squaredDistance() {
	function("squaredDistanceAVX2", "func(x, y []float64) (sum float64)")
	x, y, i := base("x"), base("y"), counter()
	partial := []reg.VecVirtual{zero(), zero(), zero(), zero()}
	loop("vector", i, length("x"), 4*len(partial), func() {
		for k, sum := range partial {
			d := YMM()
			VMOVUPD(element(x, i, 8).Offset(32*k), d)
			VSUBPD(element(y, i, 8).Offset(32*k), d, d)
			VFMADD231PD(d, d, sum)
		}
	})
	returnSum(apply(VADDPD, apply(VADDPD, partial[0], partial[1]), apply(VADDPD, partial[2], partial[3])))
}

func dot() {
	function("dotAVX2", "func(x, y []float64) (sum float64)")
	x, y, i := base("x"), base("y"), counter()
	partial := []reg.VecVirtual{zero(), zero(), zero(), zero()}
	loop("vector", i, length("x"), 4*len(partial), func() {
		for k, sum := range partial {
			v := YMM()
			VMOVUPD(element(x, i, 8).Offset(32*k), v)
			VFMADD231PD(element(y, i, 8).Offset(32*k), v, sum)
		}
	})
	returnSum(apply(VADDPD, apply(VADDPD, partial[0], partial[1]), apply(VADDPD, partial[2], partial[3])))
}

// returnSum ends a function whose result, sum, is the total of v's lanes.
func returnSum(v reg.VecVirtual) {
	sumLanes(v, YMM())
	VMOVSD(v.AsX(), address(Return("sum")))
	leave()
}

func narrow() {
	function("narrowAVX2", "func(dst []float32, src []float64)")
	dst, src, i := base("dst"), base("src"), counter()
	loop("vector", i, length("dst"), 4, func() {
		v := XMM()
		VCVTPD2PSY(element(src, i, 8), v)
		VMOVUPS(v, element(dst, i, 4))
	})
	leave()
}

func widen() {
	function("widenAVX2", "func(dst []float64, src []float32)")
	dst, src, i := base("dst"), base("src"), counter()
	loop("vector", i, length("dst"), 4, func() {
		v := YMM()
		VCVTPS2PD(element(src, i, 4), v)
		VMOVUPD(v, element(dst, i, 8))
	})
	leave()
}
