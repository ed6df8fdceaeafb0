package suite_test

import (
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/suite"
	"example.com/dgamp/cmd/internal/table"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestEverySpellingOfASuiteReadsAlike(t *testing.T) {
	t.Chdir(t.TempDir())
	want := []suite.Test{{Name: "a b", File: "s.toml", Line: 2, Args: []string{"evolve", "--node-name", "$x; y"}, Expect: []string{"mse < 1"}}}
	for _, text := range []string{
		"\n[[test]]\nname = 'a b'\nrun = 'evolve --node-name \"$x; y\"'\nexpect = ['mse < 1']",
		"\ufeff# note\r\n[[ Test ]]\r\nExpect = \"mse < 1\"\r\nNAME = 'a  b'\r\nrun = '''dgamp evolve \\\r\n --node-name \"$x; y\"'''\r\n",
		"test = [\n{name = 'a b', run = \"evolve --node-name '$x; y'\", expect = ['mse < 1']}]",
	} {
		write(t, "s.toml", text)
		if got, _, err := suite.Find([]string{"s.toml"}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gave %+v, %v", text, got, err)
		}
	}
}

func TestFaultySuitesAreRefusedEvenInAFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "good.toml", "[[test]]\nrun = 'evolve'")
	const start = "[[test]]\nrun = 'evolve'\n"
	for text, want := range map[string]string{
		start + "expects = ['a']":             `s.toml:3: unknown key "expects"; did you mean "expect"?`,
		start + "expect = 'a'\nexpect = 'b'":  "s.toml:4: expect is set twice",
		start + "expect = [1]":                "list of formulas",
		start + "name = ['a']":                "one text",
		start + start:                         "s.toml:3: the test on line 1 is also named",
		start + "[[tests]]\nrun = 'sweep'":    `"tests" is no part of a test`,
		"[[tests]]\nrun = 'sweep'":            `"tests" is no part of a test`,
		"[test]\nrun = 'sweep'":               "begins with a line [[test]]",
		"expect = 'a'\n" + start:              "s.toml:1:",
		"[[test]]\nname = 'a'":                "has no command",
		"[[test]]\nrun = 'evolve \"a'":        "inside quotes",
		"[[test]]\nrun = “evolve”":            "straight quote",
		"test = [1]":                          "each test is a table",
		`{"format_version": 1, "rows": [`:     "not whole JSON",
		`{"format_version": 9, "rows": [{}]}`: "use a newer dgamp",
		`{"format_version": 1, "command": "sweep", "columns": ["a"], "rows": [{}]}`: "row 1: its a is absent",
	} {
		write(t, "s.toml", text)
		if _, _, err := suite.Find([]string{"."}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestAFolderSkipsWhatHasNoTests(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "d/inner/s.toml", "[[test]]\nrun = 'evolve'")
	write(t, "d/.hidden/s.toml", "broken")
	write(t, "d/scenario.toml", "delta = 1\nexpect = 'mse < 1'")
	write(t, "d/list.json", "[1]")
	write(t, "d/saved.json", result(""))
	tests, skipped, err := suite.Find([]string{"d", "d/saved.json"})
	if err != nil || len(tests) != 2 || !tests[1].Saved || len(skipped) != 2 {
		t.Errorf("got %+v, skipping %v: %v", tests, skipped, err)
	}
	if _, _, err := suite.Find([]string{"d/scenario.toml"}); err == nil {
		t.Error("a scenario that was named passed for a suite")
	}
}

var columns = []string{"kind", "value", "uncertainty", "gap_db", "note"}

// result returns a JSON result. Its rows are separated by semicolons, and their cells by spaces.
func result(rows string) string {
	var objects []string
	for row := range strings.FieldsFuncSeq(rows, func(r rune) bool { return r == ';' }) {
		var members []string
		for i, cell := range strings.Fields(row) {
			members = append(members, fmt.Sprintf("%q:%s", columns[i], cell))
		}
		objects = append(objects, "{"+strings.Join(members, ",")+"}")
	}
	return fmt.Sprintf(`{"format_version":1,"command":"threshold","columns":["%s"],"rows":[%s],"complete":true}`, strings.Join(columns, `","`), strings.Join(objects, ","))
}

func parse(t *testing.T, text string) *suite.Result {
	t.Helper()
	r, err := suite.ParseResult([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestComparingResults(t *testing.T) {
	schema := table.Schema{Keys: []string{"kind"}, Commentary: []string{"uncertainty", "note"}}
	const a, b = `"a" 1e-20 0 0 "x"`, `"b" 2 0.01 "inf" null`
	saved := parse(t, result(a+";"+b))
	for _, c := range []struct {
		now       string
		tolerance *float64
		witness   string // empty if it holds
	}{
		{b + ";" + a, nil, ""},
		{`"a" 1.0000000005e-20 0 1e-9 "y";` + b, nil, ""},
		{`"a" 1.000000002e-20 0 0 "x";` + b, nil, "worst at kind = a: value was 1e-20, and is now 1.000000002e-20"},
		{`"a" 0 0 0 "x";` + b, new(0.5), "is now 0"},
		{`"a" null 0 0 "x";` + b, new(0.5), "is now empty"},
		{`"a" 1.09e-20 0 0.4 "x";` + b, new(0.1), ""},
		{`"a" 1.09e-20 0 0.42 "x";` + b, new(0.1), "gap_db in 1 of 2 rows"},
		{a + `;"b" 2.015 0.01 "inf" null`, nil, ""},
		{a + `;"b" 2.015 0.01 "inf" null`, new(0.0), "is now 2.015"},
		{a + `;"b" 2.025 0.01 "inf" null`, nil, "is now 2.025"},
		{a + `;"b" 2 0.01 "-inf" null`, nil, "was inf, and is now -inf"},
		{a + `;"b" 2 0.01 3 null`, nil, "was inf, and is now 3"},
		{a, nil, "lacks 1 saved row, the first at kind = b"},
		{a + ";" + b + ";" + a, nil, "there is 1 new row"},
	} {
		verdict, witness := suite.Compare(saved, parse(t, result(c.now)), schema, c.tolerance)
		if (verdict == expect.Holds) != (c.witness == "") || !strings.Contains(witness, c.witness) {
			t.Errorf("%s: %v, %q; want %q", c.now, verdict, witness, c.witness)
		}
	}
	interrupted := parse(t, strings.Replace(result(a), "true", "false", 1))
	if verdict, _ := suite.Compare(interrupted, saved, schema, nil); verdict != expect.Inconclusive {
		t.Errorf("an interrupted result %v", verdict)
	}
}

func TestJUnitCountsAndEscapes(t *testing.T) {
	const awkward = "mse < 1 & \"x\"\n]]>"
	data, err := suite.JUnit([]suite.Outcome{
		{Test: suite.Test{File: "a"}},
		{Test: suite.Test{File: "a"}, Verdict: expect.Fails, Witness: awkward},
		{Test: suite.Test{File: "b"}, Verdict: expect.Inconclusive, Witness: "\x00"},
	})
	var report struct {
		Tests    int      `xml:"tests,attr"`
		Failures int      `xml:"failures,attr"`
		Errors   int      `xml:"errors,attr"`
		Texts    []string `xml:"testsuite>testcase>failure"`
	}
	if err != nil || xml.Unmarshal(data, &report) != nil || fmt.Sprint(report) != fmt.Sprint("{3 1 1 [", awkward, "]}") {
		t.Errorf("%v: %s", err, data)
	}
}
