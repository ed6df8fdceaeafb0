package input

import "fmt"

// multilineFormat is NetworkX's multiline adjacency list.
var multilineFormat = networkFormat{
	name: "multiline-neighbours", description: "an adjacency list, with a node and a count above so many lines of neighbours",
	read: readMultiline, evidence: multilineEvidence,
}

// multilineEvidence goes by the dictionaries, which in an edge list follow two nodes and not one.
func multilineEvidence(f *networkFile) evidence {
	if !f.hasDictionaries || len(f.records) < 2 {
		return ruledOut
	}
	first := f.records[0].fields
	hasLoneNode := count(f.records, func(r record) bool { return len(r.fields) == 1 }) > 0
	return evidenceIf(f.isNetworkXList || hasLoneNode && len(first) == 2 && isDigits(first[1]), certain)
}

func readMultiline(f *networkFile) (*rawGraph, error) {
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	d := new(rawGraph)
	var heads []record
	for rest := f.records; len(rest) > 0; {
		head := rest[0]
		degree, ok := wholeNumber(head.fields[len(head.fields)-1])
		if len(head.fields) != 2 || head.fields[0] == "" || !ok {
			return nil, fmt.Errorf("line %d is not a node and its number of neighbours; %s", head.line, spacedNamesRemedy)
		}
		if degree >= len(rest) {
			return nil, fmt.Errorf("line %d promises %d neighbours, but %d lines follow; check that the file is whole", head.line, degree, len(rest)-1)
		}
		heads = append(heads, head)
		d.mentions = append(d.mentions, cell{line: head.line, text: head.fields[0]})
		for _, r := range rest[1 : 1+degree] {
			if len(r.fields) != 1 || r.fields[0] == "" {
				return nil, fmt.Errorf("line %d is not one of the %d neighbours that line %d promises; correct the count, or %s", r.line, degree, head.line, spacedNamesRemedy)
			}
			d.addEdge(r.line, head.fields[0], r.fields[0])
		}
		rest = rest[1+degree:]
	}
	return d, f.checkEachNodeHasALine(d, heads)
}
