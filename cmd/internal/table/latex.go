package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

func beginLaTeX(headings []Value) []byte {
	out := fmt.Appendf(nil, "\\begin{tabular}{%s}\n\\hline\n", strings.Repeat("r", len(headings)))
	out = appendLaTeXRow(out, headings)
	return append(out, "\\hline\n"...)
}

const endLaTeX = "\\hline\n\\end{tabular}\n"

func appendLaTeXRow(out []byte, row []Value) []byte {
	out = appendCells(out, row, " & ", appendLaTeX)
	return append(out, " \\\\\n"...)
}

func appendLaTeX(out []byte, v Value) []byte {
	if v.kind != number && v.kind != rounded {
		v.text = toLaTeX(Printable(v.text))
		return v.appendPlain(out, printedDigits)
	}
	mantissa, exponent, scientific := strings.Cut(string(v.appendPlain(nil, printedDigits)), "e")
	if scientific {
		sign := strings.TrimPrefix(exponent[:1], "+")
		return fmt.Appendf(out, `$%s\times10^{%s%s}$`, mantissa, sign, strings.TrimLeft(exponent[1:], "0"))
	}
	return fmt.Appendf(out, "$%s$", strings.Replace(mantissa, "inf", `\infty`, 1))
}

// toLaTeX spells text in ASCII, with only what LaTeX has before any package is loaded.
func toLaTeX(s string) string {
	var out strings.Builder
	for s != "" {
		end := norm.NFD.NextBoundaryInString(s, true)
		spelling := spellCharacter(s[:end])
		if formsLigature(out.String(), spelling) {
			out.WriteString("{}")
		}
		out.WriteString(spelling)
		s = s[end:]
	}
	return out.String()
}

// ligatures are the pairs that TeX prints as one other character. For example, the
// two hyphens of a flag would become an en dash.
var ligatures = []string{"--", "``", "''", "!`", "?`", ",,"}

// formsLigature reports whether TeX would join the end of one text to the start of the next.
func formsLigature(before, after string) bool {
	return slices.ContainsFunc(ligatures, func(pair string) bool {
		return strings.HasSuffix(before, pair[:1]) && strings.HasPrefix(after, pair[1:])
	})
}

// A glyph is LaTeX for one character, in text mode or in math mode.
type glyph struct {
	source string
	isMath bool
}

// spellCharacter spells a character with its accents. One that LaTeX lacks is
// shown by its code points, so that different names stay different.
func spellCharacter(character string) string {
	g, ok := findGlyph([]rune(norm.NFD.String(character)))
	switch {
	case ok && g.isMath:
		return "$" + g.source + "$"
	case ok:
		return g.source
	}
	// Ligatures, fractions, and wide or styled letters have a plainer form.
	plain := norm.NFKC.String(character)
	if plain != norm.NFC.String(character) {
		return toLaTeX(plain)
	}
	var codes strings.Builder
	for _, r := range norm.NFC.String(character) {
		fmt.Fprintf(&codes, "{[%U]}", r)
	}
	return codes.String()
}

// findGlyph spells a base character and the combining marks that follow it.
func findGlyph(runes []rune) (glyph, bool) {
	g, ok := baseGlyph(runes[0])
	if !ok {
		return glyph{}, false
	}
	for _, mark := range runes[1:] {
		accents := textAccents
		if g.isMath {
			accents = mathAccents
		}
		accent, ok := accents[mark]
		if !ok {
			return glyph{}, false
		}
		g.source = accent + "{" + g.source + "}"
	}
	return g, true
}

func baseGlyph(r rune) (glyph, bool) {
	source, ok := textSymbols[r]
	if ok {
		return glyph{source: source}, true
	}
	source, ok = mathSymbols[r]
	if ok {
		return glyph{source: source, isMath: true}, true
	}
	switch {
	case r <= unicode.MaxASCII:
		return glyph{source: string(r)}, true
	case strings.ContainsRune(superscripts, r):
		return script("^", r), true
	case strings.ContainsRune(subscripts, r):
		return script("_", r), true
	}
	return glyph{}, false
}

// script raises or lowers the plain form of r.
func script(operator string, r rune) glyph {
	plain := strings.ReplaceAll(norm.NFKC.String(string(r)), "−", "-")
	return glyph{source: operator + "{" + plain + "}", isMath: true}
}
