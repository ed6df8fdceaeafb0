// Package matfile writes MATLAB's Level 5 MAT-files, those of save -v6 and -v7,
// and holds the codes that a reader of them needs too.
//
// A file is a header and then elements. An element is a tag, with its [Type] and
// its length, and then its data. The data of a [Matrix] are further elements: its
// flags with its [Class], its sizes, its name and its contents.
package matfile

// A Type says how an element's data are stored.
type Type uint32

// The types.
const (
	Int8       Type = 1
	Uint8      Type = 2
	Int16      Type = 3
	Uint16     Type = 4
	Int32      Type = 5
	Uint32     Type = 6
	Single     Type = 7
	Double     Type = 9
	Int64      Type = 12
	Uint64     Type = 13
	Matrix     Type = 14
	Compressed Type = 15 // one Matrix, in a zlib stream
	UTF8       Type = 16
	UTF16      Type = 17
)

// A Class is what MATLAB takes an array for. Its numbers may be stored in a smaller [Type].
type Class uint8

// The classes. All from DoubleClass to Uint64Class are full arrays of numbers.
const (
	CellClass   Class = 1
	StructClass Class = 2
	CharClass   Class = 4
	SparseClass Class = 5
	DoubleClass Class = 6
	SingleClass Class = 7
	Uint8Class  Class = 9
	Uint64Class Class = 15
	// OpaqueClass is that of strings, tables, graphs and other objects. It has no sizes.
	OpaqueClass Class = 17
)

// The flags that share a word with an array's class.
const (
	LogicalFlag = 1 << 9
	ComplexFlag = 1 << 11
)

// The layout of a file.
const (
	// HeaderBytes of text end in the version and the byte order, in two bytes each.
	HeaderBytes = 128
	TagBytes    = 8
	// ShortLengthShift is where the first word of a tag has the length, if the data take the place of the second.
	ShortLengthShift = 16
	// Version is that of every file before MATLAB's 7.3.
	Version = 0x0100
	// ByteOrderMark reads "MI" in a big-endian file, and "IM" in a little-endian one.
	ByteOrderMark = 'M'<<8 | 'I'
)

// Padded returns the bytes that an element's data take, so that the next tag is aligned.
func Padded(bytes int64) int64 { return (bytes + TagBytes - 1) / TagBytes * TagBytes }
