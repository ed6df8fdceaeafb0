package graphfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

var jsonObject = pattern.New(`\A\s*\{\s*"`)

func isNodeLink(head string) bool { return jsonObject().MatchString(head) }

// A nodeLinkReader reads the JSON of NetworkX's node_link_data and of D3. It reads token by token, because
// json.Unmarshal would take an attribute "ID" for the key "id".
type nodeLinkReader struct {
	*document
	decoder *json.Decoder
	lines   lineCounter
	// hasOtherEnds is set if some link has an end that is not a whole number in JSON, and so no position.
	hasOtherEnds bool
}

const nodeLinkRemedy = "save it as json.dump(networkx.node_link_data(G), file) does"

func parseNodeLink(text string, doc *document) error {
	text = withoutNonFinite(text)
	r := &nodeLinkReader{document: doc, decoder: json.NewDecoder(strings.NewReader(text)), lines: lineCounter{text: text}}
	var seen []string
	err := r.object(func(key string) error {
		if key == "edges" { // the newer name
			key = "links"
		}
		if key != "directed" && key != "nodes" && key != "links" {
			_, err := r.value()
			return err
		}
		if slices.Contains(seen, key) {
			return fmt.Errorf("line %d: the graph has its %s twice; keep one", r.line(), key)
		}
		seen = append(seen, key)
		return r.member(key)
	})
	if err != nil {
		return err
	}
	if _, err := r.decoder.Token(); !errors.Is(err, io.EOF) {
		return errSecondGraph(r.line())
	}
	if !slices.Contains(seen, "nodes") || !slices.Contains(seen, "links") {
		return errors.New(`the JSON lacks "nodes", or both "links" and "edges"; ` + nodeLinkRemedy)
	}
	r.numberNodes()
	return r.resolveEnds()
}

// nonFiniteOrString matches the numbers that Python writes although JSON lacks them. It
// matches strings too, so that a word inside a string is not taken for such a number.
var nonFiniteOrString = pattern.New(`"(?:[^"\\]|\\.)*"|-?Infinity|NaN`)

// withoutNonFinite replaces NaN and the infinities by null.
func withoutNonFinite(text string) string {
	if !strings.Contains(text, "Infinity") && !strings.Contains(text, "NaN") {
		return text
	}
	return nonFiniteOrString().ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' {
			return match
		}
		return "null"
	})
}

func (r *nodeLinkReader) member(key string) error {
	switch key {
	case "nodes":
		return r.sequence('[', r.node)
	case "links":
		return r.sequence('[', r.link)
	}
	value, err := r.value()
	if err != nil {
		return err
	}
	r.direction, err = parseDirection(string(value), r.line())
	return err
}

func (r *nodeLinkReader) node() error {
	var node declaredNode
	err := r.object(func(key string) error {
		value, err := r.value()
		if key == "id" {
			node.id = nodeName(value)
		} else {
			r.addAttribute(&node, key, nodeName(value))
		}
		return err
	})
	if err != nil {
		return err
	}
	node.line = r.line()
	if node.id == "" {
		node.label = node.exactAttribute("name")
	}
	return r.addNode(node)
}

// numberNodes uses each node's position as its id, if no node has an id.
func (r *nodeLinkReader) numberNodes() {
	if !sliceutil.All(r.nodes, func(node declaredNode) bool { return node.id == "" }) {
		return
	}
	for i := range r.nodes {
		r.nodes[i].id = strconv.Itoa(i)
	}
}

func (r *nodeLinkReader) link() error {
	var l link
	err := r.object(func(key string) error {
		value, err := r.value()
		switch key {
		case "source":
			l.ends[0] = nodeName(value)
		case "target":
			l.ends[1] = nodeName(value)
		default:
			r.sawAttribute(r.line())
			return err
		}
		r.hasOtherEnds = r.hasOtherEnds || !textfile.IsWhole(string(value))
		return err
	})
	if err != nil {
		return err
	}
	l.line = r.line()
	return r.addLink(l)
}

// nodeName returns a string's text, and writes an array as the tuple that it was in Python.
func nodeName(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) == nil {
		return text
	}
	if textfile.IsWhole(string(value)) { // 1.0 is 1 in Python
		return numberKey(string(value))
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, value) // what the decoder returns is valid or empty
	var name strings.Builder
	inString, isEscaped := false, false
	for _, c := range compact.String() {
		switch {
		case isEscaped || inString && c != '"':
			isEscaped = !isEscaped && c == '\\'
		case c == '"':
			inString = !inString
			c = '\''
		case c == '[':
			c = '('
		case c == ']':
			c = ')'
		}
		name.WriteRune(c)
		if c == ',' && !inString {
			name.WriteByte(' ')
		}
	}
	return name.String()
}

// object reads a JSON object, and calls take with each key. take must read that key's value.
func (r *nodeLinkReader) object(take func(key string) error) error {
	return r.sequence('{', func() error {
		token, err := r.decoder.Token()
		if err != nil {
			return r.errSyntax(err)
		}
		key, _ := token.(string) // as the decoder has checked
		return take(key)
	})
}

// sequence calls take for each part of an array or an object.
func (r *nodeLinkReader) sequence(opening json.Delim, take func() error) error {
	token, err := r.decoder.Token()
	if err != nil {
		return r.errSyntax(err)
	}
	if token != opening {
		return fmt.Errorf("line %d: %s stands where node-link JSON has %q; %s", r.line(), input.Quote(fmt.Sprint(token)), opening, nodeLinkRemedy)
	}
	for r.decoder.More() {
		if err := take(); err != nil {
			return err
		}
	}
	_, err = r.decoder.Token()
	return r.errSyntax(err)
}

func (r *nodeLinkReader) value() (json.RawMessage, error) {
	var value json.RawMessage
	err := r.decoder.Decode(&value)
	return value, r.errSyntax(err)
}

func (r *nodeLinkReader) line() int { return r.lines.lineAt(int(r.decoder.InputOffset())) }

func (r *nodeLinkReader) errSyntax(err error) error {
	if err == nil {
		return nil
	}
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal([]byte(r.lines.text), new(json.RawMessage)), &syntax) {
		line := r.lines.lineAt(int(syntax.Offset) - 1)
		if stray := textfile.StrayCharacter(r.lines.text, line); stray != nil {
			return fmt.Errorf("line %d: %w", line, stray)
		}
	}
	return fmt.Errorf("line %d: the JSON is not valid (%w); check that the file is whole", r.line(), err)
}
