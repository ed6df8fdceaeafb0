package graphfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/pattern"
)

var graphMLRoot = pattern.New(`(?s)\A\s*(<[?!].*)?<(\w+:)?graphml[\s>/]`)

func isGraphML(head string) bool { return graphMLRoot().MatchString(head) }

// These limits bound the memory of encoding/xml, which keeps every open element and the whole of each tag.
const (
	maxXMLDepth      = 256
	maxXMLTokenBytes = 1 << 23
)

// A graphMLReader fills a document from the XML elements that it is given.
type graphMLReader struct {
	*document
	open   []string // the names of the elements around the next
	graphs int
	// keyNames has the name of each attribute, by the id of its key.
	keyNames map[string]string
	// dataKey names the attribute of the last node whose text is being read, or is empty.
	dataKey string
	// dataDepth is the number of open elements around that text.
	dataDepth int
	dataText  strings.Builder
}

func parseGraphML(text string, doc *document) error {
	data := &input.BoundedReaderAt{Data: strings.NewReader(text)}
	decoder := xml.NewDecoder(io.NewSectionReader(data, 0, int64(len(text))))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	r := graphMLReader{document: doc, keyNames: make(map[string]string)}
	for {
		data.Remaining = maxXMLTokenBytes
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, input.ErrReadBoundReached):
			return fmt.Errorf("line %d: an element is over the limit of %d MiB; save the graph without its attributes", line, maxXMLTokenBytes>>20)
		case err != nil:
			return fmt.Errorf("%w; check that the file is whole GraphML", err)
		}
		switch element := token.(type) {
		case xml.StartElement:
			if err := r.start(element, line); err != nil {
				return err
			}
		case xml.CharData:
			if r.dataKey != "" && len(r.open) == r.dataDepth {
				r.dataText.Write(element)
			}
		case xml.EndElement:
			r.end()
		}
	}
}

func (r *graphMLReader) start(element xml.StartElement, line int) error {
	name := element.Name.Local
	isWithin := func(path ...string) bool { return slices.Equal(r.open, path) }
	inGraph := isWithin("graphml", "graph")
	inEdge := isWithin("graphml", "graph", "edge")
	inNode := isWithin("graphml", "graph", "node")
	isNested := name == "graph" && (inEdge || inNode)
	isKey := name == "key" && isWithin("graphml")
	isGraph := name == "graph" && isWithin("graphml")
	r.open = append(r.open, name)
	switch {
	case len(r.open) > maxXMLDepth:
		return fmt.Errorf("line %d: elements are nested more than %d deep; save the graph without its attributes", line, maxXMLDepth)
	case isNested, inGraph && (name == "hyperedge" || name == "locator"):
		return fmt.Errorf("line %d: a nested graph, a hyperedge or a locator is not read; save plain nodes and edges, with no groups", line)
	case isGraph:
		return r.startGraph(element, line)
	case inGraph && name == "node":
		return r.addNode(declaredNode{line: line, id: attribute(element, "id")})
	case inGraph && name == "edge":
		direction, err := parseDirection(attribute(element, "directed"), line)
		if err != nil {
			return err
		}
		ends := [2]string{attribute(element, "source"), attribute(element, "target")}
		return r.addLink(link{edge: edge{line: line, ends: ends}, direction: direction})
	case inEdge && name == "data":
		r.sawAttribute(line)
	case isKey:
		r.keyNames[attribute(element, "id")] = attribute(element, "attr.name")
	case inNode && name == "data":
		key := attribute(element, "key")
		r.startData(cmp.Or(r.keyNames[key], key))
	case name == "NodeLabel" && slices.Equal(r.open[:min(len(r.open), len(nodeDataPath))], nodeDataPath): // yEd keeps it among the graphics
		r.startData("label")
	}
	return nil
}

// nodeDataPath is the elements around the value of a node's attribute.
var nodeDataPath = []string{"graphml", "graph", "node", "data"}

// startData begins to read the text of the innermost open element, as an attribute of the last node.
func (r *graphMLReader) startData(key string) {
	r.dataKey = key
	r.dataDepth = len(r.open)
	r.dataText.Reset()
}

func (r *graphMLReader) end() {
	if r.dataKey != "" && len(r.open) == r.dataDepth {
		r.addAttribute(&r.nodes[len(r.nodes)-1], r.dataKey, r.dataText.String())
		r.dataKey = ""
	}
	r.open = r.open[:len(r.open)-1]
}

func (r *graphMLReader) startGraph(element xml.StartElement, line int) (err error) {
	r.graphs++
	if r.graphs > 1 {
		return errSecondGraph(line)
	}
	r.direction, err = parseDirection(attribute(element, "edgedefault"), line)
	return err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name == (xml.Name{Local: name}) {
			return a.Value
		}
	}
	return ""
}
