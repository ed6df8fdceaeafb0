package arrayfile

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

const banner = "%%MatrixMarket matrix "

var marketForms = map[string][]float64{
	banner + "array real symmetric\n2 2\n1\n2\n3\n":                                        {1, 2, 2, 3},
	banner + "array integer skew-symmetric\n3 3\n1\n2\n3\n":                                {0, -1, -2, 1, 0, -3, 2, 3, 0},
	banner + "array complex hermitian\n2 2\n1 0\n2 3\n4 0\n":                               {1, 0, 2, -3, 2, 3, 4, 0},
	banner + "coordinate complex symmetric\n2 2 1\n2 1 2 3\n":                              {0, 0, 2, 3, 2, 3, 0, 0},
	banner + "coordinate complex skew-symmetric\n2 2 1\n2 1 2 3\n":                         {0, 0, -2, -3, 2, 3, 0, 0},
	banner + "coordinate pattern symmetric\n2 2 2\n1 1\n1 2\n":                             {1, 1, 1, 0},
	banner + "coordinate real general\n2 2 3\n1 2 1.5\n1 2 1D0\n2 2 0\n":                   {0, 2.5, 0, 0},
	"\ufeff%matrixmarket MATRIX Array Real General\r% a note\r\r 2\t2\r1\r\r2\r3\r\n4\x1a": {1, 3, 2, 4},
}

func TestMatrixMarket(t *testing.T) {
	for file, want := range marketForms {
		a, err := ReadMatrix(inputtest.Save(t, file))
		if err != nil || a.Rows != a.Cols || !slices.Equal(a.Data, want) || a.Complex != strings.Contains(file, "complex") {
			t.Errorf("%q gave %+v and %v", file, a, err)
		}
	}
	const coordinates = banner + "coordinate real general\n"
	inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{
		{"Title\n" + coordinates + "2 2 1\n1 1 1\n", "line 1 stands above"},
		{banner + "array pattern general\n1 1\n", "banner"},
		{coordinates + "2 2\n1 1 1\n", "ROWS COLUMNS ENTRIES"},
		{coordinates + "2 2 2\n1 1 1\n", "ends before entry 2 of 2"},
		{coordinates + "2 2 1\n1 1 1\n2 2 1\n", "line 4 is beyond the 1 entries"},
		{coordinates + "2 2 1\n0 1 1\n", "count rows and columns from 1"},
		{coordinates + "2 2 1\n1 1 1 2\n", "line 3: it has 4 fields"},
		{coordinates + "2 2 1\n1 1 1,234\n", "comma"},
		{coordinates + "2 2 2\n1 1 1e308\n1 1 1e308\n", "+Inf"},
		{coordinates + "100000 100000 1\n1 1 1\n", "over the limit"},
		{coordinates + "9000 9000 1\n1 1 1\n", "limit of 67108864 entries"},
		{banner + "array real general\n16000 16000\n1\n", "only 55 bytes"},
		{banner + "array real general\n4 1\n1.5e-05\n1.5e-05\n1.5e-05\n1.5", "looks truncated"},
		{banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "count twice"},
		{banner + "coordinate real symmetric\n2 3 1\n1 2 1\n", "square"},
		{banner + "coordinate complex hermitian\n2 2 1\n1 1 1 2\n", "diagonal"},
	})
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzVariables(f, listMatrixMarket, slices.Sorted(maps.Keys(marketForms))...)
}
