package table

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"
)

// An Array is a NumPy array of float64 or complex128 in C order.
type Array struct {
	Shape []int
	// Data has each entry of a complex array as its real part and then its imaginary part.
	Data    []float64
	Complex bool
}

// Version 1.0 of the .npy format.
const (
	npyMagic       = "\x93NUMPY\x01\x00"
	npyLengthBytes = 2  // hold the length of the header
	npyAlignment   = 64 // of the data, so that it can be mapped into memory
)

// Write writes the array in version 1.0 of the .npy format.
func (a Array) Write(w io.Writer) error {
	var shape strings.Builder
	for _, size := range a.Shape {
		fmt.Fprintf(&shape, "%d,", size)
	}
	dtype := "<f8"
	if a.Complex {
		dtype = "<c16"
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, &shape)
	unpadded := len(npyMagic) + npyLengthBytes + len(header)
	header += strings.Repeat(" ", npyAlignment-1-unpadded%npyAlignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(npyMagic), uint16(len(header)))
	if _, err := w.Write(append(start, header...)); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, a.Data)
}
