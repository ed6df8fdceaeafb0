package arrayfile

import (
	"fmt"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

func TestColumnsByHeading(t *testing.T) {
	for _, file := range []string{
		"age,smoker,bmi,y\n50,True,2.5,7\n60,False,3.5,8\n",
		"Study 3\n\nage;smoker;bmi;y;\n50;TRUE;2,5;7;\n60;FALSE;3,5;8;\n",
		",age,smoker,bmi,y\n0,50,1,2.5,7\n1,60,0,3.5,8\n",
		"\"age\" \"smoker\" \"bmi\" \"y\"\n\"1\" 50 TRUE 2.5 7\n\"2\" 60 FALSE 3.5 8\n",
		"# made by hand\n# age smoker bmi y\n50 1 2.5 7\n60 0 3.5 8\n",
	} {
		path := inputtest.Save(t, file)
		for selection, want := range map[string]string{
			"y": "1 [7 8]", "BMI": "1 [2.5 3.5]", "y, age": "2 [7 50 8 60]", "age..bmi": "3 [50 1 2.5 60 0 3.5]",
			"-y": "3 [50 1 2.5 60 0 3.5]", "-age,-bmi..y": "1 [1 0]", "age..y,-smoker": "3 [50 2.5 7 60 3.5 8]",
		} {
			a, err := ReadMatrix(path + ":" + selection)
			if got := fmt.Sprint(a.Cols, a.Data); err != nil || got != want {
				t.Errorf("%s of %q gave %s and %v, want %s", selection, file, got, err, want)
			}
		}
	}
}

func TestUnusualHeadings(t *testing.T) {
	for _, c := range []struct{ file, selection, want, note string }{
		{"site,x,remark\nOslo,1,\n\"Rome, IT\",2,NA\n", "x", "[1 2]", ""},
		{"\"a,b\",-c,d..e\n1,2,3\n4,5,6\n", "a,b", "[1 4]", ""},
		{"\"a,b\",-c,d..e\n1,2,3\n4,5,6\n", "-c,d..e", "[2 3 5 6]", ""},
		{"400,410,y\n1,2,3\n4,5,6\n", "410", "[2 5]", ""},
		{"0,1,2\n1,2,3\n4,5,6\n", "2", "[3 6]", ""},
		{"y\n1,5\n-0,5\n", "y", "[1.5 -0.5]", "decimal marks"},
		{"id,y\na,1\n#2,2\nc,3\n", "y", "[1 3]", "took line 3 for a comment"},
		{"a,b\ntrue,2.5\nfalse,3.5\n", "a", "[1 0]", "true for 1"},
	} {
		a, err := ReadMatrix(inputtest.Save(t, c.file) + ":" + c.selection)
		notes := strings.Join(a.Notes, "")
		if err != nil || fmt.Sprint(a.Data) != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s of %q gave %+v and %v, want %s", c.selection, c.file, a, err, c.want)
		}
	}
}

func TestColumnRefusals(t *testing.T) {
	const file = "a,b,c\n1,2,3\n4,5,6\n"
	for _, c := range []struct{ file, selection, want string }{
		{file, "d", `no column is named "d"; line 1 has a, b, c`},
		{file, "c..a", "comes before"},
		{file, "a,a..b", "twice"},
		{file, "-a..c", "leaves no column"},
		{"a,a\n1,2\n", "a", "more than once"},
		{"1,2,3\n4,5,6\n7,8,9\n", "2", "no header"},
		{"a,b,c\n1,,3\n4,5,6\n", "b", "line 2, column 2: the cell is empty"},
		{"a,b,c\nx,y,1,2\n4,5,6\n", "c", "line 2 has 4 columns"},
		{"a,b,c\n1,2\n4,5,6\n", "a", "line 2 has 2 columns"},
		{"a,b,c\n1,2,3\n4,5\n", "a", "line 3"},
		{"a,b,c\n1,2,3\n4,5,6,7\n", "a", "line"},
	} {
		if a, err := ReadMatrix(inputtest.Save(t, c.file) + ":" + c.selection); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s of %q gave %+v and %v, want %q", c.selection, c.file, a, err, c.want)
		}
	}
}

func TestWithoutColumn(t *testing.T) {
	table, other := inputtest.Save(t, "a,y\n1,2\n"), inputtest.Save(t, "a,y\n1,2\n")
	for _, c := range []struct{ matrix, vector, want string }{
		{table, table + ":y", table + ":-y"},
		{table + ":a", table + ":y", table + ":a"},
		{other, table + ":y", other},
		{archive, archive + ":y", archive},
	} {
		if got, changed := WithoutColumn(c.matrix, c.vector); got != c.want || changed != (got != c.matrix) {
			t.Errorf("%s beside %s became %s", c.matrix, c.vector, got)
		}
	}
}
