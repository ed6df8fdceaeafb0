package graphfile

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// networkXListHeading matches the command line and the time with which NetworkX
// starts an adjacency list, and never an edge list.
var networkXListHeading = pattern.New(`\A#.*\n#\pZGMT\pZ\w{3}\pZ\w{3}\pZ`)

const spacedNamesRemedy = `if names have spaces, save the list with delimiter=","`

// checkEachNodeHasALine checks that each node starts exactly one row, as it does in every adjacency list
// that NetworkX writes. That detects a truncated file, and names that were split at their spaces.
func (f *networkFile) checkEachNodeHasALine(d *rawGraph, rows []textfile.Record) error {
	if !f.isNetworkXList || f.options.Format != "" {
		return nil
	}
	starts := make(map[string]bool)
	for _, r := range rows {
		if starts[r.Fields[0]] {
			return fmt.Errorf("line %d is the second for node %s; %s", r.Line, input.Quote(r.Fields[0]), spacedNamesRemedy)
		}
		starts[r.Fields[0]] = true
	}
	for _, node := range d.mentions {
		if !starts[node.Text] {
			return fmt.Errorf("line %d: node %s has no line of its own, although NetworkX writes one for each; check that the file is whole, and %s",
				node.Line, input.Quote(node.Text), spacedNamesRemedy)
		}
	}
	if f.table.LacksFinalNewline {
		d.notes.Add("the last line has no end, although NetworkX writes one; check that the file is whole")
	}
	return nil
}

// twoTuples matches the start of a line such as "(0, 1) (0, 2)".
var twoTuples = pattern.New(`^\s*\(.*,.*\)[ ,]+\(.*,.*\)`)

// namesNodesByTuples reports whether a tuple such as (0, 1) is the name of a node in this file. A tuple
// that is alone on its line, or in a file of one line, is more likely an edge.
func (f *networkFile) namesNodesByTuples() bool {
	lines := f.table.Lines
	if f.hasDictionaries {
		return true
	}
	startsWithTwo := func(l textfile.Line) bool { return strings.Contains(l.Text, "(") && twoTuples().MatchString(l.Text) }
	return (len(lines) > 1 || f.options.Format != "") && slices.ContainsFunc(lines, startsWithTwo)
}

// quoteTuples puts each tuple in quotes, spelt as Python prints it, so that it becomes one field. It does
// not change a line that already has quotes, tabs or semicolons.
func quoteTuples(text string) string {
	if !strings.Contains(text, "(") || strings.ContainsAny(text, "\"\t;") {
		return text
	}
	var result strings.Builder
	for at := 0; at < len(text); {
		startsField := at == 0 || strings.IndexByte(" ,|", text[at-1]) >= 0
		if text[at] != '(' || !startsField {
			result.WriteByte(text[at])
			at++
			continue
		}
		length := bracketedLength(text[at:])
		if length == 0 {
			return text
		}
		inBrackets := text[at : at+length]
		at += length
		if !strings.Contains(inBrackets, ",") { // as in "Paris (FR)"
			result.WriteString(inBrackets)
			continue
		}
		items := strings.Split(inBrackets[1:length-1], ",")
		for i, item := range items {
			items[i] = strings.TrimSpace(item)
		}
		fmt.Fprintf(&result, `"(%s)"`, strings.TrimSpace(strings.Join(items, ", ")))
	}
	return result.String()
}

// bracketedLength returns the bytes up to the bracket that closes the first, or 0.
func bracketedLength(text string) int {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
	return 0
}
