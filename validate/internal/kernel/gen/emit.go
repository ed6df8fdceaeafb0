package main

import (
	"fmt"
	"log"
	"math"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// function starts a function that keeps none of its arguments.
func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// leave ends a function.
func leave() {
	VZEROUPPER()
	RET()
}

// base loads the address of the named slice's first element.
func base(name string) reg.Register { return Load(Param(name).Base(), GP64()) }

// length loads the named slice's length.
func length(name string) reg.Register { return Load(Param(name).Len(), GP64()) }

// address locates a parameter or a result on the stack.
func address(c gotypes.Component) Mem {
	resolved, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return resolved.Addr
}

// counter returns an index that starts at zero.
func counter() reg.Register {
	i := GP64()
	XORQ(i, i)
	return i
}

// element addresses element i of an array whose elements take size bytes.
func element(array, i reg.Register, size int) Mem {
	return Mem{Base: array, Index: i, Scale: uint8(size)}
}

// loop emits "for ; i < end; i += step { body }".
func loop(name string, i reg.Register, end Op, step int, body func()) {
	JMP(LabelRef(name + "_test"))
	Label(name)
	body()
	ADDQ(U32(step), i)
	Label(name + "_test")
	CMPQ(i, end)
	JLT(LabelRef(name))
}

// roundedLength puts the named slice's length, rounded down to a multiple of a
// power of two, on the stack.
func roundedLength(name string, multiple int) Mem {
	n, local := length(name), AllocLocal(8)
	ANDQ(I32(-multiple), n)
	MOVQ(n, local)
	return local
}

// broadcast fills a register with the named float64 parameter.
func broadcast(name string) reg.VecVirtual {
	v := YMM()
	VBROADCASTSD(address(Param(name)), v)
	return v
}

// zero returns a cleared register.
func zero() reg.VecVirtual {
	v := YMM()
	VXORPD(v, v, v)
	return v
}

// apply emits a three-operand instruction into a fresh register.
func apply(instruction func(...Op), a, b Op) reg.VecVirtual {
	v := YMM()
	instruction(a, b, v)
	return v
}

// sumLanes leaves the sum of v's four float64 lanes in its lowest.
func sumLanes(v, scratch reg.Vec) {
	VEXTRACTF128(U8(1), v.AsY(), scratch.AsX())
	VADDPD(scratch.AsX(), v.AsX(), v.AsX())
	VHADDPD(v.AsX(), v.AsX(), v.AsX())
}

// constants holds the vectors already emitted, by their repeated word.
var constants = map[uint64]Mem{}

// bits64 returns a 256-bit constant that repeats one word.
func bits64(word uint64) Mem {
	_, emitted := constants[word]
	if !emitted {
		constants[word] = GLOBL(fmt.Sprintf("x%016x", word), RODATA|NOPTR)
		for lane := range 4 {
			DATA(8*lane, U64(word))
		}
	}
	return constants[word]
}

func bits32(word uint32) Mem { return bits64(uint64(word)<<32 | uint64(word)) }
func const64(x float64) Mem  { return bits64(math.Float64bits(x)) }
func const32(x float64) Mem  { return bits32(math.Float32bits(float32(x))) }

// horner evaluates Σ coefficient(k)·xᵏ for k up to degree. Its first argument
// is VFMADD213PS or VFMADD213PD.
func horner(multiplyAdd func(...Op), x Op, degree int, coefficient func(k int) Mem) reg.VecVirtual {
	p := YMM()
	VMOVUPS(coefficient(degree), p)
	for k := degree - 1; k >= 0; k-- {
		multiplyAdd(coefficient(k), x, p)
	}
	return p
}

func factorial(k int) float64 { return math.Round(math.Gamma(float64(k + 1))) }
