package textfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/dgamp/cmd/internal/input"
)

// Read returns a text file as UTF-8 with "\n" line ends. The file may be
// UTF-8 or UTF-16, with or without a byte-order mark, or UTF-32 with one, and
// may hold up to 1 GiB.
func Read(path string) ([]byte, error) {
	return input.Load(path, path, input.Unlimited, func(s input.Source) ([]byte, error) {
		text, err := FromSource(s)
		if err != nil {
			return nil, err
		}
		line := firstInvalidLine(text)
		if line > 0 {
			return nil, fmt.Errorf("line %d is not valid UTF-8; save the file as UTF-8", line)
		}
		return []byte(text), nil
	})
}

var errNotText = errors.New("the file is not plain text; export it as CSV or another text format")

// FromSource returns the source's text, which may still be in a legacy code page.
func FromSource(s input.Source) (string, error) {
	head, err := s.Head()
	if err != nil {
		return "", err
	}
	wide, _ := wideEncoding(head)
	if wide == nil && strings.Contains(head, "\x00") {
		return "", errNotText // without reading the rest
	}
	contents, err := s.Contents()
	if err != nil {
		return "", err
	}
	return Decode(contents)
}

// UTF8Reader returns a reader of the source's text, which converts UTF-16 and UTF-32 to UTF-8. head is the
// start of the file.
func UTF8Reader(s input.Source, head string) io.Reader {
	wide, _ := wideEncoding(head)
	if wide == nil {
		return s.Reader()
	}
	return wide.NewDecoder().Reader(s.Reader())
}

const (
	// ByteOrderMark may start a file in any Unicode encoding, and is no part of its text.
	ByteOrderMark = "\ufeff"
	dosEndOfFile  = "\x1a"
)

// Decode converts UTF-16 and UTF-32 to UTF-8, drops byte-order marks, and turns every line end into "\n".
func Decode(text string) (string, error) {
	wide, unit := wideEncoding(text)
	if len(text)%unit != 0 {
		return "", fmt.Errorf("the file looks like UTF-%d but ends inside a character, so it is truncated or not text; save it again as UTF-8", 8*unit)
	}
	if wide != nil {
		decoded, err := wide.NewDecoder().String(text)
		if err != nil {
			return "", err
		}
		text = decoded
	}
	if strings.Contains(text, "\x00") {
		return "", errNotText
	}
	text = strings.TrimLeft(text, ByteOrderMark)
	text = strings.TrimSuffix(text, dosEndOfFile)
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return strings.ReplaceAll(text, "\r", "\n"), nil
}

// UTF-16 without a byte-order mark is recognized by the zero bytes in its digits and delimiters.
const (
	wideSampleBytes = 4096
	// bytesPerZero sets the threshold: text is taken for UTF-16 if one character in eight is ASCII. The
	// delimiters and line ends of any table are enough for that.
	bytesPerZero = 16
)

// wideEncoding recognizes UTF-16 and UTF-32, and gives the bytes in a code unit.
func wideEncoding(contents string) (wide encoding.Encoding, unit int) {
	head := contents[:min(len(contents), wideSampleBytes)]
	starts := func(mark string) bool { return strings.HasPrefix(head, mark) }
	var zeros [2]int // at even and odd offsets
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM), 4
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM), 2
	case zeros[1]-zeros[0] > len(head)/bytesPerZero:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case zeros[0]-zeros[1] > len(head)/bytesPerZero:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

// firstInvalidLine returns the first line that is not UTF-8, or 0.
func firstInvalidLine(text string) int {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if !utf8.ValidString(line) {
			return number
		}
	}
	return 0
}
