package graphfile

import (
	"fmt"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// multilineFormat is NetworkX's multiline adjacency list.
var multilineFormat = networkFormat{
	name: "multiline-neighbours", description: "an adjacency list, with a node and a count above so many lines of neighbours",
	read: readMultiline, evidence: multilineEvidence,
}

// multilineEvidence rates a file as a multiline list. There, NetworkX's attribute dictionaries follow one
// node, while in an edge list they follow two.
func multilineEvidence(f *networkFile) evidence {
	if !f.hasDictionaries || len(f.records) < 2 {
		return ruledOut
	}
	first := f.records[0].Fields
	hasLoneNode := sliceutil.Count(f.records, func(r textfile.Record) bool { return len(r.Fields) == 1 }) > 0
	return evidenceIf(f.isNetworkXList || hasLoneNode && len(first) == 2 && textfile.IsDigits(first[1]), certain)
}

func readMultiline(f *networkFile) (*rawGraph, error) {
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	d := new(rawGraph)
	var heads []textfile.Record
	for rest := f.records; len(rest) > 0; {
		head := rest[0]
		degree, ok := textfile.WholeNumber(head.Fields[len(head.Fields)-1])
		if len(head.Fields) != 2 || head.Fields[0] == "" || !ok {
			return nil, fmt.Errorf("line %d is not a node and its number of neighbours; %s", head.Line, spacedNamesRemedy)
		}
		if degree >= len(rest) {
			return nil, fmt.Errorf("line %d promises %d neighbours, but %d lines follow; check that the file is whole", head.Line, degree, len(rest)-1)
		}
		heads = append(heads, head)
		d.mentions = append(d.mentions, textfile.Cell{Line: head.Line, Text: head.Fields[0]})
		for _, r := range rest[1 : 1+degree] {
			if len(r.Fields) != 1 || r.Fields[0] == "" {
				return nil, fmt.Errorf("line %d is not one of the %d neighbours that line %d promises; correct the count, or %s", r.Line, degree, head.Line, spacedNamesRemedy)
			}
			d.addEdge(r.Line, head.Fields[0], r.Fields[0])
		}
		rest = rest[1+degree:]
	}
	return d, f.checkEachNodeHasALine(d, heads)
}
