package table

import (
	"bytes"
	"encoding/csv"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// NameColumn holds the user's names for nodes. A word such as inf or true is a
// name there, and must not be read as a value.
const NameColumn = "name"

// appendCSVRow copies a number that repeats its neighbour, as an MMSE mostly does the MSE.
func appendCSVRow(out []byte, row []Value, columns []string) []byte {
	start := len(out)
	for i := range row {
		v := &row[i]
		previous := out[start:]
		start = len(out)
		switch {
		case v.kind == text:
			isName := i < len(columns) && columns[i] == NameColumn
			out = append(appendCSVText(out, v.text, isName), ',')
		case i > 0 && v.kind == number && row[i-1].kind == number && v.number == row[i-1].number:
			out = append(out, previous...)
		default:
			out = append(v.appendPlain(out, allDigits), ',')
		}
	}
	out[len(out)-1] = '\n'
	return out
}

// textMark is what spreadsheets put before text that would be read as something else.
const textMark = "'"

func appendCSVText(out []byte, s string, isName bool) []byte {
	switch {
	case isName && !isPlainName(s) && nameWouldChange().MatchString(s):
		s = textMark + s
	case isPlainWord(s) || isPlainName(s):
		return append(out, s...)
	case textWouldChange().MatchString(s):
		s = textMark + s
	}
	buffer := bytes.NewBuffer(out)
	_ = csv.NewWriter(buffer).WriteAll([][]string{{s}}) // a bytes.Buffer does not fail
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}

// isPlainWord reports whether s is lower-case letters, as dgamp's own words are.
func isPlainWord(s string) bool {
	for i := range len(s) {
		if s[i] < 'a' || s[i] > 'z' {
			return false
		}
	}
	return true
}

// isPlainName reports whether s is one letter and then digits, such as n12. It
// spares large generated networks the regular expression.
func isPlainName(s string) bool {
	return s != "" && isPlainWord(s[:1]) && strings.Trim(s[1:], "0123456789") == ""
}

// What spreadsheets, pandas and R take for something else than text.
const (
	formula = `^\s*[-=+@]|^[\t\r]`
	numeral = `^[\d.][-+\d.,/:eE% ]*$`

	// marked is a name that starts like the mark, so that removing one mark always gives the name.
	marked  = `^'`
	missing = `n/?a|<na>|nan|null|none|inf|infinity|#.*|1\.#.*`
	truth   = `true|false|wahr|falsch|vrai|faux|verdadero|verdadeiro|vero|falso|waar|onwaar`
	// figures are the characters of an amount, a date or a time.
	figures = `[-+.,/:%()\s\p{Nd}\p{Sc}]`
	// amount has a digit, and no letter but those of an exponent, a time or a date.
	amount = figures + `*\p{Nd}` + figures + `*([edt]` + figures + `+z?|[ap]m?)?|0x[\da-f]+`
	// month is in English, German, French, Spanish, Italian, Portuguese or Dutch.
	month = `(jan(uary?|vier|v)?|feb(ruary?)?|f[eé]v(r|rier)?|mar(ch|s|zo)?|m[aä]rz?|mrz|mrt|a[pbv]r(il)?|ma[yig]|mayo|mei|` +
		`ju[nl][eyi]?|juin|juil(let)?|aug(ust)?|ago|ao[uû]t|sept?(ember|embre)?|set|o[ck]t(ober|obre)?|ott|out|nov(ember|embre)?|` +
		`d[eé][cz](ember|embre)?|dic|ene|gen|giu|lug)`
	date = figures + `*\p{Nd}` + figures + `*` + month + figures + `*|` + month + figures + `*\p{Nd}` + figures + `*`
)

var (
	textWouldChange = pattern.New(formula + `|` + numeral)
	nameWouldChange = pattern.New(formula + `|` + marked + `|(?i)^\s*(` + missing + `|` + truth + `|` + amount + `|` + date + `)\s*$`)
)
