package arrayfile

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"example.com/dgamp/cmd/internal/matfile"
)

// A matRecord is a top-level element of a Level 5 MAT-file, which holds one variable.
type matRecord struct {
	data         *io.SectionReader // its tag and contents, or their zlib stream
	isCompressed bool
	order        binary.ByteOrder
}

// A matStream reads the elements in a record. After an error it reads only zeros,
// and err has the first error.
type matStream struct {
	from   io.Reader
	order  binary.ByteOrder
	offset int64
	err    error
}

func (r matRecord) open() *matStream {
	s := &matStream{from: bufio.NewReader(io.NewSectionReader(r.data, 0, r.data.Size())), order: r.order}
	if r.isCompressed {
		inflated, err := zlib.NewReader(s.from)
		s.from = inflated
		s.fail(err)
	}
	return s
}

func (s *matStream) fail(cause error) {
	if s.err == nil && cause != nil {
		s.err = errDamaged(cause)
	}
}

func (s *matStream) Read(p []byte) (int, error) {
	n, err := s.from.Read(p)
	s.offset += int64(n)
	return n, err
}

func (s *matStream) bytes(count int64) []byte {
	data := make([]byte, count)
	if s.err == nil {
		_, err := io.ReadFull(s, data)
		s.fail(err)
	}
	return data
}

func (s *matStream) word() uint32 { return s.order.Uint32(s.bytes(wordBytes)) }

var errOverlap = errors.New("an element does not fit in the one that holds it")

func (s *matStream) skipTo(offset int64) {
	if offset < s.offset {
		s.fail(errOverlap)
	}
	if s.err == nil {
		_, err := io.CopyN(io.Discard, s, offset-s.offset)
		s.fail(err)
	}
}

const wordBytes = 4

// A matTag describes the element whose data follow it.
type matTag struct {
	kind      matfile.Type
	bytes     int64
	end, next int64 // the offsets after its data, and after their padding
}

// tag reads the tag of an element that must end by the offset limit. An element of at most four bytes may
// be in the short form, which has its length in the upper half of its type.
func (s *matStream) tag(limit int64) matTag {
	start := s.offset
	first := s.word()
	t := matTag{kind: matfile.Type(uint16(first)), bytes: int64(first >> matfile.ShortLengthShift), next: start + matfile.TagBytes}
	if t.bytes == 0 {
		t.bytes = int64(s.word())
		t.next += matfile.Padded(t.bytes)
	}
	t.end = s.offset + t.bytes
	if t.end > min(limit, t.next) {
		s.fail(errOverlap)
	}
	if s.err != nil {
		return matTag{}
	}
	return t
}

// element reads a whole element of at most so many bytes.
func (s *matStream) element(limit, most int64) []byte {
	t := s.tag(limit)
	if t.bytes > most {
		s.fail(fmt.Errorf("a name or a shape takes %d bytes", t.bytes))
		return nil
	}
	data := s.bytes(t.bytes)
	s.skipTo(min(t.next, limit))
	return data
}

// integers reads an element of 32-bit numbers that are not negative.
func (s *matStream) integers(limit int64) []int {
	const most = 64 * wordBytes
	var values []int
	for data := s.element(limit, most); len(data) >= wordBytes; data = data[wordBytes:] {
		value := s.order.Uint32(data)
		if value > maxIndex {
			s.fail(errors.New("a size is negative"))
		}
		values = append(values, int(value))
	}
	return values
}

// matPrecision returns the dtype's code for a type of numbers, or "".
func matPrecision(kind matfile.Type) string {
	codes := [...]string{
		matfile.Int8: "i1", matfile.Uint8: "u1", matfile.Int16: "i2", matfile.Uint16: "u2", matfile.Int32: "i4", matfile.Uint32: "u4",
		matfile.Single: "f4", matfile.Double: "f8", matfile.Int64: "i8", matfile.Uint64: "u8",
	}
	if int(kind) >= len(codes) {
		return ""
	}
	return codes[kind]
}

// numberStream returns the data of the element whose tag has just been read.
func (s *matStream) numberStream(t matTag) (*numberStream, error) {
	kind, ok := dtypeOf(matPrecision(t.kind), s.order)
	if !ok || t.bytes%int64(kind.size) != 0 {
		s.fail(fmt.Errorf("an element of type %d and %d bytes is not numbers", t.kind, t.bytes))
	}
	if s.err != nil {
		return nil, s.err
	}
	return newNumberStream(s, kind, int(t.bytes)/kind.size), nil
}

// finish reads on to the end of a record of the given length, so that zlib verifies its checksum.
func (s *matStream) finish(bytes int64) error {
	s.skipTo(bytes)
	if s.err != nil {
		return s.err
	}
	_, err := io.CopyN(io.Discard, s, matfile.TagBytes) // more than any padding
	if err == nil {
		err = errOverlap
	}
	if !errors.Is(err, io.EOF) {
		s.fail(err)
	}
	return s.err
}
