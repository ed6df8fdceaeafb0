package matfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// A Value is an array that can be written.
type Value struct {
	flags uint32 // with the class
	sizes []int
	// contents writes the elements that follow the name, which take so many bytes.
	contents func(*encoder)
	bytes    int64
}

// A Field is a variable, or a field of a struct.
type Field struct {
	Name  string
	Value Value
}

var order = binary.LittleEndian

const (
	wordBytes   = 4
	doubleBytes = 8
)

// Numbers returns a full array of doubles, given with the first index running
// fastest. Imaginary parts may follow the real ones.
func Numbers(sizes []int, parts ...[]float64) Value {
	v := Value{flags: uint32(DoubleClass), sizes: sizes}
	if len(parts) > 1 {
		v.flags |= ComplexFlag
	}
	for _, part := range parts {
		v.bytes += elementBytes(doubleBytes * len(part))
	}
	v.contents = func(e *encoder) {
		for _, part := range parts {
			e.tag(Double, int64(doubleBytes*len(part)))
			for _, x := range part {
				e.write(order.AppendUint64(e.AvailableBuffer(), math.Float64bits(x)))
			}
		}
	}
	return v
}

// Number returns a scalar.
func Number(x float64) Value { return Numbers([]int{1, 1}, []float64{x}) }

// Empty returns [].
func Empty() Value { return Numbers([]int{0, 0}, nil) }

// Logicals returns a logical column.
func Logicals(truths ...bool) Value {
	data := make([]byte, len(truths))
	for i, truth := range truths {
		if truth {
			data[i] = 1
		}
	}
	return plain(uint32(Uint8Class)|LogicalFlag, []int{len(truths), 1}, Uint8, data)
}

// Text returns a row of characters. One beyond 16 bits is spelt as [U+1F600],
// because MATLAB and SciPy do not agree on how many characters it is.
func Text(text string) Value {
	if utf8.RuneCountInString(text) == len(text) && utf8.ValidString(text) {
		return plain(uint32(CharClass), []int{min(len(text), 1), len(text)}, UTF8, []byte(text))
	}
	var narrow strings.Builder
	for _, r := range text {
		if utf16.RuneLen(r) > 1 {
			fmt.Fprintf(&narrow, "[%U]", r)
		} else {
			narrow.WriteRune(r)
		}
	}
	var data []byte
	for _, r := range narrow.String() {
		data = order.AppendUint16(data, uint16(r))
	}
	return plain(uint32(CharClass), []int{1, utf8.RuneCountInString(narrow.String())}, UTF16, data)
}

func plain(flags uint32, sizes []int, kind Type, data []byte) Value {
	return Value{flags: flags, sizes: sizes, bytes: elementBytes(len(data)), contents: func(e *encoder) { e.element(kind, data) }}
}

// Cells returns a column of count cells. It asks for each of them twice, and keeps none.
func Cells(count int, cell func(index int) Value) Value {
	v := Value{flags: uint32(CellClass), sizes: []int{count, 1}}
	for i := range count {
		v.bytes += TagBytes + cell(i).arrayBytes("")
	}
	v.contents = func(e *encoder) {
		for i := range count {
			e.array("", cell(i))
		}
	}
	return v
}

// Texts returns a column of cells that hold text.
func Texts(texts []string) Value {
	return Cells(len(texts), func(i int) Value { return Text(texts[i]) })
}

// maxNameLength is that of MATLAB's namelengthmax.
const maxNameLength = 63

// Struct returns one struct. Its fields' names must be those that [Name] gives.
func Struct(fields ...Field) Value {
	const width = maxNameLength + 1
	names := make([]byte, width*len(fields))
	v := Value{flags: uint32(StructClass), sizes: []int{1, 1}, bytes: TagBytes + elementBytes(len(names))}
	for i, field := range fields {
		copy(names[width*i:], field.Name)
		v.bytes += TagBytes + field.Value.arrayBytes("")
	}
	v.contents = func(e *encoder) {
		// MATLAB wants the width in the short form of an element, whose length shares a word with its type.
		e.words(wordBytes<<ShortLengthShift|uint32(Int32), width)
		e.element(Int8, names)
		for _, field := range fields {
			e.array("", field.Value)
		}
	}
	return v
}

// Name returns text that starts with a letter as a name that MATLAB accepts.
func Name(text string) string {
	name := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' {
			return r
		}
		return '_'
	}, text)
	return name[:min(len(name), maxNameLength)]
}

func elementBytes(dataBytes int) int64 { return TagBytes + Padded(int64(dataBytes)) }

// arrayBytes is the length of the value's element, without its tag.
func (v Value) arrayBytes(name string) int64 {
	return elementBytes(2*wordBytes) + elementBytes(wordBytes*len(v.sizes)) + elementBytes(len(name)) + v.bytes
}
