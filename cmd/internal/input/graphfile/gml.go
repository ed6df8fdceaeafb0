package graphfile

import (
	"fmt"
	"html"
	"strings"
	"unicode"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/pattern"
)

var gmlGraph = pattern.New(`(?m)^\s*(\w+\s+("[^"\n]*"|[\d.]+)\s+)*graph\s*\[`)

// isGML reports whether a file opens a graph in GML before it opens one in DOT. The order matters, because
// a DOT file may set its attributes with "graph [".
func isGML(head string) bool {
	if !strings.Contains(head, "graph") {
		return false
	}
	start := gmlGraph().FindStringIndex(head)
	return start != nil && !dotGraph().MatchString(head[:start[1]])
}

// A gmlReader reads the Graph Modelling Language. A list there is pairs of a key
// and a value, and a value is a number, a string or a list in square brackets.
type gmlReader struct {
	*document
	lines lineCounter
	rest  string
}

// A gmlPair is a key and its value. If the value is a list, the pairs in that list have not been read yet.
type gmlPair struct {
	line       int
	key, value string
	isList     bool
}

func parseGML(text string, doc *document) error {
	doc.direction = bothWays
	r := &gmlReader{document: doc, lines: lineCounter{text: text}, rest: text}
	hasGraph := false
	return r.list("", func(p gmlPair) error {
		if p.key != "graph" || !p.isList {
			return r.skip(p)
		}
		if hasGraph {
			return errSecondGraph(p.line)
		}
		hasGraph = true
		return r.list("]", r.graphPair)
	})
}

func (r *gmlReader) graphPair(p gmlPair) (err error) {
	switch {
	case p.key == "directed" && !p.isList:
		r.direction, err = parseDirection(p.value, p.line)
		return err
	case p.key == "node" && p.isList:
		return r.readNode(p.line)
	case p.key == "edge" && p.isList:
		return r.readEdge(p.line)
	}
	return r.skip(p)
}

func (r *gmlReader) readNode(line int) error {
	node := declaredNode{line: line}
	err := r.list("]", func(p gmlPair) error {
		if p.key == "id" {
			return p.store(&node.id)
		}
		if !p.isList {
			r.addAttribute(&node, p.key, p.value)
		}
		if p.key == "label" {
			return p.store(&node.label)
		}
		return r.skip(p)
	})
	if err != nil {
		return err
	}
	return r.addNode(node)
}

func (r *gmlReader) readEdge(line int) error {
	l := link{edge: edge{line: line}}
	var directed string
	err := r.list("]", func(p gmlPair) error {
		switch p.key {
		case "source":
			return p.store(&l.ends[0])
		case "target":
			return p.store(&l.ends[1])
		case "directed":
			return p.store(&directed)
		}
		r.sawAttribute(line)
		return r.skip(p)
	})
	if err != nil {
		return err
	}
	l.direction, err = parseDirection(directed, line)
	if err != nil {
		return err
	}
	return r.addLink(l)
}

// store keeps the value of a key that may appear only once.
func (p gmlPair) store(value *string) error {
	if p.isList || *value != "" {
		return fmt.Errorf("line %d: the %s is a list or is repeated; give one number or string", p.line, p.key)
	}
	*value = p.value
	return nil
}

// list reads pairs up to a closing token, and passes each to take. If a pair's value is a list, take must
// read or skip that list.
func (r *gmlReader) list(closing string, take func(gmlPair) error) error {
	for {
		key := r.token()
		if key == closing {
			return nil
		}
		line := r.line()
		value := r.token()
		if value == "" {
			return r.errEnded()
		}
		if !unicode.IsLetter(rune(key[0])) && key[0] != '_' || value == "]" {
			return fmt.Errorf("line %d: %s is not a key and a value of GML; correct it", line, input.Quote(key+" "+value))
		}
		pair := gmlPair{line: line, key: key, value: html.UnescapeString(strings.Trim(value, `"`)), isList: value == "["}
		if err := take(pair); err != nil {
			return err
		}
	}
}

// skip passes over a pair's list, if it has one.
func (r *gmlReader) skip(p gmlPair) error {
	if !p.isList {
		return nil
	}
	for depth := 1; depth > 0; {
		switch r.token() {
		case "[":
			depth++
		case "]":
			depth--
		case "":
			return r.errEnded()
		}
	}
	return nil
}

// token returns a bracket, a word or a string in its quotes, or "" at the end.
func (r *gmlReader) token() string {
	r.rest = strings.TrimLeftFunc(r.rest, unicode.IsSpace)
	for strings.HasPrefix(r.rest, "#") {
		_, r.rest, _ = strings.Cut(r.rest, "\n")
		r.rest = strings.TrimLeftFunc(r.rest, unicode.IsSpace)
	}
	var length int
	switch {
	case r.rest == "":
	case r.rest[0] == '[' || r.rest[0] == ']':
		length = 1
	case r.rest[0] == '"':
		inQuotes, _, _ := strings.Cut(r.rest[1:], `"`)
		length = min(len(inQuotes)+len(`""`), len(r.rest))
	default:
		length = strings.IndexFunc(r.rest, func(c rune) bool { return unicode.IsSpace(c) || c == '[' || c == ']' || c == '"' })
		if length < 0 {
			length = len(r.rest)
		}
	}
	token := r.rest[:length]
	r.rest = r.rest[length:]
	return token
}

func (r *gmlReader) line() int { return r.lines.lineAt(len(r.lines.text) - len(r.rest)) }

func (r *gmlReader) errEnded() error {
	return fmt.Errorf("line %d: the file ends inside a list or a string, so it is truncated or is not GML; save it again", r.line())
}
