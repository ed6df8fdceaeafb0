package graphfile

import "example.com/dgamp/cmd/internal/input/textfile"

// headedFormat is an edge list whose first line is a header, whatever it holds.
// pandas heads unnamed columns 0,1, which is a valid edge too.
var headedFormat = networkFormat{
	name: "headed-edges", description: "an edge list whose line 1 is a header", read: readHeaded, evidence: headedEvidence,
}

func readHeaded(f *networkFile) (*rawGraph, error) {
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	list := f.list
	if len(list.above) == 0 {
		list.width = len(list.rows[0].Fields)
		list = list.skipRow()
	}
	return list.read()
}

func headedEvidence(f *networkFile) evidence {
	if f.table == nil || !f.hasPlainRows() || len(f.list.above) > 0 {
		return ruledOut
	}
	return evidenceIf(textfile.CountsFrom(0, f.list.rows[0].Fields) && !f.isMatrix(), possible)
}
