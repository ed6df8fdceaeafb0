package arrayfile

import (
	"slices"
	"testing"

	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

var complexForms = []string{
	"1.5,1+2i\n-2i,3-0.25i\n",
	"1.5 + 0i   1 + 2i\n0 - 2i   3 - 2.5e-1i\n",
	"1.5, 1 +2i\n0 -2i, 3 -0.25i\n",
	" (1.5e+00+0.0e+00j)  (1.0e+00+2.0e+00j)\n (0.0e+00+-2.0e+00j)  (3.0e+00-2.5e-01j)",
	" (  1.50+  0.00j)  (  1.00+  2.00j)\n (  0.00+ -2.00j)  (  3.00+ -0.25j)\n",
	",0,1\n0,(1.5+0j),(1+2j)\n1,-2j,(3-0.25j)\n",
	"i;j\n1,5;1+2i\n−2i;3−0,25i\n",
	"1.5 + 0.0im\t1.0 + 2.0im\n0.0 - 2.0im\t3.0 - 0.25im\n",
}

func TestComplexForms(t *testing.T) {
	want := []float64{1.5, 0, 1, 2, 0, -2, 3, -0.25}
	single := npyFile[float32](t, 1, "{'descr': '<c8', 'fortran_order': True, 'shape': (2, 2)}", 1.5, 0, 0, -2, 1, 2, 3, -0.25)
	double := npyFile(t, 1, "{'descr': '<c16', 'fortran_order': False, 'shape': (2, 2)}", want...)
	for _, file := range append([]string{single, double}, complexForms...) {
		a, err := ReadMatrix(inputtest.Save(t, file))
		if err != nil || !a.Complex || a.Rows != 2 || a.Cols != 2 || !slices.Equal(a.Data, want) || a.Single != (file == single) {
			t.Errorf("%q gave %+v and %v", file, a, err)
		}
	}
	a, err := readVector(inputtest.Save(t, "1+0i 2\n"))
	if err != nil || !a.Complex || a.Rows != 2 || !slices.Equal(a.Data, []float64{1, 0, 2, 0}) {
		t.Errorf("a row with no imaginary part gave %+v and %v", a, err)
	}
}

func TestComplexRefusals(t *testing.T) {
	inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{
		{"1 +2i\n3 -4i\n", "one complex number or two"},
		{" (1,2) (3,4)\n", "if it is complex"},
		{"1.5\n(2)\n", "not a number"},
		{"1+2i\n1+NaNi\n", "line 2"},
		{"1+2i\n1+2+3i\n", "line 2"},
		{"1+2i\n3+4i\n5+6i\n7", "looks truncated"},
		{"1,234+5,678i\t1\n", "decimals or thousands"},
	})
	const adjacency = "0,1i,0,0\n1i,0,1,0\n0,1,0,1i\n0,0,1i,0\n"
	pair := npyFile(t, 1, "{'descr': '<c16', 'fortran_order': False, 'shape': (1, 2)}", 1.0, 0, 2, 0)
	cases := []inputtest.Refusal{{adjacency, "is complex"}, {pair, "is complex"}, {"0,1i\n-1i,0\n", "is complex"}}
	inputtest.CheckRefusals(t, readStack, cases)
}
