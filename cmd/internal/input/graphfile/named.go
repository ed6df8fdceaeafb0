package graphfile

import (
	"slices"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// namedFormat is an edge list whose nodes are names, although they look like
// numbers: 1, 01 and 1.0 are three nodes, and 101 needs no node 100.
var namedFormat = networkFormat{
	name: "named-edges", description: "an edge list whose numbers are names", read: readNamed, evidence: namedEvidence,
}

func readNamed(f *networkFile) (*rawGraph, error) {
	d, err := f.readList()
	if err != nil {
		return nil, err
	}
	d.isNamed = true
	return d, nil
}

func namedEvidence(f *networkFile) evidence {
	list := f.list
	if f.declaresLabels() {
		list = f.labelledList()
	}
	from, to := column(list.rows, list.columns[0]), column(list.rows, list.columns[1])
	if len(from) == 0 || !sliceutil.All(from, textfile.IsNumber) || !sliceutil.All(to, textfile.IsNumber) {
		return ruledOut
	}
	// pandas writes 1,2.0 when one column is of integers and the other of floats.
	holdsIntegers := func(fields []string) bool { return sliceutil.All(fields, textfile.IsDigits) }
	holdsFloats := func(fields []string) bool { return !slices.ContainsFunc(fields, textfile.IsDigits) }
	differInType := holdsIntegers(from) && holdsFloats(to) || holdsFloats(from) && holdsIntegers(to)
	if !differInType && hasTwoSpellings(slices.Concat(from, to)) {
		return likely
	}
	return unlikely
}

// hasTwoSpellings reports whether some whole number is written in two ways.
func hasTwoSpellings(fields []string) bool {
	spellings := make(map[int]string)
	for _, field := range fields {
		number, ok := textfile.WholeNumber(field)
		if !ok {
			continue
		}
		earlier, seen := spellings[number]
		if seen && earlier != field {
			return true
		}
		spellings[number] = field
	}
	return false
}
