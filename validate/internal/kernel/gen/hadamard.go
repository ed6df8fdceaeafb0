package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const radix = 8

// mix and unmix take four numbers of each strip at a time. A register holds those of one strip.

func mix() {
	function("mixAVX2", "func(packed, strips []float64, strip int)")
	eachBlock(func(inStrip, inPacked func(k int) Mem) {
		rows := hadamard(loadAll(inStrip))
		for k, v := range append(transposed(rows[:4]), transposed(rows[4:])...) {
			VMOVUPD(v, inPacked(k))
		}
	})
}

func unmix() {
	function("unmixAVX2", "func(strips, packed []float64, strip int)")
	eachBlock(func(inStrip, inPacked func(k int) Mem) {
		halves := loadAll(inPacked)
		for k, v := range hadamard(append(transposed(halves[:4]), transposed(halves[4:])...)) {
			VMOVUPD(v, inStrip(k))
		}
	})
}

// eachBlock emits the loop of mix or unmix. inStrip addresses the block's part of strip k. inPacked
// addresses the first halves of its four packed results, and then their second halves.
func eachBlock(body func(inStrip, inPacked func(k int) Mem)) {
	packed, strip, i := base("packed"), Load(Param("strip"), GP64()), counter()
	starts := []reg.Register{base("strips")}
	for k := 1; k < radix; k++ {
		start := GP64()
		LEAQ(element(starts[k-1], strip, 8), start)
		starts = append(starts, start)
	}
	// i counts packed numbers, so as an offset in bytes it advances a strip by an eighth as many.
	inStrip := func(k int) Mem { return element(starts[k], i, 1) }
	inPacked := func(k int) Mem { return element(packed, i, 8).Offset(64*(k%4) + 32*(k/4)) }
	loop("block", i, length("packed"), 4*radix, func() { body(inStrip, inPacked) })
	leave()
}

func loadAll(place func(k int) Mem) (vectors []reg.VecVirtual) {
	for k := range radix {
		v := YMM()
		VMOVUPD(place(k), v)
		vectors = append(vectors, v)
	}
	return vectors
}

// hadamard multiplies the vectors by the Hadamard matrix, lane by lane.
func hadamard(v []reg.VecVirtual) []reg.VecVirtual {
	for gap := 1; gap < radix; gap *= 2 {
		for k := range v {
			if k&gap == 0 {
				v[k], v[k+gap] = apply(VADDPD, v[k+gap], v[k]), apply(VSUBPD, v[k+gap], v[k])
			}
		}
	}
	return v
}

// transposed returns the columns of a matrix of four rows.
func transposed(rows []reg.VecVirtual) (columns []reg.VecVirtual) {
	const lowHalves, highHalves = 0x20, 0x31
	upper := [2]reg.VecVirtual{apply(VUNPCKLPD, rows[1], rows[0]), apply(VUNPCKHPD, rows[1], rows[0])}
	lower := [2]reg.VecVirtual{apply(VUNPCKLPD, rows[3], rows[2]), apply(VUNPCKHPD, rows[3], rows[2])}
	for _, halves := range []U8{lowHalves, highHalves} {
		for k := range upper {
			column := YMM()
			VPERM2F128(halves, lower[k], upper[k], column)
			columns = append(columns, column)
		}
	}
	return columns
}

func flipSigns() {
	// Shifting a word that repeats a byte by 7 − k puts that byte's bit k in the place of the sign.
	var shifts [2]Mem
	for half := range shifts {
		shifts[half] = GLOBL(fmt.Sprint("signShifts", half), RODATA|NOPTR)
		for lane := range 4 {
			DATA(8*lane, U64(7-4*half-lane))
		}
	}
	signBit := bits64(1 << 63)
	function("flipSignsAVX2", "func(x []float64, signs []byte, scale float64)")
	x, signs, scale, i := base("x"), base("signs"), broadcast("scale"), counter()
	loop("vector", i, length("x"), 8, func() {
		eight := YMM()
		VPBROADCASTB(Mem{Base: signs}, eight)
		INCQ(signs)
		for half, shift := range shifts {
			factor := apply(VXORPD, scale, apply(VANDPD, signBit, apply(VPSLLVQ, shift, eight)))
			place := element(x, i, 8).Offset(32 * half)
			VMOVUPD(apply(VMULPD, place, factor), place)
		}
	})
	leave()
}
