package cli_test

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"
)

// secondRelease holds what release 7916371 stored, with tracking, ensembles, complex signals and --auto.
const secondRelease = "testdata/formats/1/second-release"

// A storedResult is the part of a JSON result that every command writes.
type storedResult struct {
	Command string
	Columns []string
	Rows    []map[string]json.RawMessage
}

func parseResult(t *testing.T, text string) (result storedResult) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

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
	t.Chdir(filepath.Join(root, secondRelease))
	paths, err := filepath.Glob("*.json")
	if err != nil || len(paths) == 0 {
		t.Fatal(paths, err)
	}
	for _, path := range paths {
		want := parseResult(t, read(t, path))
		got := parseResult(t, succeed(t, want.Command+" --format json --scenario "+path))
		if len(got.Rows) != len(want.Rows) {
			t.Fatalf("%s: %d rows, want %d", path, len(got.Rows), len(want.Rows))
		}
		if strings.Contains(path, "auto") { // what is learned from data may improve
			continue
		}
		for i, row := range want.Rows {
			for _, column := range want.Columns {
				if !isJudgement(column) && !sameCell(string(got.Rows[i][column]), string(row[column])) {
					t.Errorf("%s, row %d: %s is %s, want %s", path, i+1, column, got.Rows[i][column], row[column])
				}
			}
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
