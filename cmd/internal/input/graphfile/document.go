package graphfile

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// A document is a graph in a format that declares each node, and then refers to it.
type document struct {
	options Options
	// nameAttribute is the attribute of the nodes that the user has picked to name them, if any.
	nameAttribute string
	// attributeKeys lists some of the attributes that the nodes have, for a message.
	attributeKeys []string
	notes         input.Notes
	nodes         []declaredNode
	links         []link
	direction     direction // of the links that state none
	// firstAttribute is the line of the first link with more than its ends, or 0.
	firstAttribute int
}

type declaredNode struct {
	line  int
	id    string // by which links refer to it
	label string // its name by the rule of the format, or empty
	// attributes has those of the node's attributes that could name it.
	attributes []attributeValue
}

type link struct {
	edge
	direction direction
}

func (doc *document) addNode(node declaredNode) error {
	if len(doc.nodes) == doc.options.MaxNodes {
		return limitError{line: node.line, limit: doc.options.MaxNodes, what: "nodes"}
	}
	doc.nodes = append(doc.nodes, node)
	return nil
}

func (doc *document) addLink(l link) error {
	if l.ends[0] == "" || l.ends[1] == "" {
		return fmt.Errorf("line %d: an edge lacks its source or its target; give it both", l.line)
	}
	if len(doc.links) == 2*doc.options.MaxEdges { // each may be listed both ways
		return limitError{line: l.line, limit: doc.options.MaxEdges, what: "edges"}
	}
	doc.links = append(doc.links, l)
	return nil
}

func (doc *document) sawAttribute(line int) { doc.firstAttribute = cmp.Or(doc.firstAttribute, line) }

// rawGraph replaces the ids in the links by the nodes' names. Nodes keep the file's order, unless their
// names are consecutive numbers.
func (doc *document) rawGraph() (*rawGraph, error) {
	if len(doc.nodes) == 0 {
		return nil, fmt.Errorf("the file declares no nodes; %s", saveAsEdgeList)
	}
	d := &rawGraph{notes: doc.notes}
	names, err := doc.names(&d.notes)
	if err != nil {
		return nil, err
	}
	nameOf := make(map[string]string, len(names))
	for i, node := range doc.nodes {
		nameOf[node.id] = names[i]
		d.mentions = append(d.mentions, textfile.Cell{Line: node.line, Text: names[i]})
	}
	d.isNamed = !sliceutil.All(names, isPlainWhole) || !areLabels(names)
	for _, l := range doc.links {
		for end, id := range l.ends {
			l.ends[end] = nameOf[id]
			if l.ends[end] == "" {
				return nil, fmt.Errorf("line %d: an edge ends at %s, which is no node's id; declare that node", l.line, input.Quote(id))
			}
		}
		d.addDirected(l.edge, cmp.Or(l.direction, doc.direction))
	}
	if doc.firstAttribute > 0 {
		noteIgnoredAttributes(&d.notes, doc.firstAttribute)
	}
	return d, nil
}

// isPlainWhole reports whether a name is a whole number in plain digits, unlike 01 or 1.0.
func isPlainWhole(name string) bool { return textfile.IsWhole(name) && numberKey(name) == name }

// names returns the values of the attribute that was picked. With none, it returns the
// labels if each node has its own, and otherwise the ids.
func (doc *document) names(notes *input.Notes) ([]string, error) {
	var ids, labels []string
	seen := make(map[string]bool, len(doc.nodes))
	for _, node := range doc.nodes {
		id := textfile.CleanName(node.id)
		if id == "" || seen[id] {
			return nil, fmt.Errorf("line %d: the id %s is empty or repeated; give each node its own", node.line, input.Quote(node.id))
		}
		seen[id] = true
		ids = append(ids, id)
		if label := textfile.CleanName(node.label); label != "" {
			labels = append(labels, label)
		}
	}
	if doc.nameAttribute != "" {
		return doc.pickedNames(ids)
	}
	names := ids
	if len(labels) == len(ids) && areDistinct(labels) {
		names = labels
	} else if len(labels) > 0 {
		notes.Add("named the nodes by their ids, since some labels are missing or repeated")
	}
	doc.noteUnusedLabels(names, notes)
	return names, nil
}

// A lineCounter finds the line of an offset in a text. The offsets must be asked for in rising order.
type lineCounter struct {
	text             string
	offset, lineEnds int
}

func (c *lineCounter) lineAt(offset int) int {
	offset = min(max(offset, c.offset), len(c.text))
	c.lineEnds += strings.Count(c.text[c.offset:offset], "\n")
	c.offset = offset
	return c.lineEnds + 1
}

// A documentFormat is a format with a syntax of its own, which no table has.
type documentFormat struct {
	name    string // the value of --network-format
	matches func(head string) bool
	parse   func(text string, doc *document) error
}

var documentFormats = []documentFormat{
	{name: "graphml", matches: isGraphML, parse: parseGraphML},
	{name: "node-link", matches: isNodeLink, parse: parseNodeLink},
	{name: positionalLinksFormat, matches: func(string) bool { return false }, parse: parseNodeLink},
	{name: "gml", matches: isGML, parse: parseGML},
}

// findDocumentFormat returns the format with the given name. If name is empty, it returns the format that
// the start of the file matches.
func findDocumentFormat(name, head string) (format documentFormat, ok bool) {
	text, _ := textfile.Decode(head) // which is empty if it is not text
	for _, format := range documentFormats {
		if format.name == name || name == "" && format.matches(text) {
			return format, true
		}
	}
	return documentFormat{}, false
}

func (format documentFormat) read(s input.Source, options Options) (Graph, error) {
	text, err := textfile.FromSource(s)
	if err != nil {
		return Graph{}, err
	}
	if err := textfile.CheckOneEncoding(text); err != nil {
		return Graph{}, err
	}
	var notes input.Notes
	doc := &document{options: options, nameAttribute: s.Selector}
	if err := format.parse(textfile.FromCodePage(text, &notes), doc); err != nil {
		return Graph{}, err
	}
	d, err := doc.rawGraph()
	if err != nil {
		return Graph{}, err
	}
	return d.graph(options, notes)
}

// parseDirection reads whether a graph or an edge is directed, as any of the formats spells it.
func parseDirection(text string, line int) (direction, error) {
	switch strings.ToLower(text) {
	case "":
		return unstated, nil
	case "directed", "true", "1":
		return oneWay, nil
	case "undirected", "false", "0":
		return bothWays, nil
	}
	return unstated, fmt.Errorf("line %d: %s does not say whether edges are directed; correct it", line, input.Quote(text))
}

func errSecondGraph(line int) error {
	return fmt.Errorf("line %d starts a second graph; save one to a file", line)
}
