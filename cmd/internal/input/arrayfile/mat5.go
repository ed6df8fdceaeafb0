package arrayfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/matfile"
)

// mat5Order returns the byte order of a Level 5 MAT-file, or nil for another file.
func mat5Order(head string) binary.ByteOrder {
	if len(head) < matfile.HeaderBytes {
		return nil
	}
	end := []byte(head[matfile.HeaderBytes-wordBytes : matfile.HeaderBytes])
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if order.Uint16(end) == matfile.Version && order.Uint16(end[2:]) == matfile.ByteOrderMark {
			return order
		}
	}
	return nil
}

func isMAT5(head string) bool { return mat5Order(head) != nil }

// listMAT5 lists a file of version 5, 6 or 7. What structs and cell arrays hold is
// named as in MATLAB: s.A, s(2).A or c{2}.
func listMAT5(s input.Source) ([]variable, error) {
	head, err := s.Head()
	if err != nil {
		return nil, err
	}
	var list matList
	var inflated decompressedTotal
	for offset := int64(matfile.HeaderBytes); offset < s.Size; {
		record, next, err := findMATRecord(s, mat5Order(head), offset)
		if err != nil {
			return nil, err
		}
		stream := record.open()
		tag := stream.tag(math.MaxInt64)
		if stream.err != nil {
			return nil, stream.err
		}
		if err := inflated.add(uint64(record.data.Size()), uint64(tag.end)); err != nil {
			return nil, err
		}
		if err := list.add(matArray{record: record, recordBytes: tag.end}, stream, tag); err != nil {
			return nil, err
		}
		offset = next
	}
	return list.variables, nil
}

// findMATRecord returns the record at an offset, and the offset of the next.
func findMATRecord(s input.Source, order binary.ByteOrder, offset int64) (record matRecord, next int64, err error) {
	outer := &matStream{from: io.NewSectionReader(s.Data, offset, matfile.TagBytes), order: order}
	tag := outer.tag(s.Size - offset)
	if outer.err != nil {
		return matRecord{}, 0, errDamaged(errors.New("its last variable is not whole"))
	}
	if tag.kind == matfile.Compressed { // which has no padding
		data := io.NewSectionReader(s.Data, offset+outer.offset, tag.bytes)
		return matRecord{data: data, isCompressed: true, order: order}, offset + tag.end, nil
	}
	return matRecord{data: io.NewSectionReader(s.Data, offset, tag.end), order: order}, offset + tag.next, nil
}

// A matList gathers a file's variables.
type matList struct {
	variables []variable
	arrays    int // counts the structs and cell arrays too
}

// The members of a struct or a cell array are not listed if it is nested deeper, or has more of them, than this.
const (
	maxMATDepth   = 16
	maxMATMembers = 1 << 12
)

// add lists the array whose tag has just been read, and any that it holds.
func (l *matList) add(a matArray, stream *matStream, tag matTag) error {
	l.arrays++
	if l.arrays > maxVariables {
		return errTooManyVariables
	}
	if err := a.readHeader(stream, tag); err != nil {
		return err
	}
	switch {
	case a.name == "": // MATLAB's own store of objects
		return nil
	case a.class == matfile.StructClass:
		return l.addMembers(a, stream, a.fieldSuffixes(stream))
	case a.class == matfile.CellClass:
		return l.addMembers(a, stream, cellSuffixes(a.sizes))
	}
	l.variables = append(l.variables, a.variable())
	return nil
}

// addMembers lists what a struct or a cell array holds, under its name and each suffix.
func (l *matList) addMembers(a matArray, stream *matStream, suffixes []string) error {
	if len(suffixes) == 0 || a.depth == maxMATDepth {
		refusal := errMATClass("a struct or a cell array that is empty, very large or deeply nested")
		l.variables = append(l.variables, variable{name: a.name, parent: a.parent, readErr: refusal})
		return stream.err
	}
	next := stream.offset
	holder := &container{name: a.name, sizes: a.sizes, parent: a.parent}
	for _, suffix := range suffixes {
		stream.skipTo(next)
		tag := stream.tag(a.end)
		member := matArray{record: a.record, recordBytes: a.recordBytes, name: a.name + suffix, depth: a.depth + 1, parent: holder}
		if err := l.add(member, stream, tag); err != nil {
			return err
		}
		next = tag.next
	}
	return nil
}

func cellSuffixes(sizes []int) (suffixes []string) {
	cells := product(sizes)
	if cells > maxMATMembers {
		return nil
	}
	for i := range int(cells) {
		suffixes = append(suffixes, fmt.Sprintf("{%d}", i+1))
	}
	return suffixes
}

// fieldSuffixes reads a struct's field names, which are padded to one width.
func (a *matArray) fieldSuffixes(stream *matStream) (suffixes []string) {
	const mostBytes = 1 << 22
	width := stream.integers(a.end)
	names := stream.element(a.end, mostBytes)
	if len(width) != 1 || width[0] == 0 || width[0] > maxNameBytes {
		return nil
	}
	structs := product(a.sizes)
	if len(names) < width[0] || structs*float64(len(names)/width[0]) > maxMATMembers {
		return nil
	}
	for i := range int(structs) {
		index := ""
		if structs > 1 {
			index = fmt.Sprintf("(%d)", i+1)
		}
		for name := range slices.Chunk(names, width[0]) {
			suffixes = append(suffixes, index+"."+beforeZero(name))
		}
	}
	return suffixes
}
