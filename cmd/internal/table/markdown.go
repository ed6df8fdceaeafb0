package table

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

func beginMarkdown(headings []Value) []byte {
	out := appendMarkdownRow(nil, headings)
	return fmt.Appendf(out, "%s|\n", strings.Repeat("|---", len(headings)))
}

func appendMarkdownRow(out []byte, row []Value) []byte {
	out = append(out, "| "...)
	out = appendCells(out, row, " | ", appendMarkdown)
	return append(out, " |\n"...)
}

var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, `|`, `\|`, `*`, `\*`, `_`, `\_`, "`", "\\`", `[`, `\[`, `]`, `\]`, `~`, `\~`, `$`, `\$`, `<`, `&lt;`, `>`, `&gt;`, `&`, `&amp;`)

// snakeCase matches names whose underscores Markdown leaves alone.
var snakeCase = pattern.New(`^[a-z0-9]+(_[a-z0-9]+)*$`)

func appendMarkdown(out []byte, v Value) []byte {
	if v.kind == text && !snakeCase().MatchString(v.text) {
		v.text = markdownEscaper.Replace(Printable(v.text))
	}
	return v.appendPlain(out, printedDigits)
}
