package textfile

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"example.com/dgamp/cmd/internal/input"
)

// noBreakSpace is a space in Windows-1252, but a letter or half of one in the
// code pages of DOS and of East Asia.
const noBreakSpace = 0xa0

// FromCodePage returns delimited text as UTF-8. Spreadsheets save it in a legacy
// code page by default, and do not say which.
//
// Different bytes always give different text. So a wrong guess can misspell a
// name, but cannot make two names one, or change a number.
func FromCodePage(text string, notes *input.Notes) string {
	line := firstInvalidLine(text)
	if line == 0 {
		return text
	}
	western := isWestern(text)
	if western {
		notes.Add(fmt.Sprintf("line %d is not UTF-8, so the file was read as Windows-1252", line))
	} else {
		notes.Add(fmt.Sprintf("line %d is neither UTF-8 nor, it seems, Windows-1252, so names will be misspelt; save the file as UTF-8 to keep them", line))
	}
	var decoded strings.Builder
	decoded.Grow(len(text))
	for i := range len(text) {
		r := charmap.Windows1252.DecodeByte(text[i])
		if r == utf8.RuneError || text[i] == noBreakSpace && !western {
			fmt.Fprintf(&decoded, `\x%02x`, text[i])
		} else {
			decoded.WriteRune(r)
		}
	}
	return decoded.String()
}

// isWestern reports whether the lines that are not UTF-8 could be Windows-1252. In that code page, most
// accented letters stand alone among ASCII letters.
func isWestern(text string) bool {
	alone, inRuns := 0, 0
	for line := range strings.Lines(text) {
		if utf8.ValidString(line) {
			continue
		}
		isHigh := func(i int) bool { return i >= 0 && i < len(line) && line[i] >= utf8.RuneSelf }
		for i := range len(line) {
			switch {
			case !isHigh(i):
			case charmap.Windows1252.DecodeByte(line[i]) == utf8.RuneError:
				return false
			case isHigh(i-1) || isHigh(i+1):
				inRuns++
			default:
				alone++
			}
		}
	}
	return 2*alone >= inRuns // a run has two bytes or more
}

// CheckOneEncoding refuses text that is partly UTF-8 and partly Windows-1252, in
// which one name would have two spellings.
func CheckOneEncoding(text string) error {
	legacy := firstInvalidLine(text)
	if legacy == 0 || !isWestern(text) {
		return nil
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		if utf8.ValidString(line) && utf8.RuneCountInString(line) < len(line) {
			return fmt.Errorf("line %d is UTF-8 but line %d is not, so their names cannot be matched; save the whole file as UTF-8", number, legacy)
		}
	}
	return nil
}
