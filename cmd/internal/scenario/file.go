package scenario

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// Load reads a scenario file: TOML, JSON, or a JSON result. Flags that are
// already set override it.
func (s *Settings) Load(path string) error {
	data, err := textfile.Read(path)
	if err != nil {
		return err
	}
	s.path = path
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
		aboutOtherColumns := f == &s.Expect && file.result && file.command != s.Name && file.command != ""
		if !s.takes(f.Info().Group) || aboutOtherColumns {
			ignored = append(ignored, name)
			continue
		}
		for i, value := range e.values {
			e.values[i] = s.locate(f.Info(), value, filepath.Dir(path), file.result)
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
func cutFilePrefix(spec string) (path string, isFile bool) { return cutPrefixFold(spec, filePrefix) }

// cutPrefixFold is strings.CutPrefix in any letter case, with an empty result if the prefix is not there.
func cutPrefixFold(text, prefix string) (rest string, found bool) {
	if len(text) < len(prefix) || !strings.EqualFold(text[:len(prefix)], prefix) {
		return "", false
	}
	return text[len(prefix):], true
}

// locate returns a value from a scenario file, with any path in it made to start from the file's
// folder. A result's paths start from the working directory, but a test first looks beside the result.
func (s *Settings) locate(option *Info, value, folder string, inResult bool) string {
	prefix, path, hasPath := option.cutPath(value)
	if !hasPath {
		return value
	}
	path = PathFrom(folder, path)
	if !inResult {
		return prefix + path
	}
	if _, err := os.Stat(input.FileOf(path)); err == nil && s.Folder != "" {
		return prefix + path
	}
	return value
}

// Relocate returns a value of the option, with any relative path in it made to start from a folder.
func (i *Info) Relocate(value, folder string) string {
	if prefix, path, hasPath := i.cutPath(value); hasPath {
		return prefix + PathFrom(folder, path)
	}
	return value
}

// cutPath splits a value of the option before its path, if it has one.
func (i *Info) cutPath(value string) (prefix, path string, hasPath bool) {
	if i.Placeholder == FilePlaceholder {
		return "", value, true
	}
	if path, isFit := cutPrefixFold(value, fitPrefix); isFit {
		return fitPrefix, path, i.Placeholder == specPlaceholder
	}
	path, isFile := cutFilePrefix(value)
	return filePrefix, path, isFile && i.Placeholder == specPlaceholder
}

// PathFrom makes a relative path start from a folder. An empty folder or path changes nothing.
func PathFrom(folder, path string) string {
	if folder == "" || path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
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
