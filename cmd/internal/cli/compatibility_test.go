package cli_test

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/se/network"
)

// A feature is a row or a column of the manual's table of what works with what.
type feature struct{ name, flags string }

var features = []feature{
	{"[other denoisers](model.md#other-denoisers)", "--denoiser soft:alpha=1.5"},
	{"[losses](losses.md)", "--penalty l1:lambda=0.1"},
	{"[formulas](formulas.md)", "--channel labels:p=sigmoid(s)"},
	{"[complex](complex.md)", "--field complex"},
	{"[VAMP](matrices.md)", "--ensemble orthogonal"},
	{"[gains](gains.md)", "--gains rows:1/2,2/1,1/1"},
	{"[vectors](vectors.md)", "--vectors 2"},
	{"[link bits](links.md)", "--link-bits 4"},
}

// featureTable asks the command whether it takes each row with each column.
func featureTable(t *testing.T, rows, columns []feature) string {
	lines := []string{"| |", "|---|"}
	for _, column := range columns {
		lines[0] += " " + column.name + " |"
		lines[1] += "---|"
	}
	for _, row := range rows {
		line := "| " + row.name + " |"
		for _, column := range columns {
			command, flags := "evolve", column.flags
			if !strings.HasPrefix(flags, "-") {
				command, flags = flags, ""
			}
			status, _, stderr := run(t, command+" --iters 1 --delta 2 --network chain:3 --protocol weighted "+flags+" "+row.flags)
			switch {
			case row == column:
				line += " |"
			case status == 0:
				line += " yes |"
			case status == 2:
				line += " no |"
			default:
				t.Errorf("%s with %s: exit status %d: %s", row.flags, column.flags, status, stderr)
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n") + "\n"
}

var generatedTables = regexp.MustCompile(`(?s)(<!-- generated -->\n).*(<!-- end -->)`)

func TestManualSaysWhatWorksWithWhat(t *testing.T) {
	var uses []feature
	for _, protocol := range network.Protocols() {
		uses = append(uses, feature{"`" + protocol.String() + "`", "--protocol " + protocol.String()})
	}
	networks := []feature{
		{"a tree", ""}, {"a graph with cycles", "--network ring:3"}, {"one-way links", "--network arcs:1-2,2-3,3-1"},
		{"T > 1", "-T 2"}, {"J > 1", "-J 2"},
	}
	tables := featureTable(t, slices.Concat(networks, features), uses) + "\n" +
		featureTable(t, features, slices.Concat(features, []feature{{"`covariance`", "covariance"}}))
	page := filepath.Join(root, "docs/reference/compatibility.md")
	want := generatedTables.ReplaceAllString(read(t, page), "${1}\n"+tables+"\n${2}")
	if *update {
		write(t, page, want)
	}
	if read(t, page) != want || !strings.Contains(want, tables) {
		t.Errorf("the tables of %s are not\n%s", page, tables)
	}
}
