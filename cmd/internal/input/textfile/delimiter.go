package textfile

import (
	"errors"
	"strings"
	"unicode"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/pattern"
)

// A Delimiter is the character between fields.
type Delimiter string

// The delimiters.
const (
	Spaces    Delimiter = " " // any run of white space
	Tab       Delimiter = "\t"
	Comma     Delimiter = ","
	semicolon Delimiter = ";"
	bar       Delimiter = "|"
)

var (
	quoted = pattern.New(`"[^"]*"`)
	// Tabs beside another delimiter only align the columns.
	padded = strings.NewReplacer(",\t", ",", ";\t", ";")
	// In "1,5 2,25" the commas are decimal marks.
	spacedNumbers = pattern.New(`^[-+]?\d+(,\d+)?([eE][-+]?\d+)?( +[-+]?\d+(,\d+)?([eE][-+]?\d+)?)+$`)
)

// sampleLines is how many lines the delimiter is guessed from. A few unusual lines are then a minority.
const sampleLines = 25

// DetectDelimiter guesses the delimiter from the last lines, because titles stand at the top. It first
// tries the delimiters that are least likely to be part of a field.
func DetectDelimiter(lines []Line) Delimiter {
	var sample []string
	for _, l := range lines[max(len(lines)-sampleLines, 0):] {
		sample = append(sample, padded.Replace(quoted().ReplaceAllString(strings.TrimSpace(l.Text), `""`)))
	}
	usual := func(f func(string) bool) bool {
		return f(sample[len(sample)-1]) || 2*sliceutil.Count(sample, f) > len(sample)
	}
	for _, d := range []Delimiter{Tab, semicolon, Comma, bar} {
		if usual(func(text string) bool { return strings.Contains(text, string(d)) }) {
			if d == Comma && usual(spacedNumbers().MatchString) {
				return Spaces
			}
			return d
		}
	}
	return Spaces
}

// leadingEmpty counts the delimiters that start a line.
func (d Delimiter) leadingEmpty(text string) int {
	if d == Spaces {
		return 0
	}
	return len(text) - len(strings.TrimLeft(text, string(d)))
}

// split returns a line's fields, trimmed and unquoted. It stands in for
// encoding/csv, which can split neither at runs of spaces nor around padded
// quotes.
func (d Delimiter) split(text string) ([]string, error) {
	isPadding := func(r rune) bool { return unicode.IsSpace(r) && (d != Tab || r != '\t') }
	var fields []string
	for more := true; more; {
		text = strings.TrimLeftFunc(text, isPadding)
		inQuotes, rest, err := cutQuoted(text)
		if err != nil {
			return nil, err
		}
		field, after, found := d.cut(rest)
		if strings.TrimSpace(field) == "" {
			field = inQuotes
		} else { // Any quotes enclose only a part of the field, and belong to it.
			field = text[:len(text)-len(rest)+len(field)]
		}
		fields = append(fields, strings.TrimSpace(field))
		text = after
		more = found
	}
	return fields, nil
}

// cut splits text around its first delimiter.
func (d Delimiter) cut(text string) (before, after string, found bool) {
	if d != Spaces {
		return strings.Cut(text, string(d))
	}
	end := strings.IndexFunc(text, unicode.IsSpace)
	if end >= 0 {
		return text[:end], text[end:], strings.TrimSpace(text[end:]) != ""
	}
	return text, "", false
}

// cutQuoted splits off the quoted string that starts text, if one does. In it,
// "" stands for a quote.
func cutQuoted(text string) (inQuotes, rest string, err error) {
	if !strings.HasPrefix(text, `"`) {
		return "", text, nil
	}
	for end := 1; end < len(text); end++ {
		switch {
		case strings.HasPrefix(text[end:], `""`):
			end++
		case text[end] == '"':
			return strings.ReplaceAll(text[1:end], `""`, `"`), text[end+1:], nil
		}
	}
	return "", "", errors.New("the quote that opens " + input.Quote(text[1:]) + " is not closed; close it, and keep each row on one line")
}
