package table

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"
)

// An Array is a NumPy array of float64 in C order.
type Array struct {
	Shape []int
	Data  []float64
}

// Write writes the array in version 1.0 of the .npy format. npyio is not used
// because it takes a shape from a Go type, and this one is known only at run time.
func (a Array) Write(w io.Writer) error {
	var shape strings.Builder
	for _, size := range a.Shape {
		fmt.Fprintf(&shape, "%d,", size)
	}
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s), }", &shape)
	header += strings.Repeat(" ", alignment-1-(len(magic)+2+len(header))%alignment) + "\n"
	if _, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header))), header...)); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, a.Data)
}
