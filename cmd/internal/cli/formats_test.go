package cli_test

import (
	"path/filepath"
	"strings"
	"testing"
)

// secondRelease holds what release 7916371 stored, with tracking, ensembles, complex signals and --auto.
const secondRelease = "testdata/formats/1/second-release"

// sameCell compares two cells as numbers if both are, and otherwise as text.
func sameCell(got, want string) bool {
	const rounding = 1e-12 // of values such as a violation, which are rounding error themselves
	pair := record{columns: []string{"got", "want"}, cells: []string{got, want}}
	a, b := pair.number("got"), pair.number("want")
	return got == want || near(a, b, 1e-6) || max(a-b, b-a) < rounding
}

// isJudgement reports whether a column holds what is worked out anew from the numbers.
func isJudgement(column string) bool {
	return strings.HasSuffix(column, "verdict") || column == "allowance_db" || column == "gaussian" || column == "reason"
}

func TestStoredResultsRunAgain(t *testing.T) {
	_, stdout, _ := run(t, "test --format csv "+filepath.Join(root, "testdata/formats"))
	rows := parseCSV(t, stdout)
	if len(rows) < 10 {
		t.Fatalf("only %d results were found", len(rows))
	}
	for _, r := range rows {
		learned := strings.HasSuffix(r.text("name"), "-auto.json") // what is learned from data may improve
		excused := learned && strings.HasPrefix(r.text("witness"), "values have changed")
		if r.text("verdict") != "holds" && !excused {
			t.Errorf("%s: %s", r.text("name"), r.text("witness"))
		}
	}
}

func TestStoredShardsMerge(t *testing.T) {
	t.Chdir(filepath.Join(root, secondRelease))
	for _, command := range []string{"sweep", "validate"} {
		got := records(t, "merge "+command+"-1.ckpt "+command+"-2.ckpt")
		for i, row := range parseCSV(t, read(t, command+".csv")) {
			for _, column := range row.columns {
				if !isJudgement(column) && !sameCell(got[i].text(column), row.text(column)) {
					t.Errorf("%s, row %d: %s is %s, want %s", command, i+1, column, got[i].text(column), row.text(column))
				}
			}
		}
	}
}
