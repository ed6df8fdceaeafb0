package input

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadText returns a text file as UTF-8 with "\n" line ends. The file may be
// UTF-8 or UTF-16, with or without a byte-order mark, or UTF-32 with one, and
// may hold up to 1 GiB.
func ReadText(path string) ([]byte, error) {
	text, _, err := load(path, func(contents []byte, _ *notes) ([]byte, error) {
		text, err := decode(contents)
		if err != nil {
			return nil, err
		}
		if line := firstInvalidLine(text); line > 0 {
			return nil, fmt.Errorf("line %d is not valid UTF-8; save the file as UTF-8", line)
		}
		return text, nil
	})
	return text, err
}

// decodeTable is for delimited text, which spreadsheets save in a legacy code
// page by default. Guessing the page wrongly can misspell a name, but cannot
// change a number or an edge.
func decodeTable(contents []byte, notes *notes) ([]byte, error) {
	text, err := decode(contents)
	if err != nil {
		return nil, err
	}
	if line := firstInvalidLine(text); line > 0 {
		notes.add(fmt.Sprintf("line %d is not UTF-8, so the file was read as Windows-1252", line))
		return charmap.Windows1252.NewDecoder().Bytes(text)
	}
	return text, nil
}

// decode undoes UTF-16 and UTF-32, byte-order marks and foreign line ends.
func decode(text []byte) ([]byte, error) {
	if wide, unit := wideEncoding(text); wide != nil {
		if len(text)%unit != 0 {
			return nil, fmt.Errorf("the file looks like UTF-%d but ends inside a character, so it is truncated or not text; save it again as UTF-8", 8*unit)
		}
		var err error
		if text, err = wide.NewDecoder().Bytes(text); err != nil {
			return nil, err
		}
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("the file is not plain text; export a workbook, a MAT-file or an archive as CSV or another text format")
	}
	text = bytes.TrimLeft(text, "\ufeff")
	text = bytes.TrimSuffix(text, []byte("\x1a")) // the end-of-file mark of DOS
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	return text, nil
}

// wideEncoding recognizes UTF-16 and UTF-32, and gives the bytes in a code unit.
// Without a mark, UTF-16 shows in the zero bytes of its digits and delimiters.
func wideEncoding(contents []byte) (wide encoding.Encoding, unit int) {
	head := contents[:min(len(contents), 4096)]
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var zeros [2]int // at even and odd offsets
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM), 4
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM), 2
	case zeros[1]-zeros[0] > len(head)/16:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case zeros[0]-zeros[1] > len(head)/16:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

// firstInvalidLine returns the first line that is not UTF-8, or 0.
func firstInvalidLine(text []byte) (number int) {
	for line := range bytes.Lines(text) {
		if number++; !utf8.Valid(line) {
			return number
		}
	}
	return 0
}
