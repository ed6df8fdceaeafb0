package textfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestTablesSplitIntoFields(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1, 2\n":                      `1["a" "b"] 2["1" "2"]`,
		"1,5;2\n;\n3;4;\n":                 `1["1,5" "2"] 3["3" "4"]`,
		"1,5 2,25\n":                       `1["1,5" "2,25"]`,
		"New York\t\t3\n":                  `1["New York" "" "3"]`,
		"\"a, \"\"b\"\"\" , c\n":           `1["a, \"b\"" "c"]`,
		"sep=|\na,b|c\n":                   `2["a,b" "c"]`,
		"# title\n1 2 # the end\n#N/A 3\n": `2["1" "2"] 3["#N/A" "3"]`,
		",,1,2\n,,3,4\n":                   `1["1" "2"] 2["3" "4"]`,
	} {
		table, err := ParseTable(text)
		if err != nil {
			t.Fatal(err)
		}
		table.ChooseDelimiter()
		var rows []string
		for i := range table.Lines {
			r, err := table.Record(i)
			if err != nil {
				t.Fatal(err)
			}
			rows = append(rows, fmt.Sprintf("%d%q", r.Line, r.Fields))
		}
		if got := strings.Join(rows, " "); got != want {
			t.Errorf("%q gave %s, want %s", text, got, want)
		}
	}
}
