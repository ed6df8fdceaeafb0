package textfile

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/runenames"

	"example.com/dgamp/cmd/internal/pattern"
)

// stringOrComment matches the parts of a line of TOML or JSON in which any character may stand.
var stringOrComment = pattern.New(`"(?:[^"\\]|\\.)*"|'[^']*'|#.*`)

// StrayCharacter explains a syntax error on a line of TOML or JSON, counted from 1, if that
// line has a character beyond ASCII outside its strings. Otherwise it returns nil. Such characters
// come from web pages and word processors, and parsers report only their first byte.
func StrayCharacter(text string, lineNumber int) error {
	for content := range strings.Lines(text) {
		lineNumber--
		if lineNumber > 0 {
			continue
		}
		for _, r := range stringOrComment().ReplaceAllString(content, "") {
			if r > unicode.MaxASCII {
				return fmt.Errorf("the character %U (%s) cannot stand outside quotes; %s", r, strings.ToLower(runenames.Name(r)), strayRemedy(r))
			}
		}
		break
	}
	return nil
}

func strayRemedy(r rune) string {
	switch {
	case unicode.IsSpace(r):
		return "replace it by a plain space"
	case unicode.Is(unicode.Cf, r):
		return "it is invisible, so type the line again"
	case unicode.Is(unicode.Quotation_Mark, r):
		return `replace it by a straight quote, "`
	case unicode.Is(unicode.Dash, r):
		return "replace it by a plain hyphen"
	}
	return "delete it, or put the text in quotes"
}
