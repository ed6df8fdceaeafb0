package arrayfile

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
)

var (
	sampleA = Array{Rows: 2, Cols: 3, Data: []float64{1.5, -2, 0.25, 0, 4, -0.125}}
	sampleZ = Array{Rows: 2, Cols: 3, Data: []float64{1.5, 0.5, -2, -4, 0.25, 3, 0, -0.25, 4, 8, -0.125, 0}, Complex: true}
)

func checkArray(t *testing.T, reference string, want Array) {
	t.Helper()
	a, err := ReadMatrix(reference)
	if err != nil || a.Rows != want.Rows || a.Cols != want.Cols || a.Complex != want.Complex || a.Single != want.Single || !slices.Equal(a.Data, want.Data) {
		t.Errorf("%s gave %+v and %v, want %+v", reference, a, err, want)
	}
}

// Octave and NumPy wrote these files. All have A and Z, and a vector y.
const (
	version4   = "testdata/variables/octave-v4.mat"
	version6   = "testdata/variables/octave-v6.mat"
	version7   = "testdata/variables/octave-v7.mat"
	octaveText = "testdata/variables/octave.txt"
	archive    = "testdata/variables/numpy.npz"
)

func TestVariablesByName(t *testing.T) {
	for _, c := range []struct {
		files, names []string
		want         Array
	}{
		{[]string{version4, version6, version7, octaveText, archive}, []string{"A"}, sampleA},
		{[]string{version4, version6, version7, octaveText, archive}, []string{"Z"}, sampleZ},
		{[]string{version4, version6, version7, octaveText}, []string{"S"}, sampleA},
		{[]string{version4, version6, version7, octaveText}, []string{"SZ"}, sampleZ},
		{[]string{version6, version7, octaveText}, []string{"s.inner.A", "s.inner", "s", "c{2}", "nodes(2).A"}, sampleA},
		{[]string{version6, version7, octaveText}, []string{"SL"}, Array{Rows: 2, Cols: 3, Data: []float64{1, 1, 1, 1, 1, 1}}},
		{[]string{version6, version7, octaveText, archive}, []string{"F"}, Array{Rows: 2, Cols: 3, Data: sampleA.Data, Single: true}},
		{[]string{version6, version7, octaveText, archive}, []string{"I"}, Array{Rows: 2, Cols: 3, Data: []float64{12, -16, 2, 0, 32, -1}}},
		{[]string{version6, version7, octaveText, archive}, []string{"L"}, Array{Rows: 2, Cols: 3, Data: []float64{1, 0, 1, 0, 1, 0}}},
	} {
		for _, file := range c.files {
			for _, name := range c.names {
				checkArray(t, file+":"+name, c.want)
			}
		}
	}
}

func TestSubscripts(t *testing.T) {
	twiceA := Array{Rows: 2, Cols: 3, Data: []float64{3, -4, 0.5, 0, 8, -0.25}}
	for _, file := range []string{"testdata/variables/subscripts.mat", octaveText} {
		// grid = {1, A; Z, 2*A; 'text', A}, and sites = struct('A', {1, A; 2*A, 3}).
		for name, want := range map[string]Array{
			"grid{2,1}": sampleZ, "grid{1, 2}": sampleA, "grid{2,2,1}": twiceA, "grid{5}": twiceA,
			"pages{2,1,2}": sampleA, "pages{2,2}": sampleA, "sites(1,2).A": sampleA, "sites(2,1)": twiceA,
		} {
			checkArray(t, file+":"+name, want)
		}
		for _, name := range []string{"grid{4,1}", "grid{1,3}", "grid{0,2}", "grid{1,1,2}", "grid(2,1)"} {
			if _, err := ReadMatrix(file + ":" + name); err == nil || !strings.Contains(err.Error(), "no variable is named") {
				t.Errorf("%s gave %v", name, err)
			}
		}
	}
	checkArray(t, version7+":s(1).inner.A", sampleA)
}

func TestTheLastCopyOfAVariableIsTaken(t *testing.T) {
	// These are the values that scipy.io.loadmat gives.
	checkArray(t, "testdata/variables/appended.mat:A", Array{Rows: 3, Cols: 4, Data: []float64{2, 4, 6, 8, 10, -12, 14, 16, 18, 20, 0, 24}})
	scalar := func(name string, value float64) string {
		return mat5Array(little, name, 6, []int32{1, 1}, mat5Element(little, 9, []float64{value}))
	}
	longer := mat5Array(little, "c", 1, []int32{1, 2}, scalar("", 1), scalar("", 2))
	shorter := mat5Array(little, "c", 1, []int32{1, 1}, scalar("", 7))
	for _, file := range []string{
		mat5File(little, longer, shorter),
		zipOf(t, "c", npyOf(t, "<f8", []int{1}, []float64{1}), "c", npyOf(t, "<f8", []int{1}, []float64{7})),
		"# name: c\n# type: scalar\n1\n\n\n# name: c\n# type: scalar\n7\n",
	} {
		a, err := ReadMatrix(inputtest.Save(t, file) + ":c")
		if err != nil || !slices.Equal(a.Data, []float64{7}) || !strings.Contains(strings.Join(a.Notes, ""), "took the last") {
			t.Errorf("%.20q gave %+v and %v", file, a, err)
		}
	}
}

func TestEachProgramStacksInItsOwnWay(t *testing.T) {
	for _, file := range []string{version7, octaveText, archive} {
		stack, err := readStack(file)
		if err != nil || len(stack) != 3 || !slices.Equal(stack[1].Data, []float64{5, 6, 7, 8}) {
			t.Errorf("%s gave %+v and %v", file, stack, err)
		}
	}
	wrongWay := mat5File(little, mat5Array(little, "W", 6, []int32{3, 2, 2}, mat5Element(little, 2, make([]uint8, 12))))
	inputtest.CheckRefusals(t, readStack, []inputtest.Refusal{{wrongWay, "W(:,:,k)"}})
}

func TestChoiceOfVariable(t *testing.T) {
	vector := func(size int) string { return npyOf(t, "<f8", []int{size}, make([]float64, size)) }
	problem := inputtest.Save(t, zipOf(t, "A", npyOf(t, "<f8", []int{2, 3}, sampleA.Data), "x", vector(3), "y", vector(2), "noise", vector(2), "z", vector(4), "n", vector(1)))
	a, err := ReadMatrixWithin(problem, input.Unlimited)
	if err != nil || a.Cols != 3 || !strings.Contains(strings.Join(a.Notes, ""), "took A (2×3), the only matrix") {
		t.Errorf("the matrix is %+v, with %v", a, err)
	}
	x, err := ReadVectorWithin(problem, 3, input.Unlimited)
	if err != nil || !strings.Contains(strings.Join(x.Notes, ""), "took x (3), the only vector of 3 entries") {
		t.Errorf("the vector is %+v, with %v", x, err)
	}
	for _, c := range []struct {
		reference string
		length    int
		want      string
	}{
		{problem, 2, "could be meant: y (2), noise (2);"},
		{problem, 5, "no vector of 5 entries among x (3), y (2)"},
		{problem + ":Y", 2, `no variable is named "Y"; the file has A (2×3), x (3)`},
		{problem + ":A", 6, "one row or one column"},
		{version7 + ":label", 2, "is text"},
		{version7 + ":s.none", 2, "shape [0 0]"},
		{archive + ":label", 2, `dtype "<U4"`},
		{"testdata/matrix/float64.npy:A", 2, "give the path alone"},
	} {
		if _, err := ReadVectorWithin(c.reference, c.length, input.Unlimited); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gave %v, want %q", c.reference, err, c.want)
		}
	}
}

func TestAnExistingPathWins(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a:b.mat")
	if os.WriteFile(path, []byte(inputtest.ContentsOf(t, version7)), 0o600) != nil || os.WriteFile(path+":Z", []byte("7\n"), 0o600) != nil {
		t.Skip("a name cannot hold a colon here")
	}
	checkArray(t, path+":A", sampleA)
	checkArray(t, path+":Z", Array{Rows: 1, Cols: 1, Data: []float64{7}})
	if input.FileOf(path+":A") != path || input.FileOf(path+":Z") != path+":Z" {
		t.Errorf("the files are %s and %s", input.FileOf(path+":A"), input.FileOf(path+":Z"))
	}
}

// A file that is cut anywhere, or has a compressed byte changed, must not give other numbers.
func TestDamageIsNoticed(t *testing.T) {
	for _, path := range []string{"testdata/matrix/scipy.mat", "testdata/matrix/scipy-csr.npz", "testdata/matrix/with-a-scalar.npz"} {
		whole := inputtest.ContentsOf(t, path)
		for at := len("MATLAB 5.0 MAT-file"); at < len(whole); at++ {
			changed := whole[:at] + string([]byte{whole[at] ^ 0x10}) + whole[at+1:]
			for _, file := range []string{whole[:at], changed} {
				a, err := onlyArray(parseArrays(inputtest.InMemory(file), requireMatrix(), new(input.Notes)))
				if err == nil && (file != changed || !slices.Equal(a.Data, sampleA.Data)) {
					t.Errorf("%s, damaged at byte %d, gave %+v", path, at, a)
				}
			}
		}
	}
}

func TestSmallFilesOfLargeArraysAreCheckedForMemory(t *testing.T) {
	const side, bound = 2000, 1 << 24
	zeros := make([]uint8, side*side)
	for _, file := range []string{
		"%%MatrixMarket matrix coordinate real general\n2000 2000 1\n1 1 1\n",
		zipOf(t, "A", npyOf(t, "|u1", []int{side, side}, zeros)),
		mat5File(little, mat5Compressed(t, little, mat5Array(little, "A", 6, []int32{side, side}, mat5Element(little, 2, zeros)))),
	} {
		path := inputtest.Save(t, file)
		var err error
		taken := inputtest.AllocatedBy(func() { _, err = ReadMatrixWithin(path, bound) })
		if !errors.As(err, new(*input.MemoryError)) || taken > scanBytes {
			t.Errorf("%.20q gave %v after taking %g bytes", file, err, taken)
		}
	}
}

func TestFormatsWithNoReader(t *testing.T) {
	cases := []inputtest.Refusal{
		{"MATLAB 7.3 MAT-file" + strings.Repeat("\x00", 493) + "\x89HDF", "version 7.3, which is HDF5 and is not read; save it again with save -v7"},
		{"Octave-1-L\x00", "save -v7"},
		{"\x1f\x8b\x08\x00", "decompress"},
	}
	inputtest.CheckRefusals(t, ReadMatrix, cases)
}

// fuzzVariables checks that whatever a file's variables give is a finite stack of its stated shape.
func fuzzVariables(f *testing.F, list func(input.Source) ([]variable, error), seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, contents []byte) {
		s := inputtest.InMemory(string(contents))
		variables, _ := list(s)
		for _, v := range sliceutil.Filter(variables, func(v variable) bool { return v.readErr == nil }) {
			stack, _ := v.read(s, requireStack(1<<12), new(input.Notes))
			for _, a := range stack {
				if a.Rows < 1 || a.Cols < 1 || len(a.Data) != v.parts()*a.Rows*a.Cols || !sliceutil.All(a.Data, isFinite) {
					t.Fatalf("accepted %+v", a)
				}
			}
		}
	})
}
