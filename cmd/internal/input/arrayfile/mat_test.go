package arrayfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"math"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

// These files are built from the numbers in MathWorks' description of the format,
// and not from the constants of package matfile.

var little, big binary.ByteOrder = binary.LittleEndian, binary.BigEndian

func packed[T any](order binary.ByteOrder, values ...T) string {
	data, _ := binary.Append(nil, order, values) // of numbers, which cannot fail
	return string(data)
}

func mat5Element[T any](order binary.ByteOrder, kind uint32, values []T) string {
	data := packed(order, values...)
	if len(data) > 0 && len(data) <= 4 {
		return packed(order, uint32(len(data))<<16|kind) + data + strings.Repeat("\x00", 4-len(data))
	}
	return packed(order, kind, uint32(len(data))) + data + strings.Repeat("\x00", -len(data)&7)
}

func mat5Array(order binary.ByteOrder, name string, flags uint32, sizes []int32, contents ...string) string {
	header := mat5Element(order, 6, []uint32{flags, 0}) + mat5Element(order, 5, sizes) + mat5Element(order, 1, []byte(name))
	return mat5Element(order, 14, []byte(header+strings.Join(contents, "")))
}

func mat5Compressed(tb testing.TB, order binary.ByteOrder, array string) string {
	tb.Helper()
	var stream bytes.Buffer
	w := zlib.NewWriter(&stream)
	_, err := w.Write([]byte(array))
	if err := errors.Join(err, w.Close()); err != nil {
		tb.Fatal(err)
	}
	return packed(order, 15, uint32(stream.Len())) + stream.String()
}

func mat5File(order binary.ByteOrder, arrays ...string) string {
	return "MATLAB 5.0 MAT-file" + strings.Repeat(" ", 105) + packed[uint16](order, 0x0100, 0x4d49) + strings.Join(arrays, "")
}

func TestMATAsMATLABWritesIt(t *testing.T) {
	for _, order := range []binary.ByteOrder{little, big} {
		// Doubles that are whole are stored in fewer bytes, each part in its own way.
		narrowed := mat5Array(order, "Z", 0x800|6, []int32{1, 2}, mat5Element(order, 2, []uint8{1, 200}), mat5Element(order, 3, []int16{-300, 4}))
		logical := mat5Array(order, "L", 0x200|5, []int32{2, 2},
			mat5Element(order, 5, []int32{1, 0}), mat5Element(order, 5, []int32{0, 1, 2}), mat5Element(order, 9, []uint8{1, 1}))
		object := mat5Element(order, 14, []byte(mat5Element(order, 6, []uint32{17, 0})+mat5Element(order, 1, []byte("G"))+mat5Element(order, 1, []byte("MCOS"))))
		store := mat5Array(order, "", 9, []int32{1, 8}, mat5Element(order, 2, make([]uint8, 8)))
		path := inputtest.Save(t, mat5File(order, mat5Compressed(t, order, narrowed), logical, object, store))
		checkArray(t, path+":Z", Array{Rows: 1, Cols: 2, Data: []float64{1, -300, 200, 4}, Complex: true})
		checkArray(t, path+":L", Array{Rows: 2, Cols: 2, Data: []float64{0, 1, 1, 0}})
		inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{{mat5File(order, object, store), "adjacency(G)"}})
	}
	version4 := packed[int32](big, 1030, 2, 2, 0, 2) + "A\x00" + packed[int16](big, 1, -2, 3, 4)
	checkArray(t, inputtest.Save(t, version4), Array{Rows: 2, Cols: 2, Data: []float64{1, 3, -2, 4}})
}

func TestMATRefusals(t *testing.T) {
	doubles := func(values ...float64) string { return mat5Element(little, 9, values) }
	indices := func(values ...int32) string { return mat5Element(little, 5, values) }
	square := []int32{2, 2}
	good := mat5Array(little, "A", 6, square, doubles(1, 2, 3, 4))
	claim := func(bytes uint32) string { return mat5Compressed(t, little, packed(little, 14, bytes)+good[8:]) }
	nested := good
	for range maxMATDepth + 1 {
		nested = mat5Array(little, "c", 1, []int32{1, 1}, nested)
	}
	inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{
		{mat5File(little), "no variables"},
		{mat5File(little, mat5Array(little, "A", 6, square, doubles(1, 2, math.NaN(), 4))), "variable A: row 1, column 2: NaN"},
		{mat5File(little, mat5Array(little, "A", 6, square, doubles(1, 2, 3))), "do not match its shape"},
		{mat5File(little, mat5Array(little, "A", 6, []int32{1 << 14, 1 << 14}, doubles(1))), "do not match its shape"},
		{mat5File(little, mat5Array(little, "A", 6, square, doubles(1, 2, 3, 4), doubles(1, 2, 3, 4))), "more parts"},
		{mat5File(little, mat5Array(little, "A", 5, square, indices(0, 2), indices(0, 1, 2), doubles(1, 1))), "index from 0 to 1"},
		{mat5File(little, mat5Array(little, "A", 5, square, indices(0, 1), indices(0, 2, 1), doubles(1, 1))), "index from 2"},
		{mat5File(little, mat5Array(little, "A", 5, []int32{1 << 30, 1}, indices(), indices(0, 0), doubles())), "over the limit"},
		{mat5File(little, claim(1<<31)), "after decompression"},
		{mat5File(little, claim(1<<29)), "cannot hold"},
		{mat5File(little, mat5Compressed(t, little, good+good)), "damaged"},
		{mat5File(little, nested), "deeply nested"},
		{mat5File(little, strings.Repeat(good, maxVariables+1)), "variables; save only"},
		{inputtest.ContentsOf(t, version4)[:60], "truncated"},
	})
}

func FuzzMAT4(f *testing.F) { fuzzVariables(f, listMAT4, inputtest.ContentsOf(f, version4)) }

func FuzzMAT5(f *testing.F) {
	list := func(s input.Source) ([]variable, error) {
		variables, _, err := listVariables(s)
		return variables, err
	}
	fuzzVariables(f, list, inputtest.ContentsOf(f, version6), inputtest.ContentsOf(f, version7), inputtest.ContentsOf(f, "testdata/matrix/scipy.mat"))
}
