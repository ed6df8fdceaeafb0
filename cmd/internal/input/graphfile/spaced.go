package graphfile

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// graphAtEitherDelimiter reads a text file's graph. In "Alder,North Birch,South" the commas look like
// delimiters, but belong to the names. So unless all of the file's lines give a connected graph,
// it is split at spaces too.
func (f *networkFile) graphAtEitherDelimiter() (Graph, error) {
	g, err := f.graph()
	guess := f.table.Delimiter
	skipsTitles := len(f.list.above) > 0 && !f.list.isHeaded
	if err == nil && g.isConnected() && !skipsTitles || !f.delimiterIsGuessed || guess == textfile.Spaces || guess == textfile.Tab {
		return g, err
	}
	spaced := f.splitAtSpaces()
	if spaced.hasFieldEndingIn(guess) { // as in "a, b", where the space only follows the delimiter
		return g, err
	}
	other, otherErr := spaced.graph()
	holdsGuess := func(name string) bool { return strings.Contains(name, string(guess)) }
	switch {
	case otherErr != nil || !other.isConnected() || len(other.Edges) == 0 || !slices.ContainsFunc(other.Names, holdsGuess):
		return g, err
	case err == nil && g.isConnected() && len(other.Edges) <= len(g.Edges):
		return g, nil
	case spaced.confirmsSpaces(other, guess):
		other.Notes = append(other.Notes, fmt.Sprintf("split the lines at spaces, and took each %q for a part of a name", guess))
		return other, nil
	case err == nil:
		return g, nil
	}
	return Graph{}, fmt.Errorf(`%w; or, if spaces separate the nodes and each %q is a part of a name, add the first line "sep= "`, err, guess)
}

// splitAtSpaces returns the same file with spaces for its delimiter.
func (f *networkFile) splitAtSpaces() *networkFile {
	spaced, table := *f, *f.table
	table.Delimiter = textfile.Spaces
	table.ChooseDelimiter()
	spaced.table = &table
	spaced.splitRows()
	return &spaced
}

// hasFieldEndingIn reports whether some field starts or ends with a delimiter.
func (f *networkFile) hasFieldEndingIn(d textfile.Delimiter) bool {
	isPadded := func(field string) bool { return strings.Trim(field, string(d)) != field }
	return slices.ContainsFunc(f.records, func(r textfile.Record) bool { return slices.ContainsFunc(r.Fields, isPadded) })
}

// confirmsSpaces reports whether a graph that was split at spaces is unlikely to be connected by
// chance: every row has a weight or NetworkX's dictionary, or a name that holds the delimiter has two edges.
func (f *networkFile) confirmsSpaces(g Graph, guess textfile.Delimiter) bool {
	if f.hasDictionaries || len(f.list.rows) > 1 && sliceutil.All(column(f.list.rows, maxEdgeColumns-1), textfile.IsNumber) {
		return true
	}
	degrees := make([]int, g.Nodes)
	for _, e := range g.Edges {
		degrees[e[0]]++
		degrees[e[1]]++
	}
	for node, name := range g.Names {
		if degrees[node] > 1 && strings.Contains(name, string(guess)) {
			return true
		}
	}
	return false
}
