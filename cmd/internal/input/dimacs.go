package input

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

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
func (f *networkFile) dimacsLines() (lines []line, ok bool) {
	if f.table == nil {
		return nil, false
	}
	for i, l := range f.table.lines {
		if !dimacsComment().MatchString(l.text) {
			return f.table.lines[i:], dimacsProblem().MatchString(l.text)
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
		d.mentions = append(d.mentions, cell{line: problem.number, text: strconv.Itoa(node)})
	}
	firstExtra := 0 // the line of the first weight
	for _, l := range lines[1:] {
		fields := strings.Fields(strings.ToLower(l.text))
		switch {
		case len(fields) == 0 || dimacsComment().MatchString(l.text):
			continue
		case fields[0] == "n" || fields[0] == "v": // a node's weight, role or place
			firstExtra = cmp.Or(firstExtra, l.number)
			continue
		case fields[0] == "e" || fields[0] == "a":
			d.hasArcs = d.hasArcs || fields[0] == "a"
			fields = fields[1:]
		}
		isNode := func(field string) bool {
			node, err := strconv.Atoi(field)
			return err == nil && node >= 1 && node <= nodes
		}
		if len(fields) < 2 || !all(fields[:2], isNode) {
			return nil, fmt.Errorf(`line %d: %s is not an edge; write "e FROM TO", with nodes from 1 to %d`, l.number, quote(l.text), nodes)
		}
		if len(fields) > 2 {
			firstExtra = cmp.Or(firstExtra, l.number)
		}
		d.edges = append(d.edges, edge{line: l.number, ends: [2]string{fields[0], fields[1]}})
	}
	if len(d.edges) != edges && (len(d.edges) != 2*edges || !d.isSymmetric()) {
		return nil, fmt.Errorf("line %d promises %d edges, but %d follow; check that the file is whole", problem.number, edges, len(d.edges))
	}
	if firstExtra > 0 {
		d.notes.ignoredAttributes(firstExtra)
	}
	return d, nil
}

func parseDIMACSProblem(l line, options NetworkOptions) (nodes, edges int, err error) {
	match := dimacsProblem().FindStringSubmatch(l.text)
	nodes, nodesErr := strconv.Atoi(match[2])
	edges, edgesErr := strconv.Atoi(match[3])
	switch {
	case strings.HasSuffix(strings.ToLower(match[1]), "cnf"):
		return 0, 0, fmt.Errorf("line %d: the file holds a formula, not a graph", l.number)
	case nodesErr != nil || nodes > options.MaxNodes:
		return 0, 0, limitError{line: l.number, limit: options.MaxNodes, what: "nodes"}
	case edgesErr != nil || edges/2 > options.MaxEdges: // each may be counted both ways
		return 0, 0, limitError{line: l.number, limit: options.MaxEdges, what: "edges"}
	case nodes == 0:
		return 0, 0, fmt.Errorf("line %d: the graph has no nodes", l.number)
	}
	return nodes, edges, nil
}
