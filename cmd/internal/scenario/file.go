package scenario

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input/textfile"
)

// Load reads a scenario file: TOML, JSON, or a JSON result. Flags that are
// already set override it.
func (s *Settings) Load(path string) error {
	data, err := textfile.Read(path)
	if err != nil {
		return err
	}
	file, err := s.decode(path, data)
	if file.result && file.command == s.Name {
		s.OwnResult = path
	} else {
		s.Inputs = append(s.Inputs, path)
	}
	return err
}

// Decode is Load for text that has been read from path. Files that a scenario
// names are found from its directory. Those in a result were named from the
// working directory, and still are.
func (s *Settings) Decode(path string, data []byte) error {
	_, err := s.decode(path, data)
	return err
}

func (s *Settings) decode(path string, data []byte) (document, error) {
	parse := parseTOML
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) || strings.EqualFold(filepath.Ext(path), ".json") {
		parse = parseJSON
	}
	file, err := parse(data)
	if err != nil {
		return file, fmt.Errorf("%s:%w", path, err)
	}
	if len(file.entries) == 0 {
		return file, fmt.Errorf("%s sets nothing; write lines such as delta = 0.3", path)
	}
	return file, s.assignEntries(path, file)
}

func (s *Settings) assignEntries(path string, file document) error {
	keys := s.keys()
	var seen, ignored []string
	for _, e := range file.entries {
		place := fmt.Sprintf("%s:%d", path, e.line)
		name, err := keys.Parse(e.key)
		if err != nil {
			return fmt.Errorf("%s: %w", place, err)
		}
		if slices.Contains(seen, name) {
			return fmt.Errorf("%s: %s is set twice; keep one", place, name)
		}
		seen = append(seen, name)
		f := s.flag(name)
		if f == &s.NodeNames && s.Network.Info().Typed() {
			s.Warnf("%s: its node names are dropped, since --network replaces its network", path)
			continue
		}
		if !s.takes(f.Info().Group) {
			ignored = append(ignored, name)
			continue
		}
		if !file.result {
			relocate(f.Info(), e.values, filepath.Dir(path))
		}
		if err := f.assign(e.values, fromFile, place+": "+name+" ="); err != nil {
			return fmt.Errorf("%s: %s = %s: %w", place, name, strings.Join(e.values, ","), err)
		}
	}
	if ignored != nil {
		s.Warnf("%s: %s does not use %s", path, s.Name, strings.Join(ignored, ", "))
	}
	return nil
}

// filePrefix begins a specification that names a file.
const filePrefix = "file:"

// cutFilePrefix returns the path in a specification, if it names one.
func cutFilePrefix(spec string) (path string, isFile bool) {
	if len(spec) < len(filePrefix) || !strings.EqualFold(spec[:len(filePrefix)], filePrefix) {
		return "", false
	}
	return spec[len(filePrefix):], true
}

// relocate makes the relative paths among an option's values start from dir.
func relocate(option *Info, values []string, dir string) {
	fromDir := func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(dir, path)
	}
	for i, value := range values {
		path, isFile := cutFilePrefix(value)
		switch {
		case option.Placeholder == FilePlaceholder:
			values[i] = fromDir(value)
		case option.Placeholder == specPlaceholder && isFile:
			values[i] = filePrefix + fromDir(path)
		}
	}
}

// A document is a parsed scenario file. Its parsers' errors begin with a line number.
type document struct {
	entries []entry
	result  bool   // it is a JSON result
	command string // that made the result
}

func lineAt(data []byte, offset int) int {
	return 1 + bytes.Count(data[:min(max(offset, 0), len(data))], []byte("\n"))
}

const flatRemedy = "a scenario is flat: give each flag's name a text, a number or a list of those"

// maxEntries is more than there are keys, so a longer file has an error among these.
const maxEntries = 100
