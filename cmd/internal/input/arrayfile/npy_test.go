package arrayfile

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

// npyFile makes a file of the given major version, with no padding.
func npyFile[T float64 | float32 | uint16](t *testing.T, major byte, dictionary string, values ...T) string {
	t.Helper()
	file := append([]byte(npyMagic), major, 0)
	if major == 1 {
		file = binary.LittleEndian.AppendUint16(file, uint16(len(dictionary)))
	} else {
		file = binary.LittleEndian.AppendUint32(file, uint32(len(dictionary)))
	}
	file, err := binary.Append(append(file, dictionary...), binary.LittleEndian, values)
	if err != nil {
		t.Fatal(err)
	}
	return string(file)
}

func TestNPYHeaderSpellings(t *testing.T) {
	want := []float64{1.5, -2, 0.25, 0, 4, -0.125}
	for _, dictionary := range []string{
		"{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3)}   \n",
		`{"shape":(2,3,),"descr":"<f8","fortran_order":False,}`,
		"{ u'fortran_order' :\tFalse ,\n u'shape' : ( 2L , 3L ) , u'descr' : u'<f8' }\n",
		"{'descr': '=d', 'fortran_order': False, 'shape': (2, 3), }",
		"{'descr': 'float64', 'fortran_order': False, 'shape': (2, 3), }",
	} {
		for major := byte(1); major <= 3; major++ {
			a, err := ReadMatrix(inputtest.Save(t, npyFile(t, major, dictionary, want...)))
			if err != nil || a.Rows != 2 || !slices.Equal(a.Data, want) {
				t.Errorf("%q in format %d gave %+v and %v", dictionary, major, a, err)
			}
		}
	}
	inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{
		{npyFile(t, 4, "{'descr': '<f8', 'fortran_order': False, 'shape': (1,)}", 1.0), "format 4.0"},
		{npyFile(t, 1, "{'descr': '<f8', 'shape': (1,)}", 1.0), "damaged"},
		{npyFile(t, 1, "{'descr': '<f8', 'fortran_order': 'False', 'shape': (1,)}", 1.0), "damaged"},
		{npyFile(t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (-1,)}", 1.0), "damaged"},
		{npyFile(t, 1, "{'descr': [('x', '<f8')], 'fortran_order': False, 'shape': (1,)}", 1.0), "named fields"},
		{npyFile[uint16](t, 1, "{'descr': '<f2', 'fortran_order': False, 'shape': (1,)}", 0x7c00), "+Inf"},
	})
}

func TestFloat16(t *testing.T) {
	file := npyFile[uint16](t, 1, "{'descr': '<f2', 'fortran_order': False, 'shape': (5,)}", 0x3c00, 0xc100, 0x7bff, 0x0001, 0x0400)
	a, err := readVector(inputtest.Save(t, file))
	if err != nil || !a.Single || !slices.Equal(a.Data, []float64{1, -2.5, 65504, 0x1p-24, 0x1p-14}) {
		t.Errorf("got %+v and %v", a, err)
	}
}

func TestReadStack(t *testing.T) {
	for _, file := range []string{
		npyFile[float64](t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2, 3)}", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12),
		npyFile[float64](t, 1, "{'descr': '<f8', 'fortran_order': True, 'shape': (2, 2, 3)}", 1, 7, 4, 10, 2, 8, 5, 11, 3, 9, 6, 12),
	} {
		stack, err := readStack(inputtest.Save(t, file))
		if err != nil || len(stack) != 2 || stack[1].Rows != 2 || !slices.Equal(stack[1].Data, []float64{7, 8, 9, 10, 11, 12}) {
			t.Errorf("got %+v and %v", stack, err)
		}
	}
	stack, err := readStack(inputtest.Save(t, "a,b\n0.5,1\n0.5,0\n"))
	if err != nil || len(stack) != 1 || !slices.Equal(stack[0].Data, []float64{0.5, 1, 0.5, 0}) || len(stack[0].Notes) != 1 {
		t.Errorf("text gave %+v and %v", stack, err)
	}
	inputtest.CheckRefusals(t, readStack, []inputtest.Refusal{
		{npyFile(t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 1, 1)}", 1, math.NaN()), "matrix 2, row 1, column 1"},
		{npyFile(t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (1, 1, 1, 1)}", 1.0), "shape [1 1 1 1]"},
	})
}

func TestReadMatrixWithin(t *testing.T) {
	const (
		entries = 600 * 500
		result  = 8 * entries
	)
	for _, file := range []string{
		npyFile(t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (600, 500)}", make([]float64, entries)...),
		strings.Repeat(strings.Repeat("1.5 ", 500)+"\n", 600),
	} {
		path := inputtest.Save(t, file)
		var err error
		taken := inputtest.AllocatedBy(func() { _, err = ReadMatrixWithin(path, result) })
		var tooLarge *input.MemoryError
		if !errors.As(err, &tooLarge) || tooLarge.Available != result || tooLarge.Need > 4*result || taken > result/10 {
			t.Fatalf("got %v after taking %g bytes", err, taken)
		}
		a, err := ReadMatrixWithin(path, tooLarge.Need)
		if err != nil || len(a.Data) != entries {
			t.Errorf("with the memory that it asked for: %d entries and %v", len(a.Data), err)
		}
	}
}
