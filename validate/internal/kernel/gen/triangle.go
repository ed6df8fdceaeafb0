package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	tileRows   = 8
	panelWidth = 24
	// tileVectors is the width of the part of a tile that is in registers at once.
	tileVectors = 3
)

var vectorRegisters = []reg.Vec{
	reg.Z0, reg.Z1, reg.Z2, reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7, reg.Z8, reg.Z9, reg.Z10, reg.Z11, reg.Z12, reg.Z13,
	reg.Z14, reg.Z15, reg.Z16, reg.Z17, reg.Z18, reg.Z19, reg.Z20, reg.Z21, reg.Z22, reg.Z23, reg.Z24, reg.Z25, reg.Z26, reg.Z27,
}

// tile emits the products of a few vectors of one panel with all those of another.
// AVX-512 holds the whole tile in registers, and AVX2 a quarter at a time.
func tile(set instructionSet) {
	function("tile"+set.name, fmt.Sprintf("func(dst *[%d][%d]float64, a, b []float64)", tileRows, panelWidth))
	dst := Mem{Base: Load(Param("dst"), GP64())}
	a, b, end := base("a"), base("b"), length("b")
	factor, columns, totals := vectorRegisters[0], vectorRegisters[1:1+tileVectors], vectorRegisters[1+tileVectors:]
	rows := set.lanes // as many as there are registers for
	for top := 0; top < tileRows; top += rows {
		for left := 0; left < panelWidth; left += tileVectors * set.lanes {
			for _, total := range totals[:rows*tileVectors] {
				set.clear(total)
			}
			i := counter()
			loop(fmt.Sprintf("part_%d_%d", top, left), i, end, panelWidth, func() {
				for c, column := range columns {
					VMOVUPD(element(b, i, 8).Offset(8*(left+c*set.lanes)), set.view(column))
				}
				for r := range rows {
					VBROADCASTSD(element(a, i, 8).Offset(8*(top+r)), set.view(factor))
					for c, column := range columns {
						VFMADD231PD(set.view(column), set.view(factor), set.view(totals[r*tileVectors+c]))
					}
				}
			})
			for r := range rows {
				for c := range columns {
					VMOVUPD(set.view(totals[r*tileVectors+c]), dst.Offset(8*((top+r)*panelWidth+left+c*set.lanes)))
				}
			}
		}
	}
	leave()
}

// clear zeroes any of the set's registers.
func (set instructionSet) clear(v reg.Vec) {
	if set.lanes == stride {
		VPXORQ(v.AsZ(), v.AsZ(), v.AsZ())
		return
	}
	VXORPD(v.AsY(), v.AsY(), v.AsY())
}

// addOuter emits a += s·xᵀ + t·yᵀ for a block of rows.
func addOuter(set instructionSet) {
	function("addOuter"+set.name, fmt.Sprintf("func(a [%[1]d][]float64, s [%[1]d]float64, x []float64, t [%[1]d]float64, y []float64)", height))
	end, i := roundedLength("x", set.lanes), counter()
	rows := rowsOf("a", double, i)
	x, y := element(base("x"), i, 8), element(base("y"), i, 8)
	s, t := vectorRegisters[:height], vectorRegisters[height:2*height]
	ofX, ofY, entry := vectorRegisters[2*height], vectorRegisters[2*height+1], vectorRegisters[2*height+2]
	for r := range rows {
		VBROADCASTSD(address(Param("s").Index(r)), set.view(s[r]))
		VBROADCASTSD(address(Param("t").Index(r)), set.view(t[r]))
	}
	loop("vector", i, end, set.lanes, func() {
		VMOVUPD(x, set.view(ofX))
		VMOVUPD(y, set.view(ofY))
		for r, row := range rows {
			VMOVUPD(row, set.view(entry))
			VFMADD231PD(set.view(ofX), set.view(s[r]), set.view(entry))
			VFMADD231PD(set.view(ofY), set.view(t[r]), set.view(entry))
			VMOVUPD(set.view(entry), row)
		}
	})
	loop("scalar", i, address(Param("x").Len()), 1, func() {
		for r, row := range rows {
			VMOVSD(row, entry.AsX())
			VFMADD231SD(x, s[r].AsX(), entry.AsX())
			VFMADD231SD(y, t[r].AsX(), entry.AsX())
			VMOVSD(entry.AsX(), row)
		}
	})
	leave()
}
