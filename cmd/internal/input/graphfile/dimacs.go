package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// dimacsFormat has a line "p edge NODES EDGES", then lines "e FROM TO" or
// "a FROM TO WEIGHT". Nodes count from 1, and a comment starts with c.
var dimacsFormat = networkFormat{name: "dimacs", description: "in the DIMACS format", read: readDIMACS, evidence: dimacsEvidence}

var (
	dimacsProblem = pattern.New(`^\s*[pP]\s+([a-zA-Z]+)\s+(\d+)\s+(\d+)\s*$`)
	dimacsComment = pattern.New(`^\s*[cC]`)
)

// dimacsLines returns the lines from the problem line on, if that is the first
// that is not a comment.
func (f *networkFile) dimacsLines() (lines []textfile.Line, ok bool) {
	if f.table == nil {
		return nil, false
	}
	for i, l := range f.table.Lines {
		if !dimacsComment().MatchString(l.Text) {
			return f.table.Lines[i:], dimacsProblem().MatchString(l.Text)
		}
	}
	return nil, false
}

func dimacsEvidence(f *networkFile) evidence {
	_, ok := f.dimacsLines()
	return evidenceIf(ok, certain)
}

func readDIMACS(f *networkFile) (*rawGraph, error) {
	lines, ok := f.dimacsLines()
	if !ok {
		return nil, errors.New(`the file does not start with a line such as "p edge NODES EDGES"`)
	}
	problem := lines[0]
	nodes, edges, err := parseDIMACSProblem(problem, f.options)
	if err != nil {
		return nil, err
	}
	d := new(rawGraph)
	for node := 1; node <= nodes; node++ {
		d.mentions = append(d.mentions, textfile.Cell{Line: problem.Number, Text: strconv.Itoa(node)})
	}
	firstExtra := 0 // the line of the first weight
	for _, l := range lines[1:] {
		fields := strings.Fields(strings.ToLower(l.Text))
		switch {
		case len(fields) == 0 || dimacsComment().MatchString(l.Text):
			continue
		case fields[0] == "n" || fields[0] == "v": // a node's weight, role or place
			firstExtra = cmp.Or(firstExtra, l.Number)
			continue
		case fields[0] == "e" || fields[0] == "a":
			d.hasArcs = d.hasArcs || fields[0] == "a"
			fields = fields[1:]
		}
		isNode := func(field string) bool {
			node, err := strconv.Atoi(field)
			return err == nil && node >= 1 && node <= nodes
		}
		if len(fields) < 2 || !sliceutil.All(fields[:2], isNode) {
			return nil, fmt.Errorf(`line %d: %s is not an edge; write "e FROM TO", with nodes from 1 to %d`, l.Number, input.Quote(l.Text), nodes)
		}
		if len(fields) > 2 {
			firstExtra = cmp.Or(firstExtra, l.Number)
		}
		d.edges = append(d.edges, edge{line: l.Number, ends: [2]string{fields[0], fields[1]}})
	}
	if len(d.edges) != edges && (len(d.edges) != 2*edges || !d.isSymmetric()) {
		return nil, fmt.Errorf("line %d promises %d edges, but %d follow; check that the file is whole", problem.Number, edges, len(d.edges))
	}
	if firstExtra > 0 {
		noteIgnoredAttributes(&d.notes, firstExtra)
	}
	return d, nil
}

func parseDIMACSProblem(l textfile.Line, options Options) (nodes, edges int, err error) {
	match := dimacsProblem().FindStringSubmatch(l.Text)
	nodes, nodesErr := strconv.Atoi(match[2])
	edges, edgesErr := strconv.Atoi(match[3])
	switch {
	case strings.HasSuffix(strings.ToLower(match[1]), "cnf"):
		return 0, 0, fmt.Errorf("line %d: the file holds a formula, not a graph", l.Number)
	case nodesErr != nil || nodes > options.MaxNodes:
		return 0, 0, limitError{line: l.Number, limit: options.MaxNodes, what: "nodes"}
	case edgesErr != nil || edges/2 > options.MaxEdges: // each may be counted both ways
		return 0, 0, limitError{line: l.Number, limit: options.MaxEdges, what: "edges"}
	case nodes == 0:
		return 0, 0, fmt.Errorf("line %d: the graph has no nodes", l.Number)
	}
	return nodes, edges, nil
}
