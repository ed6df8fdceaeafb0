package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/table"
)

// Load reads a scenario file: TOML, JSON, or a JSON result. Flags that are
// already set override it.
func (s *Settings) Load(path string) error {
	data, err := input.ReadText(path)
	if err != nil {
		return err
	}
	return s.Decode(path, data)
}

// Decode is Load for text that has been read from path. Files that a scenario
// names are found from its directory. Those in a result were named from the
// working directory, and still are.
func (s *Settings) Decode(path string, data []byte) error {
	parse := parseTOML
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) || strings.EqualFold(filepath.Ext(path), ".json") {
		parse = parseJSON
	}
	file, err := parse(data)
	if err != nil {
		return fmt.Errorf("%s:%w", path, err)
	}
	if len(file.entries) == 0 {
		return fmt.Errorf("%s sets nothing; write lines such as delta = 0.3", path)
	}
	var names, seen, ignored []string
	for _, f := range s.flags {
		names = append(names, f.Info().Name)
	}
	for _, e := range file.entries {
		place, f := fmt.Sprintf("%s:%d", path, e.line), s.flag(e.key)
		if f == nil {
			return fmt.Errorf("%s: %w", place, Unknown("key", e.key, names))
		}
		name := f.Info().Name
		if slices.Contains(seen, name) {
			return fmt.Errorf("%s: %s is set twice; keep one", place, name)
		}
		seen = append(seen, name)
		if name == "node-name" && s.Network.Info().Typed() {
			s.warnf("%s: its node names are dropped, since --network replaces its network", path)
			continue
		}
		if !s.takes(f.Info()) {
			ignored = append(ignored, name)
			continue
		}
		if !file.result {
			relocate(name, e.values, filepath.Dir(path))
		}
		if err := f.assign(e.values, fromFile, place+": "+name+" ="); err != nil {
			return fmt.Errorf("%s: %s = %s: %w", place, name, strings.Join(e.values, ","), err)
		}
	}
	if ignored != nil {
		s.warnf("%s: %s does not use %s", path, s.Command, strings.Join(ignored, ", "))
	}
	return nil
}

func relocate(key string, values []string, dir string) {
	for i, value := range values {
		path, isFile := strings.CutPrefix(value, "file:")
		switch {
		case filepath.IsAbs(path):
		case key == "network" && isFile:
			values[i] = "file:" + filepath.Join(dir, path)
		case key == "matrix" || key == "measurements":
			values[i] = filepath.Join(dir, value)
		}
	}
}

// A document is a parsed scenario file. Its parsers' errors begin with a line number.
type document struct {
	entries []entry
	result  bool // it is a JSON result
}

func lineAt(data []byte, offset int) int {
	return 1 + bytes.Count(data[:min(max(offset, 0), len(data))], []byte("\n"))
}

const flatRemedy = "a scenario is flat: give each flag's name a text, a number or a list of those"

func parseTOML(data []byte) (file document, err error) {
	var parser unstable.Parser
	parser.Reset(data)
	for parser.NextExpression() {
		node := parser.Expression()
		keys := node.Key()
		keys.Next()
		e := entry{key: string(keys.Node().Data), line: lineAt(data, int(keys.Node().Raw.Offset))}
		if node.Kind != unstable.KeyValue || keys.Next() {
			return file, fmt.Errorf("%d: %s is a table, but %s", e.line, e.key, flatRemedy)
		}
		values := []*unstable.Node{node.Value()}
		if node.Value().Kind == unstable.Array {
			values = nil
			for items := node.Value().Children(); items.Next(); {
				values = append(values, items.Node())
			}
		}
		for _, value := range values {
			switch value.Kind {
			case unstable.String, unstable.Bool:
				e.values = append(e.values, string(value.Data))
			case unstable.Integer, unstable.Float:
				e.values = append(e.values, strings.ReplaceAll(string(value.Data), "_", ""))
			default:
				return file, fmt.Errorf("%d: %s has a value of type %v, but %s", e.line, e.key, value.Kind, flatRemedy)
			}
		}
		if file.entries = append(file.entries, e); len(file.entries) > maxEntries {
			break
		}
	}
	var syntax *unstable.ParserError
	if errors.As(parser.Error(), &syntax) {
		// The highlight is a piece of data, so what is left of its capacity gives its place.
		return file, fmt.Errorf("%d: %s; write each line as key = value, with text in quotes", lineAt(data, cap(data)-cap(syntax.Highlight)), syntax.Message)
	}
	return file, nil
}

// maxEntries is more than there are keys, so a longer file has an error among these.
const maxEntries = 100

func parseJSON(data []byte) (file document, err error) {
	members, err := object(data, 0, len(data))
	if err != nil {
		return file, err
	}
	named := func(key string) int { return slices.IndexFunc(members, func(m member) bool { return m.key == key }) }
	if inner, version := named("scenario"), named(table.VersionKey); inner >= 0 && version >= 0 {
		if err := table.CheckVersion(members[version].value); err != nil {
			return file, fmt.Errorf("%d: %w", lineAt(data, members[version].start), err)
		}
		file.result = true
		if members, err = object(data, members[inner].start, members[inner].start+len(members[inner].value)); err != nil {
			return file, err
		}
	}
	for _, m := range members {
		e := entry{key: m.key, line: lineAt(data, m.start)}
		var values []json.RawMessage
		if m.value[0] != '[' || json.Unmarshal(m.value, &values) != nil {
			values = []json.RawMessage{m.value}
		}
		for _, value := range values {
			text := string(value)
			if strings.ContainsAny(text[:1], "[{n") || text[0] == '"' && json.Unmarshal(value, &text) != nil {
				return file, fmt.Errorf("%d: %s is nested or null, but %s", e.line, e.key, flatRemedy)
			}
			e.values = append(e.values, text)
		}
		file.entries = append(file.entries, e)
	}
	return file, nil
}

// A member is a key of a JSON object, and its value, which begins at start.
type member struct {
	key   string
	value json.RawMessage
	start int
}

// object returns the members of the object in data[from:to], in order.
func object(data []byte, from, to int) (members []member, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data[from:to]))
	fail := func(err error) ([]member, error) {
		offset := from + int(decoder.InputOffset())
		var syntax *json.SyntaxError
		if errors.As(json.Unmarshal(data[from:to], new(json.RawMessage)), &syntax) {
			offset, err = from+int(syntax.Offset)-1, syntax
		}
		return nil, fmt.Errorf("%d: %w; the file must be one whole JSON object", lineAt(data, offset), err)
	}
	if token, err := decoder.Token(); err != nil || token != json.Delim('{') {
		return fail(errors.New("no opening brace"))
	}
	for decoder.More() && len(members) <= maxEntries {
		token, err := decoder.Token()
		if err != nil {
			return fail(err)
		}
		m := member{key: fmt.Sprint(token)}
		if err := decoder.Decode(&m.value); err != nil {
			return fail(err)
		}
		m.start = from + int(decoder.InputOffset()) - len(m.value)
		members = append(members, m)
	}
	if len(members) > maxEntries {
		return members, nil
	}
	if _, err := decoder.Token(); err != nil {
		return fail(err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return fail(errors.New("text after the closing brace"))
	}
	return members, nil
}
