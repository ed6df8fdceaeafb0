package arrayfile

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"example.com/dgamp/cmd/internal/input"
)

// These constants estimate the memory that reading delimited text takes.
const (
	bytesPerEntry = 8  // a float64
	bytesPerLine  = 40 // its number, its text and its first field
	// bytesPerField counts a string for each field of four lines: the one that is being split, and three that
	// are kept for comparison. Their slices grow by copying, which doubles that.
	bytesPerField = 4 * 16 * 2
	// recodedCopies is the size of text that is decoded to UTF-8, and then given
	// other line ends, in units of the file's size.
	recodedCopies = 3
	// collectorFactor is how far Go lets the heap outgrow what is in use.
	collectorFactor = 2
)

// checkTextMemory returns an error if reading the source as delimited text would pass its memory limit. It
// counts the lines and fields without keeping them.
func checkTextMemory(s input.Source) error {
	if s.MemoryLimit == input.Unlimited {
		return nil
	}
	shape, err := measureText(s.Reader())
	if err != nil {
		return err
	}
	copies := 1
	if shape.isRecoded {
		copies = recodedCopies
	} else if shape.hasReturns {
		copies = 2
	}
	numbers := shape.fields
	if shape.mayBeComplex {
		numbers *= complexParts
	}
	inUse := float64(copies)*float64(s.Size) + bytesPerEntry*float64(numbers) +
		bytesPerLine*float64(shape.lines) + bytesPerField*float64(shape.widest)
	return s.CheckMemory(collectorFactor * inUse)
}

// A textShape holds upper bounds on the parts of delimited text.
type textShape struct {
	lines, fields int
	widest        int  // the most delimiters in a line, plus 1
	hasReturns    bool // its line ends must be changed
	isRecoded     bool // it may be in another encoding than UTF-8
	mayBeComplex  bool // an imaginary unit follows a number
}

func measureText(text io.Reader) (textShape, error) {
	reader := bufio.NewReader(text)
	shape := textShape{lines: 1}
	var previous byte = '\n'
	width := 1
	inField := false
	for {
		b, err := reader.ReadByte()
		if errors.Is(err, io.EOF) {
			return shape, nil
		} else if err != nil {
			return textShape{}, err
		}
		switch b {
		case 0: // half of a character in UTF-16
			shape.isRecoded = true
			continue
		case '\r', '\n':
			if b == '\r' || previous != '\r' {
				shape.lines++
			}
			shape.hasReturns = shape.hasReturns || b == '\r'
			width = 1
			inField = false
		case ' ', '\t', ',', ';', '|':
			if b != ' ' || previous != ' ' {
				width++
			}
			inField = false
		default:
			if !inField {
				shape.fields++
			}
			shape.isRecoded = shape.isRecoded || b >= utf8.RuneSelf
			shape.mayBeComplex = shape.mayBeComplex || strings.IndexByte("ijIJ", b) >= 0 && strings.IndexByte("0123456789.*", previous) >= 0
			inField = true
		}
		shape.widest = max(shape.widest, width)
		previous = b
	}
}
