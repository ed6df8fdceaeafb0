package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"
)

// A Header is what a JSON result says before its rows.
type Header struct {
	Version  int             `json:"format_version"`
	Program  string          `json:"program_version"`
	Command  string          `json:"command"`
	Scenario json.RawMessage `json:"scenario"`
	Columns  []string        `json:"columns"`
}

// An Encoder turns rows into bytes. It has no state, so rows can be encoded in
// parallel and joined in order.
type Encoder struct {
	Format Format
	Header Header
}

// Begin returns what comes before the rows.
func (e *Encoder) Begin() ([]byte, error) {
	names := make([]Value, len(e.Header.Columns))
	for i, name := range e.Header.Columns {
		names[i] = String(name)
	}
	switch e.Format {
	case JSON:
		header := e.Header
		header.Version = Version
		out, err := json.Marshal(header)
		return append(bytes.TrimSuffix(out, []byte("}")), `,"rows":[`...), err
	case Markdown:
		return fmt.Appendf(e.AppendRow(nil, names, true), "%s|\n", strings.Repeat("|---", len(names))), nil
	case LaTeX:
		out := fmt.Appendf(nil, "\\begin{tabular}{%s}\n\\hline\n", strings.Repeat("r", len(names)))
		return append(e.AppendRow(out, names, true), "\\hline\n"...), nil
	default:
		return e.AppendRow(nil, names, true), nil
	}
}

// End returns what comes after the rows. complete is false if they were cut short.
func (e *Encoder) End(notes []string, complete bool) []byte {
	var out []byte
	switch e.Format {
	case JSON:
		out = fmt.Appendf(out, "\n],\"complete\":%t,\"notes\":[", complete)
		for i, note := range notes {
			if i > 0 {
				out = append(out, ',')
			}
			out = appendJSON(out, String(note))
		}
		return append(out, "]}\n"...)
	case LaTeX:
		return append(out, "\\hline\n\\end{tabular}\n"...)
	default:
		return nil
	}
}

// AppendRow appends a row. first is set for the first row of the table.
func (e *Encoder) AppendRow(out []byte, row []Value, first bool) []byte {
	switch e.Format {
	case JSON:
		if !first {
			out = append(out, ',')
		}
		out = append(out, "\n{"...)
		for i, v := range row {
			if i > 0 {
				out = append(out, ',')
			}
			out = appendJSON(append(append(append(out, '"'), e.Header.Columns[i]...), `":`...), v)
		}
		return append(out, '}')
	case Markdown:
		return append(appendCells(append(out, "| "...), row, " | ", appendMarkdown), " |\n"...)
	case LaTeX:
		return append(appendCells(out, row, " & ", appendLaTeX), " \\\\\n"...)
	default:
		return appendCSVRow(out, row)
	}
}

// appendCSVRow copies a number that repeats its neighbour, as an MMSE mostly does the MSE.
func appendCSVRow(out []byte, row []Value) []byte {
	start := len(out)
	for i := range row {
		previous, v := out[start:], &row[i]
		if start = len(out); i > 0 && v.kind == number && row[i-1].kind == number && v.number == row[i-1].number {
			out = append(out, previous...)
		} else {
			out = append(appendCSV(out, *v), ',')
		}
	}
	out[len(out)-1] = '\n'
	return out
}

func appendCells(out []byte, row []Value, separator string, appendCell func([]byte, Value) []byte) []byte {
	for i, v := range row {
		if i > 0 {
			out = append(out, separator...)
		}
		out = appendCell(out, v)
	}
	return out
}

// spreadsheetWouldRead matches text that a spreadsheet takes for a formula, a number or a date.
var spreadsheetWouldRead = regexp.MustCompile(`^\s*[-=+@]|^[\t\r]|^[\d.][-+\d.,/:eE% ]*$`)

func appendCSV(out []byte, v Value) []byte {
	if v.kind != text || !strings.ContainsFunc(v.text, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return v.appendPlain(out, -1)
	}
	if spreadsheetWouldRead.MatchString(v.text) {
		v.text = "'" + v.text
	}
	buffer := bytes.NewBuffer(out)
	_ = csv.NewWriter(buffer).WriteAll([][]string{{v.text}}) // a bytes.Buffer does not fail
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}

func appendJSON(out []byte, v Value) []byte {
	switch {
	case v.kind == empty:
		return append(out, "null"...)
	case v.kind == text:
		quoted, _ := json.Marshal(v.text) // every string can be marshalled
		return append(out, quoted...)
	case math.IsInf(v.number, 0):
		return append(v.appendPlain(append(out, '"'), -1), '"')
	}
	return v.appendPlain(out, -1)
}

// printedDigits is the precision of the formats that are for print.
const printedDigits = 8

// Printable replaces line breaks and other control characters by spaces.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, `|`, `\|`, `*`, `\*`, `_`, `\_`, "`", "\\`", `[`, `\[`, `]`, `\]`, `~`, `\~`, `$`, `\$`, `<`, `&lt;`, `>`, `&gt;`, `&`, `&amp;`)

// snakeCase matches names whose underscores Markdown leaves alone.
var snakeCase = regexp.MustCompile(`^[a-z0-9]+(_[a-z0-9]+)*$`)

func appendMarkdown(out []byte, v Value) []byte {
	if v.kind == text && !snakeCase.MatchString(v.text) {
		v.text = markdownEscaper.Replace(Printable(v.text))
	}
	return v.appendPlain(out, printedDigits)
}

// latexEscaper also spells out the symbols in dgamp's own text, which pdfLaTeX lacks.
var latexEscaper = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`, `~`, `\textasciitilde{}`,
	`^`, `\textasciicircum{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`, `[`, `{[}`, `]`, `{]}`, `*`, `{*}`,
	"γ", `$\gamma$`, "δ", `$\delta$`, "ζ", `$\zeta$`, "η", `$\eta$`, "ξ", `$\xi$`, "σ", `$\sigma$`, "Σ", `$\Sigma$`, "τ", `$\tau$`, "χ", `$\chi$`,
	"²", `$^2$`, "·", `$\cdot$`, "−", `$-$`)

func appendLaTeX(out []byte, v Value) []byte {
	if v.kind != number {
		v.text = latexEscaper.Replace(Printable(v.text))
		return v.appendPlain(out, printedDigits)
	}
	mantissa, exponent, scientific := strings.Cut(string(v.appendPlain(nil, printedDigits)), "e")
	if scientific {
		sign := strings.TrimPrefix(exponent[:1], "+")
		return fmt.Appendf(out, `$%s\times10^{%s%s}$`, mantissa, sign, strings.TrimLeft(exponent[1:], "0"))
	}
	return fmt.Appendf(out, "$%s$", strings.Replace(mantissa, "inf", `\infty`, 1))
}
