package arrayfile

import (
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

func TestOctaveTextTypes(t *testing.T) {
	for name, want := range map[string]Array{
		"D":    {Rows: 2, Cols: 3, Data: []float64{1, 0, 0, 0, 1, 0}},
		"flag": {Rows: 1, Cols: 1, Data: []float64{1}},
		"one":  {Rows: 1, Cols: 1, Data: []float64{-3}},
		"z":    {Rows: 1, Cols: 1, Data: []float64{1, 2}, Complex: true},
		"k":    {Rows: 1, Cols: 1, Data: []float64{3}}, // the function handle f holds a k too
	} {
		checkArray(t, octaveText+":"+name, want)
	}
	checkArray(t, "testdata/matrix/octave.txt:A", sampleA)
	for name, want := range map[string]string{"R": "save -v7", "f": "an object", "label": "is text", "B": "no variable is named"} {
		if _, err := ReadMatrix(octaveText + ":" + name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", name, err, want)
		}
	}
}

func TestOctaveTextRefusals(t *testing.T) {
	const heading = "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n"
	inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{
		{heading + " 1 2\n", "truncated"},
		{heading + " 1 2\n 3\n", "line 6 has 1 values"},
		{heading + " 1 2\n 3 4\n 5 6\n", "line 7 is beyond"},
		{heading + " 1 2\n 3 NaN\n", "not a finite number"},
		{"9 9\n" + heading + " 1 2\n 3 4\n", "line 1 stands above"},
		{"# name: S\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n3 1 1\n", "not a place"},
		{"# name: c\n# type: cell\n# rows: 2000000000\n# columns: 2\n", "lacks some of its members"},
		{strings.Repeat("# name: c\n# type: cell\n# rows: 1\n# columns: 1\n", 100), "nested"},
	})
}

func FuzzOctaveText(f *testing.F) { fuzzVariables(f, listOctave, inputtest.ContentsOf(f, octaveText)) }
