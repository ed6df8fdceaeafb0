package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	height    = 6    // rows in a block
	stride    = 8    // columns in a step, under either instruction set, so that both round alike
	lookahead = 1024 // bytes by which prefetching leads
)

// An instructionSet says how wide the vectors are.
type instructionSet struct {
	name  string
	lanes int // of float64
	view  func(reg.Vec) reg.Register
}

var (
	avx2   = instructionSet{"AVX2", 4, reg.Vec.AsY}
	avx512 = instructionSet{"AVX512", 8, reg.Vec.AsZ}
)

// An entryType says how a matrix is stored, and how to load it as float64.
type entryType struct {
	name, goType string
	size         int
	loadVector   func(...Op)
	loadScalar   func(src, dst Op)
}

var (
	single = entryType{"Single", "float32", 4, VCVTPS2PD, func(src, dst Op) { VMOVSS(src, dst); VCVTSS2SD(dst, dst, dst) }}
	double = entryType{"Double", "float64", 8, VMOVUPD, func(src, dst Op) { VMOVSD(src, dst) }}
)

// The block kernels name their registers, to keep those that VEX-encoded
// instructions use among the first sixteen.
var (
	sums    = [height][2]reg.Vec{{reg.Z0, reg.Z1}, {reg.Z2, reg.Z3}, {reg.Z4, reg.Z5}, {reg.Z6, reg.Z7}, {reg.Z8, reg.Z9}, {reg.Z10, reg.Z11}}
	operand = reg.Z12
	entries = reg.Z13
	weight  = reg.Z14
	// Only AVX-512 has room to keep the weights.
	weights = [height]reg.Register{reg.Z16, reg.Z17, reg.Z18, reg.Z19, reg.Z20, reg.Z21}
)

// A phase is what one product does in the vector loop, between that and the
// scalar loop over the last columns, in the scalar loop, and after it.
type phase struct {
	rows                           [height]Mem
	vector, between, scalar, after func()
}

// blockKernels emits the two products with a block of rows, apart and fused.
func blockKernels(set instructionSet, entry entryType) {
	suffix := entry.name + set.name
	block := fmt.Sprintf("[%d][]%s", height, entry.goType)
	adds := fmt.Sprintf("y []float64, b %s, w [%d]float64", block, height)
	dots := fmt.Sprintf("a %s, x []float64) (z [%d]float64", block, height)

	kernel("dots"+suffix, dots, "x", set, entry, dotPhase)
	kernel("add"+suffix, adds, "y", set, entry, addPhase)
	kernel("addDots"+suffix, adds+", "+dots, "x", set, entry, addPhase, dotPhase)
}

// kernel emits a function that runs phases side by side, over as many columns
// as the slice named columns has entries. The bounds stay on the stack, since
// the fused kernel needs every general register.
func kernel(name, parameters, columns string, set instructionSet, entry entryType,
	setUps ...func(instructionSet, entryType, reg.Register) phase,
) {
	function(name, "func("+parameters+")")
	end, i := roundedLength(columns, stride), counter()
	var phases []phase
	for _, setUp := range setUps {
		phases = append(phases, setUp(set, entry, i))
	}
	loop("vector", i, end, stride, func() {
		for _, row := range phases[len(phases)-1].rows {
			PREFETCHT0(row.Offset(lookahead))
		}
		for _, p := range phases {
			p.vector()
		}
	})
	for _, p := range phases {
		p.between()
	}
	loop("scalar", i, address(Param(columns).Len()), 1, func() {
		for _, p := range phases {
			p.scalar()
		}
	})
	for _, p := range phases {
		p.after()
	}
	leave()
}

// rowsOf addresses column i in each row of the named block.
func rowsOf(name string, entry entryType, i reg.Register) (rows [height]Mem) {
	for r := range rows {
		rows[r] = element(Load(Param(name).Index(r).Base(), GP64()), i, entry.size)
	}
	return rows
}

// dotPhase computes z = a·x.
func dotPhase(set instructionSet, entry entryType, i reg.Register) phase {
	rows, x := rowsOf("a", entry, i), element(base("x"), i, 8)
	for _, pair := range sums {
		for _, sum := range pair[:stride/set.lanes] {
			VXORPD(sum.AsX(), sum.AsX(), sum.AsX())
		}
	}
	return phase{
		rows: rows,
		vector: func() {
			for part := range stride / set.lanes {
				VMOVUPD(x.Offset(part*set.lanes*8), set.view(operand))
				for r, row := range rows {
					entry.loadVector(row.Offset(part*set.lanes*entry.size), set.view(entries))
					VFMADD231PD(set.view(entries), set.view(operand), set.view(sums[r][part]))
				}
			}
		},
		between: func() {
			for _, pair := range sums {
				low, high := pair[0], pair[1]
				if set.lanes == stride {
					VEXTRACTF64X4(U8(1), low.AsZ(), high.AsY())
				}
				VADDPD(high.AsY(), low.AsY(), low.AsY())
				sumLanes(low, high)
			}
		},
		scalar: func() {
			for r, row := range rows {
				entry.loadScalar(row, entries.AsX())
				VFMADD231SD(x, entries.AsX(), sums[r][0].AsX())
			}
		},
		after: func() {
			for r, pair := range sums {
				VMOVSD(pair[0].AsX(), address(Return("z").Index(r)))
			}
		},
	}
}

// addPhase computes y += bᵀ·w.
func addPhase(set instructionSet, entry entryType, i reg.Register) phase {
	rows, y := rowsOf("b", entry, i), element(base("y"), i, 8)
	w := func(r int) Mem { return address(Param("w").Index(r)) }
	weightOf := func(r int) reg.Register {
		VBROADCASTSD(w(r), weight.AsY())
		return weight.AsY()
	}
	if set.lanes == stride {
		for r := range weights {
			VBROADCASTSD(w(r), weights[r])
		}
		weightOf = func(r int) reg.Register { return weights[r] }
	}
	return phase{
		rows: rows,
		vector: func() {
			for part := range stride / set.lanes {
				VMOVUPD(y.Offset(part*set.lanes*8), set.view(operand))
				for r, row := range rows {
					entry.loadVector(row.Offset(part*set.lanes*entry.size), set.view(entries))
					VFMADD231PD(set.view(entries), weightOf(r), set.view(operand))
				}
				VMOVUPD(set.view(operand), y.Offset(part*set.lanes*8))
			}
		},
		scalar: func() {
			VMOVSD(y, operand.AsX())
			for r, row := range rows {
				entry.loadScalar(row, entries.AsX())
				VFMADD231SD(w(r), entries.AsX(), operand.AsX())
			}
			VMOVSD(operand.AsX(), y)
		},
		between: func() {},
		after:   func() {},
	}
}

// read emits a plain read of memory, which the block kernels are timed against.
func read(set instructionSet) {
	function("read"+set.name, "func(memory []byte)")
	i, width := counter(), 8*set.lanes
	memory := element(base("memory"), i, 1)
	loop("vector", i, roundedLength("memory", 4*width), 4*width, func() {
		for k := range 4 {
			VMOVUPD(memory.Offset(k*width), set.view(entries))
		}
	})
	leave()
}
