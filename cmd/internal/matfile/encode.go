package matfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"math"
)

// maxVariableBytes is MATLAB's limit before version 7.3.
const maxVariableBytes = math.MaxInt32

// Encode returns a compressed file, as save -v7 makes. writer names the program in its header.
func Encode(writer string, variables []Field) ([]byte, error) {
	const textBytes = 116 // Eight zeros follow, for no store of objects.
	header := make([]byte, HeaderBytes-wordBytes)
	copy(header[:textBytes], fmt.Sprintf("%-*s", textBytes, "MATLAB 5.0 MAT-file, written by "+writer))
	header = order.AppendUint16(header, Version)
	header = order.AppendUint16(header, ByteOrderMark)

	file := bytes.NewBuffer(header)
	deflater, err := zlib.NewWriterLevel(file, zlib.BestSpeed)
	if err != nil {
		return nil, err
	}
	e := &encoder{Writer: bufio.NewWriter(deflater)}
	seen := make(map[string]bool)
	for _, v := range variables {
		switch {
		case seen[v.Name]:
			return nil, fmt.Errorf("two variables would be named %s", v.Name)
		case v.Value.arrayBytes(v.Name) > maxVariableBytes:
			return nil, fmt.Errorf("%s is over the 2 GiB that a variable may take in a MAT-file", v.Name)
		}
		seen[v.Name] = true
		tagAt := file.Len()
		file.Write(make([]byte, TagBytes)) // until the length is known
		deflater.Reset(file)
		e.array(v.Name, v.Value)
		if err := errors.Join(e.Flush(), deflater.Close()); err != nil {
			return nil, err
		}
		tag := file.Bytes()[tagAt:]
		order.PutUint32(tag, uint32(Compressed))
		order.PutUint32(tag[wordBytes:], uint32(len(tag)-TagBytes))
	}
	return file.Bytes(), nil
}

// An encoder writes elements. Its first error comes from Flush.
type encoder struct{ *bufio.Writer }

func (e *encoder) write(data []byte) { _, _ = e.Write(data) }

func (e *encoder) words(words ...uint32) {
	data := e.AvailableBuffer()
	for _, word := range words {
		data = order.AppendUint32(data, word)
	}
	e.write(data)
}

func (e *encoder) tag(kind Type, bytes int64) { e.words(uint32(kind), uint32(bytes)) }

var padding [TagBytes]byte

func (e *encoder) pad(dataBytes int64) { e.write(padding[:Padded(dataBytes)-dataBytes]) }

func (e *encoder) element(kind Type, data []byte) {
	e.tag(kind, int64(len(data)))
	e.write(data)
	e.pad(int64(len(data)))
}

func (e *encoder) array(name string, v Value) {
	e.tag(Matrix, v.arrayBytes(name))
	e.tag(Uint32, 2*wordBytes)
	e.words(v.flags, 0)
	sizesBytes := int64(wordBytes * len(v.sizes))
	e.tag(Int32, sizesBytes)
	for _, size := range v.sizes {
		e.words(uint32(size))
	}
	e.pad(sizesBytes)
	e.element(Int8, []byte(name))
	v.contents(e)
}
