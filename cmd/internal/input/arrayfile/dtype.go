package arrayfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/pattern"
)

// A dtype is one of NumPy's types of number.
type dtype struct {
	size      int // in bytes, of a real number or of one part of a complex one
	isComplex bool
	single    bool // a float of at most single precision
	decode    func([]byte) float64
}

// dtypeCodes gives the kind and size of NumPy's other names for types. Those
// whose size depends on the machine, such as "l", are left out.
var dtypeCodes = map[string]string{
	"float64": "f8", "double": "f8", "float": "f8", "d": "f8",
	"float32": "f4", "single": "f4", "f": "f4",
	"float16": "f2", "half": "f2", "e": "f2",
	"int64": "i8", "q": "i8", "int32": "i4", "i": "i4", "int16": "i2", "h": "i2", "int8": "i1", "b": "i1",
	"uint64": "u8", "Q": "u8", "uint32": "u4", "I": "u4", "uint16": "u2", "H": "u2", "uint8": "u1", "B": "u1",
	"bool": "b1", "?": "b1",
	"complex128": "c16", "cdouble": "c16", "complex": "c16", "D": "c16", "complex64": "c8", "csingle": "c8", "F": "c8",
}

var (
	longComplexCode = pattern.New(`^(c24|c32|G|clongdouble|complex192|complex256)$`)
	longDoubleCode  = pattern.New(`^(f12|f16|g|longdouble|float96|float128)$`)
)

// parts returns how many real numbers an entry holds.
func (d dtype) parts() int {
	if d.isComplex {
		return complexParts
	}
	return 1
}

// parseDtype reads a description such as "<f8". One with no byte order is
// little-endian, as all the machines that dgamp runs on are.
func parseDtype(description string) (dtype, error) {
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(description, ">") {
		order = binary.BigEndian
	}
	code := strings.TrimLeft(description, "<>|=")
	plain, ok := dtypeCodes[code]
	if ok {
		code = plain
	}
	kind, ok := dtypeOf(code, order)
	switch {
	case ok:
		return kind, nil
	case longComplexCode().MatchString(code):
		return dtype{}, errMachineLayout(description, "complex")
	case longDoubleCode().MatchString(code):
		return dtype{}, errMachineLayout(description, "float")
	}
	return dtype{}, notNumbersError(fmt.Sprintf("the array has dtype %s, but numbers are needed; save a dense array of floats or integers", input.Quote(description)))
}

func errMachineLayout(description, portable string) error {
	return notNumbersError(fmt.Sprintf("the array has dtype %s, whose layout depends on the machine; save it with .astype(%s)", input.Quote(description), portable))
}

// A notNumbersError refuses a NumPy array that is whole, but does not hold numbers that can be read.
type notNumbersError string

func (e notNumbersError) Error() string { return string(e) }

// dtypeOf returns the dtype of a kind and a size, such as "f8".
func dtypeOf(code string, order binary.ByteOrder) (kind dtype, ok bool) {
	switch code {
	case "f8", "c16":
		return dtype{size: 8, isComplex: code == "c16", decode: func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }}, true
	case "f4", "c8":
		return dtype{size: 4, isComplex: code == "c8", single: true, decode: func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }}, true
	case "f2":
		return dtype{size: 2, single: true, decode: func(b []byte) float64 { return fromFloat16(order.Uint16(b)) }}, true
	case "i8":
		return dtype{size: 8, decode: func(b []byte) float64 { return float64(int64(order.Uint64(b))) }}, true
	case "i4":
		return dtype{size: 4, decode: func(b []byte) float64 { return float64(int32(order.Uint32(b))) }}, true
	case "i2":
		return dtype{size: 2, decode: func(b []byte) float64 { return float64(int16(order.Uint16(b))) }}, true
	case "i1":
		return dtype{size: 1, decode: func(b []byte) float64 { return float64(int8(b[0])) }}, true
	case "u8":
		return dtype{size: 8, decode: func(b []byte) float64 { return float64(order.Uint64(b)) }}, true
	case "u4":
		return dtype{size: 4, decode: func(b []byte) float64 { return float64(order.Uint32(b)) }}, true
	case "u2":
		return dtype{size: 2, decode: func(b []byte) float64 { return float64(order.Uint16(b)) }}, true
	case "u1":
		return dtype{size: 1, decode: func(b []byte) float64 { return float64(b[0]) }}, true
	case "b1":
		return dtype{size: 1, decode: func(b []byte) float64 { return float64(min(b[0], 1)) }}, true
	}
	return dtype{}, false
}

// fromFloat16 converts IEEE 754's binary16, exactly.
func fromFloat16(bits uint16) float64 {
	const (
		fractionBits = 10
		exponentMask = 0x1f // all ones is an infinity or a NaN
		bias         = 15
		signBit      = 1 << 15
	)
	exponent := int(bits >> fractionBits & exponentMask)
	fraction := float64(bits&(1<<fractionBits-1)) / (1 << fractionBits)
	var magnitude float64
	switch {
	case exponent == 0:
		magnitude = math.Ldexp(fraction, 1-bias)
	case exponent < exponentMask:
		magnitude = math.Ldexp(1+fraction, exponent-bias)
	case fraction == 0:
		magnitude = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits&signBit != 0 {
		return -magnitude
	}
	return magnitude
}
