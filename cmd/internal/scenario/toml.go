package scenario

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"example.com/dgamp/cmd/internal/input/textfile"
)

func parseTOML(data []byte) (document, error) {
	var file document
	var parser unstable.Parser
	parser.Reset(data)
	for len(file.entries) <= maxEntries && parser.NextExpression() {
		e, err := tomlEntry(parser.Expression(), data)
		if err != nil {
			return file, err
		}
		file.entries = append(file.entries, e)
	}
	var syntax *unstable.ParserError
	if errors.As(parser.Error(), &syntax) {
		// The highlight is a piece of data, so what is left of its capacity gives its place.
		line := lineAt(data, cap(data)-cap(syntax.Highlight))
		if stray := textfile.StrayCharacter(string(data), line); stray != nil {
			return file, fmt.Errorf("%d: %w", line, stray)
		}
		return file, fmt.Errorf("%d: %s; write each line as key = value, with text in quotes", line, syntax.Message)
	}
	return file, nil
}

func tomlEntry(node *unstable.Node, data []byte) (entry, error) {
	keys := node.Key()
	keys.Next()
	e := entry{key: string(keys.Node().Data), line: lineAt(data, int(keys.Node().Raw.Offset))}
	if node.Kind != unstable.KeyValue || keys.Next() {
		return e, fmt.Errorf("%d: %s is a table, but %s", e.line, e.key, flatRemedy)
	}
	for _, value := range tomlItems(node.Value()) {
		switch value.Kind {
		case unstable.String, unstable.Bool:
			e.values = append(e.values, string(value.Data))
		case unstable.Integer, unstable.Float:
			e.values = append(e.values, strings.ReplaceAll(string(value.Data), "_", ""))
		default:
			return e, fmt.Errorf("%d: %s has a value of type %v, but %s", e.line, e.key, value.Kind, flatRemedy)
		}
	}
	return e, nil
}

// tomlItems returns those of an array, or else the value alone.
func tomlItems(value *unstable.Node) (items []*unstable.Node) {
	if value.Kind != unstable.Array {
		return []*unstable.Node{value}
	}
	for children := value.Children(); children.Next(); {
		items = append(items, children.Node())
	}
	return items
}
