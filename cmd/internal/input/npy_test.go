package input

import (
	"encoding/binary"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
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
			a, err := ReadMatrix(save(t, npyFile(t, major, dictionary, want...)))
			if err != nil || a.Rows != 2 || !slices.Equal(a.Data, want) {
				t.Errorf("%q in format %d gave %+v and %v", dictionary, major, a, err)
			}
		}
	}
	checkRefusals(t, ReadMatrix, []refusal{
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
	a, err := readVector(save(t, file))
	if err != nil || !a.Single || !slices.Equal(a.Data, []float64{1, -2.5, 65504, 0x1p-24, 0x1p-14}) {
		t.Errorf("got %+v and %v", a, err)
	}
}

func TestReadStack(t *testing.T) {
	for _, file := range []string{
		npyFile[float64](t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2, 3)}", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12),
		npyFile[float64](t, 1, "{'descr': '<f8', 'fortran_order': True, 'shape': (2, 2, 3)}", 1, 7, 4, 10, 2, 8, 5, 11, 3, 9, 6, 12),
	} {
		stack, err := readStack(save(t, file))
		if err != nil || len(stack) != 2 || stack[1].Rows != 2 || !slices.Equal(stack[1].Data, []float64{7, 8, 9, 10, 11, 12}) {
			t.Errorf("got %+v and %v", stack, err)
		}
	}
	stack, err := readStack(save(t, "a,b\n0.5,1\n0.5,0\n"))
	if err != nil || len(stack) != 1 || !slices.Equal(stack[0].Data, []float64{0.5, 1, 0.5, 0}) || len(stack[0].Notes) != 1 {
		t.Errorf("text gave %+v and %v", stack, err)
	}
	checkRefusals(t, readStack, []refusal{
		{npyFile(t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 1, 1)}", 1, math.NaN()), "matrix 2, row 1, column 1"},
		{npyFile(t, 1, "{'descr': '<f8', 'fortran_order': False, 'shape': (1, 1, 1, 1)}", 1.0), "shape [1 1 1 1]"},
	})
}

// allocatedBy returns the bytes that f allocates, whether or not it keeps them.
func allocatedBy(f func()) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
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
		path := save(t, file)
		var err error
		taken := allocatedBy(func() { _, err = ReadMatrixWithin(path, result) })
		var tooLarge *MemoryError
		if !errors.As(err, &tooLarge) || tooLarge.Available != result || tooLarge.Need > 4*result || taken > result/10 {
			t.Fatalf("got %v after taking %g bytes", err, taken)
		}
		a, err := ReadMatrixWithin(path, tooLarge.Need)
		if err != nil || len(a.Data) != entries {
			t.Errorf("with the memory that it asked for: %d entries and %v", len(a.Data), err)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestStreams(t *testing.T) {
	const limit = 16 * blockBytes
	var err error
	taken := allocatedBy(func() { _, err = readStream(endless{}, limit, unlimited) })
	if !errors.Is(err, errTooLarge) || taken > 1.1*limit {
		t.Errorf("an endless stream gave %v after %g bytes", err, taken)
	}
	if _, err := readStream(endless{}, limit, limit/2); !errors.As(err, new(*MemoryError)) {
		t.Errorf("an endless stream within a bound gave %v", err)
	}
	text := strings.Repeat("0123456", blockBytes/3)
	s, err := readStream(strings.NewReader(text), limit, unlimited)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := s.contents(); err != nil || got != text {
		t.Errorf("a stream of %d bytes came back with %d, and %v", len(text), len(got), err)
	}
}
