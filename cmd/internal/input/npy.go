package input

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
)

func isNPY(contents []byte) bool { return bytes.HasPrefix(contents, npy.Magic[:]) }

// parseNPY reads a NumPy array of at most limit entries.
func parseNPY(contents []byte, limit int) (Array, error) {
	body := bytes.NewReader(contents)
	header, err := readNPYHeader(contents, body)
	if err != nil {
		return Array{}, err
	}
	descr := header.Descr
	code := strings.Trim(descr.Type, `'"`)
	size, decode := npyDecoder(code)
	if decode == nil {
		return Array{}, fmt.Errorf("the array has dtype %s, but real numbers are needed; save it with .astype(float)", quote(code))
	}
	if len(descr.Shape) > 2 || slices.ContainsFunc(descr.Shape, func(n int) bool { return n < 1 }) {
		return Array{}, fmt.Errorf("the array has shape %v, but a vector or a matrix with entries is needed; reshape it", descr.Shape)
	}
	shape := slices.Concat(descr.Shape, []int{1, 1})
	a := Array{Rows: shape[0], Cols: shape[1], Single: strings.HasSuffix(code, "f4")}
	if a.Cols > limit/a.Rows {
		return Array{}, fmt.Errorf("an array of %d×%d is over the limit of %d entries", a.Rows, a.Cols, limit)
	}
	data := contents[len(contents)-body.Len():]
	if want := int64(a.Rows*a.Cols) * int64(size); int64(len(data)) != want {
		return Array{}, fmt.Errorf("an array of %d×%d takes %d bytes, but the file has %d, so it is truncated or holds more than one array; save it again",
			a.Rows, a.Cols, want, len(data))
	}

	a.Data = make([]float64, a.Rows*a.Cols)
	for k := range a.Data {
		i, j := k/a.Cols, k%a.Cols
		stored := k
		if descr.Fortran {
			stored = j*a.Rows + i
		}
		a.Data[k] = decode(data[stored*size:])
		if math.IsNaN(a.Data[k]) || math.IsInf(a.Data[k], 0) {
			return Array{}, fmt.Errorf("row %d, column %d: %g is not a finite number; replace it", i+1, j+1, a.Data[k])
		}
	}
	return a, nil
}

// readNPYHeader leaves body at the start of the data. It guards npyio, which
// allocates whatever length a header claims and panics on a damaged one.
func readNPYHeader(contents []byte, body *bytes.Reader) (header npy.Header, err error) {
	damaged := errors.New("the .npy header is damaged or truncated; save the array again with numpy.save")
	const version, length = 6, 8 // offsets
	if len(contents) < length+4 || contents[version] > 1 && binary.LittleEndian.Uint32(contents[length:]) > math.MaxUint16 {
		return header, damaged
	}
	defer func() {
		if recover() != nil {
			err = damaged
		}
	}()
	reader, err := npy.NewReader(body)
	if err != nil {
		return header, damaged
	}
	return reader.Header, nil
}

// npyDecoder returns the size and the reader of one entry of a dtype such as
// "<f8", or nil if it is not a real number. Decoding here avoids npyio's second
// copy of the data.
func npyDecoder(code string) (size int, decode func([]byte) float64) {
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(code, ">") {
		order = binary.BigEndian
	}
	switch strings.TrimLeft(code, "<>|") {
	case "f8":
		return 8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }
	case "f4":
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	case "i8":
		return 8, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }
	case "i4":
		return 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }
	case "i2":
		return 2, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }
	case "i1":
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case "u8":
		return 8, func(b []byte) float64 { return float64(order.Uint64(b)) }
	case "u4":
		return 4, func(b []byte) float64 { return float64(order.Uint32(b)) }
	case "u2":
		return 2, func(b []byte) float64 { return float64(order.Uint16(b)) }
	case "u1", "b1":
		return 1, func(b []byte) float64 { return float64(b[0]) }
	}
	return 0, nil
}
