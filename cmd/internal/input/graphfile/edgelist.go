package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// edgesFormat has an edge on each line, perhaps with a weight, under any header.
var edgesFormat = networkFormat{name: "edges", description: "an edge list", read: readEdges, evidence: edgesEvidence}

// An edgeList is the rows of a table that hold edges.
type edgeList struct {
	above    []textfile.Record // titles and the header
	rows     []textfile.Record
	columns  [2]int // of the two ends
	width    int    // of the header, or 0 if there is none
	isHeaded bool   // the header names the ends, as source and target do
}

var (
	firstColumns = [2]int{0, 1}
	outerColumns = [2]int{0, 2} // as in "1 -> 2"
)

func readEdges(f *networkFile) (*rawGraph, error) {
	if f.splitErr != nil {
		return nil, f.splitErr
	}
	d, err := f.list.read()
	if err != nil {
		return nil, err
	}
	if f.options.Format == "" && f.list.width == 0 && mayBeHeader(f.list.rows) {
		d.notes.Add(fmt.Sprintf("took line %d for an edge; if it is a header, put # before it", f.list.rows[0].Line))
	}
	return d, nil
}

// edgesEvidence rates a file as an edge list when it was first read as something else. That happens for a
// small directed matrix, which unlike a symmetric one can also be a list of distinct edges.
func edgesEvidence(f *networkFile) evidence {
	if f.options.Directed && f.hasPlainRows() && len(f.list.rows) <= maxEdgeColumns && !f.declaresLabels() && f.checkListedOnce() == nil {
		return likely
	}
	return ruledOut
}

func (l edgeList) read() (*rawGraph, error) {
	if len(l.rows) == 0 {
		return nil, errors.New("the file has a header but no edges")
	}
	d := new(rawGraph)
	noteSkippedRows(&d.notes, l.above)
	hasExtras := false
	directionOf := l.directions()
	for _, r := range l.rows {
		if err := l.check(r); err != nil {
			return nil, err
		}
		d.addEdge(r.Line, r.Fields[l.columns[0]], r.Fields[l.columns[1]])
		switch directionOf(r) {
		case oneWay:
			d.firstArcLine = cmp.Or(d.firstArcLine, r.Line)
		case bothWays:
			d.addReverse(d.edges[len(d.edges)-1])
		}
		if !hasExtras && len(r.Fields) > max(l.columns[0], l.columns[1])+1 {
			noteIgnoredAttributes(&d.notes, r.Line)
			hasExtras = true
		}
	}
	return d, nil
}

// directions returns a function that tells what a row says of its edge's direction: under
// the heading Type, as Gephi writes it, or under the heading directed, as Cytoscape does.
func (l edgeList) directions() func(textfile.Record) direction {
	header, _ := l.header()
	find := func(heading string) int {
		return slices.IndexFunc(header.Fields, func(field string) bool { return plainHeading(field) == heading })
	}
	typeColumn, directedColumn := find("type"), find("directed")
	return func(r textfile.Record) direction {
		stated := ""
		if directedColumn >= 0 {
			stated = r.Field(directedColumn)
		} else if typeColumn >= 0 && strings.HasSuffix(strings.ToLower(r.Field(typeColumn)), "directed") {
			stated = r.Field(typeColumn)
		}
		direction, _ := parseDirection(stated, r.Line) // any other word is an attribute
		return direction
	}
}

// noteSkippedRows notes the rows that stood above the data, if there are any.
func noteSkippedRows(n *input.Notes, rows []textfile.Record) {
	if len(rows) > 0 {
		n.SkippedHeader(rows[0].Line, rows[len(rows)-1].Line)
	}
}

// check makes sure that a row holds one edge.
func (l edgeList) check(r textfile.Record) error {
	missing := func(column int) bool { return column >= len(r.Fields) || r.Fields[column] == "" }
	last := r.Fields[len(r.Fields)-1]
	switch {
	case l.width == 0 && len(r.Fields) > maxEdgeColumns:
		return fmt.Errorf("line %d has %d columns, too many for an edge, but the table is not a square matrix whose rows and columns have the same labels; "+
			"check that no row is missing, or list the edges with commas under the header source,target", r.Line, len(r.Fields))
	case missing(l.columns[0]) || missing(l.columns[1]):
		return fmt.Errorf("line %d: %s is not a pair of nodes; write one edge on each line, such as 1,2", r.Line, input.Quote(strings.Join(r.Fields, ",")))
	case l.width == 0 && len(r.Fields) == maxEdgeColumns && !textfile.IsNumber(last), l.width > 0 && len(r.Fields) > l.width:
		return fmt.Errorf("line %d: %s is neither a weight nor under a heading; if names have spaces or commas, put them in quotes", r.Line, input.Quote(last))
	case l.width == 0 && len(r.Fields) != len(l.rows[0].Fields):
		return textfile.RaggedError(r, l.rows[0])
	case isArrow(r.Fields[l.columns[1]]):
		return fmt.Errorf("line %d: %s is not a node; write one edge on each line, such as 1,2", r.Line, input.Quote(r.Fields[l.columns[1]]))
	}
	return nil
}

// skipRow returns the list without its first row.
func (l edgeList) skipRow() edgeList {
	l.above = append(slices.Clip(l.above), l.rows[0])
	l.rows = l.rows[1:]
	return l
}

// header returns the line above the rows.
func (l edgeList) header() (textfile.Record, bool) {
	if len(l.above) == 0 {
		return textfile.Record{}, false
	}
	return l.above[len(l.above)-1], true
}

// column returns a field of each row, which is empty in a row that is too short.
func column(rows []textfile.Record, index int) []string {
	fields := make([]string, len(rows))
	for i, r := range rows {
		fields[i] = r.Field(index)
	}
	return fields
}

func allHaveWidth(rows []textfile.Record, width int) bool {
	return sliceutil.All(rows, func(r textfile.Record) bool { return len(r.Fields) == width })
}

func areDistinct(fields []string) bool {
	seen := make(map[string]bool)
	for _, field := range fields {
		if seen[field] {
			return false
		}
		seen[field] = true
	}
	return true
}
