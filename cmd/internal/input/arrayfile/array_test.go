package arrayfile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
	"example.com/dgamp/cmd/internal/input/textfile"
)

var matrixForms = []string{
	"1.5,-2,0.25\n0,4,-0.125",
	"\ufeff1.5, -2, 0.25,\r\n,,,\r\n\r\n0, 4, -0.125,\r\n",
	"   1.5000000e+00  -2.0000000e+00   2.5000000e-01\n   0.0000000e+00   4.0000000e+00  -1.2500000e-01\n",
	"1.5D+00 −2 .25\n+0 4. -125d-3\n",
	"1,5;-2;0,25\n0;4;-0,125\n",
	"1,5\t-2\t0,25\n0\t4\t-0,125\n",
	"1,5 -2 0,25\n0 4 -0,125\n",
	"1.5,\t-2,\t0.25\n0,\t4,\t-0.125\n",
	`"1,5" , "-2","0,25"` + "\n" + `"0","4","-0,125"` + "\n",
	"# name: A \n# type: matrix \n# rows: 2 \n# columns: 3 \n 1.5 -2 0.25 \n 0 4 -0.125 \n",
	"sep=|\n1.5|-2|0.25\n0|4|-0.125\n",
	"% made by hand\n1.5 -2 0.25 # the first row\n# the second\n0 4 -0.125\n",
	"Run 3, lab B\n\nx1,x2,x3\n1.5,-2,0.25\n0,4,-0.125\n",
	"Run 3\n1.5 -2 0.25\n0 4 -0.125\n",
	"Gr\xf6\xdfe;b;c\n1,5;-2;0,25\n0;4;-0,125\n",
	",,,\n,a,b,c\n,1.5,-2,0.25\n,0,4,-0.125\n",
	`"","V1","V2","V3"` + "\n" + `"1",1.5,-2,0.25` + "\n" + `"2",0,4,-0.125` + "\n",
}

func TestMatrixForms(t *testing.T) {
	paths := inputtest.Fixtures(t, "matrix")
	for _, form := range matrixForms {
		paths = append(paths, inputtest.Save(t, form))
	}
	for _, path := range paths {
		a, err := ReadMatrix(path)
		if err != nil || a.Rows != 2 || a.Cols != 3 || !slices.Equal(a.Data, []float64{1.5, -2, 0.25, 0, 4, -0.125}) || a.Single != strings.Contains(path, "float32") {
			t.Errorf("%q gave %+v and %v", inputtest.ContentsOf(t, path), a, err)
		}
	}
}

func TestVectorForms(t *testing.T) {
	paths := inputtest.Fixtures(t, "vector")
	for _, form := range []string{
		"3,-1,0,7", "3 -1 0 7\n", "sep=,\n3\n-1\n0\n7\n", "Results of run 2\n\"\"\ny\n3\n-1\n0\n7\n",
		"3,0\n-1,0\n0\n7,0\n", "y\n3,00\n-1,00\n0,00\n7,00\n", "3;\n-1;\n0;\n7;\n",
	} {
		paths = append(paths, inputtest.Save(t, form))
	}
	for _, path := range paths {
		if a, err := readVector(path); err != nil || a.Rows != 4 || a.Cols != 1 || !slices.Equal(a.Data, []float64{3, -1, 0, 7}) {
			t.Errorf("%q gave %+v and %v", inputtest.ContentsOf(t, path), a, err)
		}
	}
}

func TestArrayNotes(t *testing.T) {
	for _, c := range []struct{ file, want string }{
		{"title\n\na,b\n1,2.5\n", "skipped header on lines 1 to 3"},
		{"1,0.5\n2,0.7\n3,0.1\n", "counts the rows"},
		{"0\n1\n-1\n", "took line 1 for data"},
		{"-0,5\n1,25\n", "decimal marks"},
		{"\xb5\n1\n", "Windows-1252"},
	} {
		if a, err := ReadMatrix(inputtest.Save(t, c.file)); err != nil || !strings.Contains(strings.Join(a.Notes, "\n"), c.want) {
			t.Errorf("%q gave the notes %q and %v, want %q", c.file, a.Notes, err, c.want)
		}
	}
}

func TestTextRefusals(t *testing.T) {
	inputtest.CheckRefusals(t, ReadMatrix, []inputtest.Refusal{
		{"# nothing\n\n", "no data"},
		{"a,b\n", "no line is a row of numbers"},
		{"1,2,3\n4,5\n", "line 2 ends at column 2, but line 1 at column 3"},
		{"1,,3\n4,5,6\n", "line 1, column 2: the cell is empty"},
		{",2.5,3\n4,5,6\n", "line 1, column 1: the cell is empty"},
		{",1,2\n4.5,5,6\n", "implies a row label"},
		{"a,b,c\n1,2,\n", `no value under the heading "c"`},
		{"x,2.5,3\n4,5,6\n", `line 1, column 1: "x" is not a number`},
		{"1.5,2\n3,1e999\n", `line 2, column 2: "1e999" is not a finite`},
		{"1.5,2\n#N/A,3\n", `line 2, column 1: "#N/A"`},
		{"0x10 1\n", `"0x10" is not a number`},
		{"\"1\"2 3\n", "is not a number"},
		{"1.5,\"2\n", "not closed"},
		{"1,234\t5\n6\t7,890\n", "decimals or thousands"},
		{"1.234;5,5\n", "one decimal mark"},
		{"0,1,2\n1,-1,1\n", "header=False"},
		{"1.25e-05 1.50e-05\n1.75e-05 1.2", "looks truncated"},
		{"1.25e-05 1.50e-05\n1.75e-05 1.25e-0", "looks truncated"},
		{strings.Repeat("1 ", 1<<15) + strings.Repeat("\n1", 1<<14), "over the limit"},
		{strings.Repeat("\n", textfile.MaxLines+1), "over the limit"},
	})
	inputtest.CheckRefusals(t, readVector, []inputtest.Refusal{
		{"1.5,2\n3,4\n", "2 rows and 2 columns"},
		{"1,5\n", "one number or two"},
		{"0,5\n1,7\n2,3\n", "one number or two"},
		{"0\n0.5\n0.25\n", "header=False"},
		{"y\n\"\"\n2.5\n", "line 2, column 1: the cell is empty"},
	})
}

func TestMistypedFirstValueIsNoHeader(t *testing.T) {
	for _, typo := range []string{"1.5x", "O.5", "l5", "1..5", "'1.5", "$3", "--2", "１．５", "about 1.5", "1.5 V", "NaN", "-inf", "NA", "-", "#DIV/0!"} {
		inputtest.CheckRefusals(t, readVector, []inputtest.Refusal{{typo + "\n2.5\n3.5\n", "line 1"}})
	}
}

func TestNPYRefusals(t *testing.T) {
	good := inputtest.ContentsOf(t, "testdata/matrix/float64.npy")
	// edit changes the header and keeps its length.
	edit := func(from, to string) string {
		return strings.Replace(strings.Replace(good, from, to, 1), strings.Repeat(" ", len(to)-len(from))+"\n", "\n", 1)
	}
	cases := []inputtest.Refusal{
		{good + good, "more than one array"},
		{good[:len(good)-2] + "\xf8\x7f", "row 2, column 3: NaN"},
		{edit("<f8", "<c32"), `dtype "<c32"`},
		{edit("(2, 3)", "(0, 3)"), "shape [0 3]"},
		{edit("(2, 3)", "(2, 3, 1)"), "shape [2 3 1]"},
		{edit("(2, 3)", "(2, 3000000)"), "truncated"},
		{edit("(2, 3)", "(2147483647, 2147483647)"), "over the limit"},
		{"\x93NUMPY\x02\x00\xff\xff\xff\xff{}", "damaged"},
	}
	for end := len("\x93NUMPY"); end < len(good); end += 7 {
		cases = append(cases, inputtest.Refusal{good[:end], "truncated"})
	}
	inputtest.CheckRefusals(t, ReadMatrix, cases)
}

// What is accepted must be a finite rectangle, and must survive being written
// out and read again.
func FuzzArray(f *testing.F) {
	for _, path := range append(inputtest.Fixtures(f, "matrix"), inputtest.Fixtures(f, "vector")...) {
		f.Add([]byte(inputtest.ContentsOf(f, path)), true)
	}
	for _, form := range slices.Concat(matrixForms, complexForms) {
		f.Add([]byte(form), false)
	}
	f.Fuzz(func(t *testing.T, contents []byte, vector bool) {
		wanted := requireMatrix()
		if vector {
			wanted = requireVector(0)
		}
		wanted.limit = 1 << 12
		a, err := onlyArray(parseArrays(inputtest.InMemory(string(contents)), wanted, new(input.Notes)))
		if err != nil {
			return
		}
		if a.Complex {
			a.Cols *= complexParts
		}
		if a.Rows < 1 || a.Cols < 1 || len(a.Data) != a.Rows*a.Cols || slices.ContainsFunc(a.Data, func(v float64) bool { return !(math.Abs(v) < math.Inf(1)) }) {
			t.Fatalf("accepted %+v", a)
		}
		var clean []byte
		for row := range slices.Chunk(a.Data, a.Cols) {
			for _, value := range row {
				clean = append(strconv.AppendFloat(clean, value, 'e', -1, 64), ' ')
			}
			clean = append(clean, '\n')
		}
		again, err := onlyArray(parseArrays(inputtest.InMemory(string(clean)), requireMatrix(), new(input.Notes)))
		if err != nil || again.Cols != a.Cols || !slices.Equal(again.Data, a.Data) {
			t.Fatalf("%+v came back as %+v and %v", a, again, err)
		}
	})
}

func readVector(path string) (Array, error) { return ReadVectorWithin(path, 0, input.Unlimited) }

func readStack(path string) ([]Array, error) { return ReadStack(path, maxEntries) }
