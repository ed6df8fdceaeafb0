package graphfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// A rawGraph is a graph as its file spells it, before the nodes are numbered.
type rawGraph struct {
	mentions []textfile.Cell // every mention of a node, in order
	edges    []edge
	// isNamed makes the nodes names, even if all look like numbers.
	isNamed bool
	// hasArcs is set if the file says that some edge goes one way.
	hasArcs bool
	// firstArcLine is the first row of a table that calls its edge directed, or 0.
	// Unlike hasArcs, that does not make the graph directed.
	firstArcLine int
	notes        input.Notes
}

// A direction is what a file says of an edge.
type direction int8

const (
	unstated direction = iota
	oneWay
	bothWays
)

// addDirected adds an edge, with the direction that the file states, between nodes that are already in
// d.mentions.
func (d *rawGraph) addDirected(e edge, stated direction) {
	d.edges = append(d.edges, e)
	d.hasArcs = d.hasArcs || stated == oneWay
	if stated == bothWays {
		d.addReverse(e)
	}
}

// addReverse adds the other direction of an edge that the file calls two-way.
func (d *rawGraph) addReverse(e edge) {
	d.edges = append(d.edges, edge{line: e.line, ends: [2]string{e.ends[1], e.ends[0]}})
}

type edge struct {
	line int
	ends [2]string
}

// addEdge adds an edge, and records a mention of each of its ends.
func (d *rawGraph) addEdge(line int, from, to string) {
	d.mentions = append(d.mentions, textfile.Cell{Line: line, Text: from}, textfile.Cell{Line: line, Text: to})
	d.edges = append(d.edges, edge{line: line, ends: [2]string{from, to}})
}

// numberKey is [textfile.NameKey], but also gives one key to all spellings of a whole number, such as 1
// and 1.0e+00.
func numberKey(name string) string {
	n, ok := textfile.WholeNumber(name)
	if ok {
		return strconv.Itoa(n)
	}
	return textfile.NameKey(name)
}

// isNumbered reports whether the nodes are numbers. If any is not, all are names,
// and 1, 01 and 1.0 are three of them.
func (d *rawGraph) isNumbered() bool {
	return !d.isNamed && sliceutil.All(d.mentions, func(node textfile.Cell) bool { return textfile.IsNumber(node.Text) })
}

// key returns the function that gives all spellings of one node the same key.
func (d *rawGraph) key() func(string) string {
	if d.isNumbered() {
		return numberKey
	}
	return textfile.NameKey
}

// checkEachOnce refuses self-loops, and edges repeated in either direction.
func (d *rawGraph) checkEachOnce() error { return cmp.Or(d.checkNoSelfLoop(), d.checkNoRepeat()) }

func (d *rawGraph) checkNoSelfLoop() error {
	key := d.key()
	for _, e := range d.edges {
		if key(e.ends[0]) == key(e.ends[1]) {
			return fmt.Errorf("line %d joins node %s to itself", e.line, input.Quote(key(e.ends[0])))
		}
	}
	return nil
}

// checkNoRepeat refuses an edge that is listed twice, in either direction.
func (d *rawGraph) checkNoRepeat() error {
	key := d.key()
	seen := make(map[[2]string]bool)
	for _, e := range d.edges {
		a, b := key(e.ends[0]), key(e.ends[1])
		pair := [2]string{min(a, b), max(a, b)}
		if seen[pair] {
			return fmt.Errorf("line %d repeats an edge", e.line)
		}
		seen[pair] = true
	}
	return nil
}

// isSymmetric reports whether every edge is listed in both directions.
func (d *rawGraph) isSymmetric() bool {
	key := d.key()
	listed := make(map[[2]string]bool)
	for _, e := range d.edges {
		listed[[2]string{key(e.ends[0]), key(e.ends[1])}] = true
	}
	return sliceutil.All(d.edges, func(e edge) bool { return listed[[2]string{key(e.ends[1]), key(e.ends[0])}] })
}

// A limitError says that a graph is too large.
type limitError struct {
	line  int // at which the limit was passed, or 0 in a binary file
	limit int
	what  string // "nodes" or "edges"
}

func (e limitError) Error() string {
	text := fmt.Sprintf("the graph is over the limit of %d %s", e.limit, e.what)
	if e.line == 0 {
		return text
	}
	return fmt.Sprintf("line %d: %s", e.line, text)
}

// graph builds the graph, and gives it the earlier notes on the file followed by its own. It keeps the
// directions that the file declares, unless the options say otherwise.
func (d *rawGraph) graph(options Options, earlier input.Notes) (Graph, error) {
	if d.hasArcs && !options.Directed && !options.Undirected && !d.isSymmetric() {
		options.Directed = true
		d.notes.Add("kept the directions that the file declares; --directed=false takes each arc for an edge")
	}
	if d.firstArcLine > 0 && !options.Directed && !options.Undirected && !d.isSymmetric() {
		d.notes.Add(fmt.Sprintf("took every edge for two-way, although line %d says that its edge is directed; --directed keeps the directions", d.firstArcLine))
	}
	g, err := d.build(options)
	if err != nil {
		return Graph{}, err
	}
	g.Notes = slices.Concat(earlier, d.notes)
	return g, nil
}

func (d *rawGraph) build(options Options) (Graph, error) {
	key := d.key()
	names, err := d.orderedNames(key, options.MaxNodes)
	if err != nil {
		return Graph{}, err
	}
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[key(name)] = i
	}
	g := Graph{Nodes: len(names), Names: names, Directed: options.Directed}
	listed := make(map[[2]int]bool)
	firstRepeat := 0
	for _, e := range d.edges {
		from, to := index[key(e.ends[0])], index[key(e.ends[1])]
		arc := [2]int{from, to}
		switch {
		case from == to:
			if !g.hadSelfLoop {
				d.notes.Add(fmt.Sprintf("ignored self-loops, first on line %d, which joins node %s to itself", e.line, input.Quote(names[from])))
			}
			g.hadSelfLoop = true
		case listed[arc]:
			firstRepeat = cmp.Or(firstRepeat, e.line)
		case options.Directed:
			g.Edges = append(g.Edges, arc)
		case !listed[[2]int{to, from}]:
			g.Edges = append(g.Edges, [2]int{min(from, to), max(from, to)})
		}
		listed[arc] = true
		if len(g.Edges) > options.MaxEdges {
			return Graph{}, limitError{line: e.line, limit: options.MaxEdges, what: "edges"}
		}
	}
	if firstRepeat > 0 {
		d.notes.Add(fmt.Sprintf("ignored repeated edges, first on line %d", firstRepeat))
	}
	sortEdges(g.Edges)
	return g, nil
}

func sortEdges(edges [][2]int) {
	slices.SortFunc(edges, func(e, f [2]int) int { return slices.Compare(e[:], f[:]) })
}

// orderedNames returns the nodes' names, by number if they are numbered.
func (d *rawGraph) orderedNames(key func(string) string, maxNodes int) ([]string, error) {
	var distinct []textfile.Cell
	seen := make(map[string]bool)
	for _, node := range d.mentions {
		id := key(node.Text)
		if seen[id] {
			continue
		}
		if len(distinct) >= maxNodes {
			return nil, limitError{line: node.Line, limit: maxNodes, what: "nodes"}
		}
		seen[id] = true
		distinct = append(distinct, node)
	}
	if d.isNumbered() {
		return orderNumbers(distinct)
	}
	names := make([]string, len(distinct))
	for i, node := range distinct {
		if err := checkName(node); err != nil {
			return nil, err
		}
		names[i] = node.Text
	}
	if !d.isNamed && slices.ContainsFunc(names, textfile.IsWhole) {
		word := distinct[slices.IndexFunc(names, func(name string) bool { return !textfile.IsNumber(name) })]
		d.notes.Add(fmt.Sprintf("the nodes are taken as named, not numbered, since %s on line %d is not a number", input.Quote(word.Text), word.Line))
	}
	return names, nil
}

// checkName refuses a name that is more likely a piece of syntax, or that was damaged by a change of
// encoding.
func checkName(node textfile.Cell) error {
	name := node.Text
	opensBracket := strings.IndexAny(name, "([{") == 0
	switch {
	case opensBracket && !strings.ContainsAny(name, ")]}"):
		return fmt.Errorf("line %d: %s opens a bracket that it does not close; write edges without brackets, and put a name that holds the delimiter in quotes", node.Line, input.Quote(name))
	case strings.ContainsRune(name, utf8.RuneError):
		return fmt.Errorf("line %d: %s lost characters when the file was converted, so nodes cannot be told apart; export the original again as UTF-8", node.Line, input.Quote(name))
	}
	return nil
}

func orderNumbers(nodes []textfile.Cell) ([]string, error) {
	numbers := make([]int, len(nodes))
	for i, node := range nodes {
		number, ok := textfile.WholeNumber(node.Text)
		if !ok {
			return nil, fmt.Errorf("line %d: %s is not a node's number; count nodes 0, 1, 2, … or 1, 2, 3, …, or give them names", node.Line, input.Quote(node.Text))
		}
		numbers[i] = number
	}
	return numberedNames(numbers)
}

func numberedNames(numbers []int) ([]string, error) {
	slices.Sort(numbers)
	first := min(numbers[0], 1)
	names := make([]string, len(numbers))
	for i, n := range numbers {
		if n != first+i {
			return nil, fmt.Errorf("node %d is missing, although the numbers go up to %d; count from 0 or 1 without gaps, or use names such as n%d",
				first+i, numbers[len(numbers)-1], n)
		}
		names[i] = strconv.Itoa(n)
	}
	return names, nil
}
