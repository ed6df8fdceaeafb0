package graphfile

import (
	"fmt"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/pattern"
)

// dotGraph matches the start of a graph in DOT, but not an edge that ends in NetworkX's dictionary.
var dotGraph = pattern.New(`(?im)(^|\*/)\s*(strict\s+)?(di)?graph(\s*"[^"]*"|\s+[^\s{\["]+)?\s*\{\s*([^'}\s]|\z)`)

// unsupportedFormats have no reader. They are recognized and refused, because parts of such a file could
// be misread as an edge list.
var unsupportedFormats = []struct {
	name      string
	signature pattern.Pattern
}{
	{name: "Pajek", signature: pattern.New(`(?im)^[\t "]*\*(network|vertices|edges|arcs|edgeslist|arcslist|matrix)\b`)},
	{name: "XML other than GraphML", signature: pattern.New(`(?i)\A\s*<(\?xml|!--|!doctype|gexf|graph\b|html)`)},
	{name: "Graphviz DOT", signature: dotGraph},
	{name: "JSON other than node-link data, or a literal of a programming language", signature: pattern.New(`\A\s*(\w+\s*=\s*)?(\{\s*(["'}]|\d+\s*:)|\[\s*([\[{("']|\d+[\s,]))`)},
	{name: "LEDA", signature: pattern.New(`(?m)^LEDA\.GRAPH`)},
	{name: "UCINET DL", signature: pattern.New(`(?i)\A\s*dl[\s,]+n\s*=`)},
	{name: "GUESS GDF", signature: pattern.New(`(?im)^(node|edge)def>`)},
	{name: "Trivial Graph Format", signature: pattern.New(`\A\s*(\d+ +[^\d\s#{][^\n]*\n+)+# *\n\s*\d+ +\d`)},
	{name: "ISO 2022 text", signature: pattern.New(`\x1b[$(]`)},
}

// refuseUnsupported refuses a network in a format that has no reader.
func refuseUnsupported(text string) error {
	head := text[:min(len(text), input.HeadBytes)]
	document, isDocument := findDocumentFormat("", head)
	if isDocument {
		return fmt.Errorf("the file is no table, but looks like %s; drop --network-format", document.name)
	}
	for _, format := range unsupportedFormats {
		if format.signature().MatchString(head) {
			return fmt.Errorf("the file looks like %s, which is not read; %s", format.name, saveAsEdgeList)
		}
	}
	return nil
}

// saveAsEdgeList is the advice for a graph in a format that is not read.
const saveAsEdgeList = "save an edge list or an adjacency matrix as UTF-8 text, as NetworkX's write_edgelist does"
