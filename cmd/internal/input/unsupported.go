package input

import (
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// dotGraph matches the start of a graph in DOT, but not an edge that ends in NetworkX's dictionary.
var dotGraph = pattern.New(`(?im)(^|\*/)\s*(strict\s+)?(di)?graph(\s*"[^"]*"|\s+[^\s{\["]+)?\s*\{\s*([^'}\s]|\z)`)

// unsupportedFormats are those that have no reader. They are recognized because parts
// of them could pass for an edge list of another graph.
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

const (
	saveAsMAT      = "save it again with save -v7"
	saveAsEdgeList = "save an edge list or an adjacency matrix as UTF-8 text, as NetworkX's write_edgelist does"
)

// refuseUnsupportedBinary says what to do with a binary file that has no reader.
func refuseUnsupportedBinary(head string) error {
	starts := func(signature string) bool { return strings.HasPrefix(head, signature) }
	switch {
	case starts("MATLAB 7.") && strings.Contains(head, "\x89HDF"):
		return errors.New("the file is a MAT-file of version 7.3, which is HDF5 and is not read; " + saveAsMAT)
	case starts("MATLAB 5.0 MAT-file"):
		return errDamaged(errors.New("its header is not whole"))
	case starts("Octave-1-"):
		return errors.New("the file is in Octave's binary format, which is not read; " + saveAsMAT)
	case starts("\x89HDF"):
		return errors.New("the file is HDF5, which is not read; write it with numpy.savez, or " + saveAsMAT)
	case starts("\x1f\x8b"), starts("\xfd7zXZ"), starts("BZh91AY&SY"):
		return errors.New("the file is compressed with gzip, xz or bzip2; decompress it first")
	}
	return nil
}

// refuseUnsupported refuses a network in a format that has no reader.
func refuseUnsupported(text string) error {
	head := text[:min(len(text), headBytes)]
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
