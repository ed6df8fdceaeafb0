package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/table"
)

func parseJSON(data []byte) (document, error) {
	var file document
	members, err := object(data, 0, len(data))
	if err != nil {
		return file, err
	}
	settings, hasSettings := find(members, "scenario")
	version, hasVersion := find(members, table.VersionKey)
	if hasSettings && hasVersion {
		if err := table.CheckVersion(version.value); err != nil {
			return file, fmt.Errorf("%d: %w", lineAt(data, version.start), err)
		}
		command, _ := find(members, "command")
		file.result = true
		file.command = strings.Trim(string(command.value), `"`)
		members, err = object(data, settings.start, settings.start+len(settings.value))
		if err != nil {
			return file, err
		}
	}
	for _, m := range members {
		e := entry{key: m.key, line: lineAt(data, m.start)}
		for _, item := range jsonItems(m.value) {
			text, flat := jsonText(item)
			if !flat {
				return file, fmt.Errorf("%d: %s is nested or null, but %s", e.line, e.key, flatRemedy)
			}
			e.values = append(e.values, text)
		}
		file.entries = append(file.entries, e)
	}
	return file, nil
}

// jsonItems returns those of an array, or else the value alone.
func jsonItems(value json.RawMessage) (items []json.RawMessage) {
	if value[0] != '[' || json.Unmarshal(value, &items) != nil {
		return []json.RawMessage{value}
	}
	return items
}

// jsonText returns a string, a number or a switch as a flag would give it.
func jsonText(value json.RawMessage) (text string, flat bool) {
	switch value[0] {
	case '[', '{', 'n':
		return "", false
	case '"':
		err := json.Unmarshal(value, &text)
		return text, err == nil
	}
	return string(value), true
}

func find(members []member, key string) (member, bool) {
	i := slices.IndexFunc(members, func(m member) bool { return m.key == key })
	if i < 0 {
		return member{}, false
	}
	return members[i], true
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
			offset = from + int(syntax.Offset) - 1
			err = syntax
		}
		line := lineAt(data, offset)
		if stray := textfile.StrayCharacter(string(data), line); stray != nil {
			return nil, fmt.Errorf("%d: %w", line, stray)
		}
		return nil, fmt.Errorf("%d: %w; the file must be one whole JSON object", line, err)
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
