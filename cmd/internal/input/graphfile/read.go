package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// Graph is a graph without self-loops or repeated edges. It need not be connected.
type Graph struct {
	Nodes int
	Names []string // each node's name or number in the file
	// Edges count nodes from 0, and are sorted. If Directed is set, each is an arc
	// {from, to}. Otherwise each has its lower node first.
	Edges    [][2]int
	Directed bool
	Notes    []string // for the user to see

	hadSelfLoop bool // the file has one, which was left out
}

// Options says how to read a network's file.
type Options struct {
	MaxNodes, MaxEdges int
	// Format is one of [Formats], or is empty if the content decides.
	Format string
	// Directed keeps each edge's direction. A matrix is read as [from, to].
	// Undirected drops the directions even of a file that declares them.
	Directed, Undirected bool
}

// A networkFormat is one way to read a table or an array as a graph.
type networkFormat struct {
	name        string // the value of --network-format
	description string // completes "the file is …"
	read        func(*networkFile) (*rawGraph, error)
	// evidence says how well a file suits the format, if it reads as a connected graph.
	evidence func(*networkFile) evidence
}

// evidence rates how strongly a file points to some format. It decides what happens if that
// format gives another graph than the likeliest one does.
type evidence int

const (
	ruledOut evidence = iota
	unlikely          // the format is suggested if the likeliest one fails
	possible          // it is also named in a note if the likeliest one succeeds
	likely            // the file is refused as ambiguous
	certain           // the file says that it is in this format
)

var networkFormats = []*networkFormat{
	&edgesFormat, &headedFormat, &countedFormat, &labelledFormat, &namedFormat, &multilineFormat, &neighboursFormat, &matrixFormat, &dimacsFormat, &lglFormat,
}

// Formats returns the values of [Options.Format].
func Formats() []string {
	names := make([]string, len(networkFormats))
	for i, format := range networkFormats {
		names[i] = format.name
	}
	for _, format := range documentFormats {
		names = append(names, format.name)
	}
	return names
}

// Read reads a graph from text, or from a matrix in an array file. The reference is a path or PATH:NAME,
// where NAME picks a variable, or the attribute that names the nodes. Weights, other attributes and
// self-loops are ignored. A file that gives different graphs in two likely formats is refused, and the
// error names both.
//
// Nodes that are numbered from 0 or from 1 are ordered by number, and named nodes by first appearance. The
// nodes of a matrix without labels are numbered from 1.
func Read(reference string, options Options) (Graph, error) {
	if options.Format != "" && !slices.Contains(Formats(), options.Format) {
		return Graph{}, fmt.Errorf("%s is not a network format; give one of %s", input.Quote(options.Format), strings.Join(Formats(), ", "))
	}
	g, err := input.LoadReference(reference, input.Unlimited, func(s input.Source) (Graph, error) { return parseNetwork(s, options) })
	g.Notes = input.Notes(g.Notes).WithPath(reference)
	return g, err
}

// graphSearch finds a graph among the arrays of a file.
var graphSearch = arrayfile.Search{
	Noun:       "adjacency matrix or list of edges",
	Fits:       func(rows, cols int) bool { return rows == cols || cols <= maxEdgeColumns },
	MaxEntries: maxGraphCells,
}

func parseNetwork(s input.Source, options Options) (Graph, error) {
	var notes input.Notes
	stored, isArray, err := arrayfile.Find(s, graphSearch, &notes)
	if err != nil {
		return Graph{}, err
	}
	if !isArray {
		return parseNetworkText(s, options)
	}
	g, err := parseNetworkArray(stored, options, &notes)
	g.Notes = append(notes, g.Notes...)
	return g, stored.Annotate(err)
}

func parseNetworkArray(stored arrayfile.Stored, options Options, notes *input.Notes) (Graph, error) {
	if stored.IsComplex() {
		return Graph{}, arrayfile.ComplexError("a network")
	}
	if stored.IsSparse() {
		return readSparseAdjacency(stored, options, notes)
	}
	a, err := stored.Full(notes)
	if err != nil {
		return Graph{}, err
	}
	return networkFromArray(a, options).graph()
}

func parseNetworkText(s input.Source, options Options) (Graph, error) {
	head, err := s.Head()
	if err != nil {
		return Graph{}, err
	}
	format, isDocument := findDocumentFormat(options.Format, head)
	if isDocument {
		return format.read(s, options)
	}
	if s.Selector != "" {
		return Graph{}, input.SelectorError(s.Selector)
	}
	if err := refuseOversize(s, options); err != nil {
		return Graph{}, err
	}
	text, err := textfile.FromSource(s)
	if err != nil {
		return Graph{}, err
	}
	file, err := networkFromText(text, options)
	if err != nil {
		return Graph{}, err
	}
	return file.graphAtEitherDelimiter()
}

func (f *networkFile) graph() (Graph, error) {
	if f.options.Format == "" {
		return f.graphFromContent()
	}
	for _, format := range networkFormats {
		if format.name == f.options.Format {
			return f.graphAs(format)
		}
	}
	return Graph{}, fmt.Errorf("the file holds an array, and not %s; drop --network-format", f.options.Format)
}

func (f *networkFile) graphAs(format *networkFormat) (Graph, error) {
	d, err := format.read(f)
	if err != nil {
		return Graph{}, err
	}
	return d.graph(f.options, f.notes)
}

// graphFromContent reads the file in its likeliest format, and then checks whether another plausible
// format gives a different graph.
func (f *networkFile) graphFromContent() (Graph, error) {
	strengths := make([]evidence, len(networkFormats))
	for i, format := range networkFormats {
		strengths[i] = format.evidence(f)
		if strengths[i] == certain {
			return f.graphAs(format)
		}
	}
	likeliest, g, err := f.likeliestGraph()
	if errors.As(err, new(limitError)) {
		return Graph{}, err
	}
	if err == nil && likeliest == &edgesFormat && len(g.Edges) == 0 {
		err = errors.New("every line joins a node to itself; if the first column counts the rows, delete it")
	}
	var suggestions, readings, flags []string
	for i, alternative := range networkFormats {
		if alternative == likeliest || strengths[i] == ruledOut || strengths[i] == unlikely && err == nil {
			continue
		}
		other, otherErr := f.graphAs(alternative)
		switch {
		case otherErr != nil || !other.isConnected():
		case other.hadSelfLoop && err == nil && !g.hadSelfLoop && g.isConnected(): // a self-loop is a sign of the wrong reading
		case err != nil:
			suggestions = append(suggestions, alternative.suggestion())
		case other.Nodes == g.Nodes && slices.Equal(other.Edges, g.Edges):
		case strengths[i] == likely, g.hadSelfLoop && !other.hadSelfLoop:
			readings = append(readings, alternative.describeResult(other))
			flags = append(flags, alternative.flag())
		default:
			g.Notes = append(g.Notes, fmt.Sprintf("read as %s, but it may be %s; if so, give %s",
				likeliest.description, alternative.describeResult(other), alternative.flag()))
		}
	}
	if len(readings) > 0 {
		return Graph{}, fmt.Errorf("the file is ambiguous: it could be %s, or %s; give %s or %s",
			likeliest.describeResult(g), strings.Join(readings, ", or "), likeliest.flag(), strings.Join(flags, " or "))
	}
	if len(suggestions) > 0 {
		return Graph{}, fmt.Errorf("%w; or, %s", err, strings.Join(suggestions, "; "))
	}
	return g, err
}

func (f *networkFormat) flag() string { return "--network-format " + f.name }

func (f *networkFormat) suggestion() string {
	return fmt.Sprintf("if the file is %s, give %s", f.description, f.flag())
}

func (f *networkFormat) describeResult(g Graph) string {
	return fmt.Sprintf("%s (%d nodes, %d edges)", f.description, g.Nodes, len(g.Edges))
}

// isConnected reports whether the edges, in either direction, join all nodes.
func (g Graph) isConnected() bool {
	parent := make([]int, g.Nodes)
	for node := range parent {
		parent[node] = node
	}
	find := func(node int) int {
		for parent[node] != node {
			parent[node] = parent[parent[node]]
			node = parent[node]
		}
		return node
	}
	parts := g.Nodes
	for _, e := range g.Edges {
		a, b := find(e[0]), find(e[1])
		if a != b {
			parent[a] = b
			parts--
		}
	}
	return parts == 1
}
