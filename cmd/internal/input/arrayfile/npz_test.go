package arrayfile

import (
	"archive/zip"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
)

func npyOf[T any](tb testing.TB, dtype string, sizes []int, values []T) string {
	tb.Helper()
	shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(sizes), "[]"), " ", ",")
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s)}", dtype, shape)
	return npyMagic + "\x01\x00" + packed(little, uint16(len(header))) + header + packed(little, values...)
}

// zipOf takes each array's name and then its file.
func zipOf(tb testing.TB, members ...string) string {
	tb.Helper()
	var file strings.Builder
	w := zip.NewWriter(&file)
	for member := range slices.Chunk(members, 2) {
		contents, err := w.Create(member[0] + ".npy")
		if err == nil {
			_, err = io.WriteString(contents, member[1])
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		tb.Fatal(err)
	}
	return file.String()
}

func indicesOf(tb testing.TB, values ...int32) string {
	tb.Helper()
	return npyOf(tb, "<i4", []int{len(values)}, values)
}

// sparseOf makes a 2×2 matrix with the terms 1+2i, 3+4i and 5+6i.
func sparseOf(tb testing.TB, format string, indices ...string) string {
	tb.Helper()
	common := []string{
		"format", npyOf(tb, "<U3", nil, []rune(format)), "shape", indicesOf(tb, 2, 2),
		"data", npyOf(tb, "<c16", []int{3}, []float64{1, 2, 3, 4, 5, 6}),
	}
	return zipOf(tb, append(common, indices...)...)
}

func TestSparseTermsAreSummed(t *testing.T) {
	for _, file := range []string{
		sparseOf(t, "coo", "row", indicesOf(t, 0, 0, 1), "col", indicesOf(t, 1, 1, 0)),
		sparseOf(t, "coo", "coords", npyOf(t, "<i4", []int{2, 3}, []int32{0, 0, 1, 1, 1, 0})),
		sparseOf(t, "csr", "indptr", indicesOf(t, 0, 2, 3), "indices", indicesOf(t, 1, 1, 0)),
	} {
		checkArray(t, inputtest.Save(t, file), Array{Rows: 2, Cols: 2, Data: []float64{0, 0, 4, 6, 5, 6, 0, 0}, Complex: true})
	}
}

func TestNPZRefusals(t *testing.T) {
	claim := func(header zip.FileHeader) string {
		var file strings.Builder
		w := zip.NewWriter(&file)
		if _, err := w.CreateRaw(&header); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		return file.String()
	}
	inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{
		{sparseOf(t, "dia"), `"dia" format, which is not read; save its .tocsr()`},
		{sparseOf(t, "csr", "indptr", indicesOf(t, 0, 2, 3)), "indices: the file is damaged"},
		{sparseOf(t, "csc", "indptr", indicesOf(t, 0, 3), "indices", indicesOf(t, 1, 1, 0)), "do not match"},
		{sparseOf(t, "coo", "row", indicesOf(t, 0, 0, 1, 1), "col", indicesOf(t, 1, 1, 0, 0)), "do not match"},
		{sparseOf(t, "coo", "row", indicesOf(t, 0, 0, -1), "col", indicesOf(t, 1, 1, 0)), "index from 0 to 1"},
		{zipOf(t, "A", npyOf(t, "|O", []int{1}, []byte("pickle"))), "numbers are needed"},
		{zipOf(t, "A", "text"), "A.npy: the .npy header"},
		{claim(zip.FileHeader{Name: "xl/workbook.xml"}), "workbook"},
		{claim(zip.FileHeader{Name: "A.npy", UncompressedSize64: 1 << 40}), "after decompression"},
		{claim(zip.FileHeader{Name: "A.npy", UncompressedSize64: 1 << 29}), "cannot hold"},
		{claim(zip.FileHeader{Name: "A.npy", Method: 14}), "savez_compressed"},
	})
}

// The members are fuzzed, and not the archive, whose checksums would stop nearly every change.
func FuzzSparseNPZ(f *testing.F) {
	f.Add("csr", indicesOf(f, 0, 2, 3), indicesOf(f, 1, 1, 0))
	f.Add("coo", indicesOf(f, 0, 0, 1), indicesOf(f, 1, 1, 0))
	f.Fuzz(func(t *testing.T, format, first, second string) {
		file := sparseOf(t, format, "indptr", first, "indices", second, "row", first, "col", second)
		a, err := onlyArray(parseArrays(inputtest.InMemory(file), requireMatrix(), new(input.Notes)))
		if err == nil && (len(a.Data) != 8 || !sliceutil.All(a.Data, isFinite)) {
			t.Fatalf("accepted %+v", a)
		}
	})
}

func FuzzNPZ(f *testing.F) {
	fuzzVariables(f, listNPZ, inputtest.ContentsOf(f, archive), inputtest.ContentsOf(f, "testdata/matrix/scipy-csc.npz"), inputtest.ContentsOf(f, "testdata/matrix/with-a-scalar.npz"))
}
