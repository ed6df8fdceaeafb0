package chart

import (
	"fmt"
	"strconv"
	"strings"
)

// A Size is that of the whole page, in inches. A side that is zero is chosen to suit the figure.
type Size struct{ Width, Height float64 }

// Widths, in inches.
const (
	// ColumnWidth and PageWidth are those of a two-column journal.
	ColumnWidth = 3.5
	PageWidth   = 7.16
	// singleWidth is the default for one panel. Several get PageWidth.
	singleWidth = 5
	// Below leastSide there is no room beside the text. mostSide bounds a PNG's memory.
	leastSide = 1.5
	mostSide  = 20
)

// SizeNames lists the sizes that have one.
var SizeNames = []string{"column", "page"}

// ParseSize reads WxH, or one of [SizeNames].
func ParseSize(text string) (Size, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	switch text {
	case "column":
		return Size{Width: ColumnWidth}, nil
	case "page":
		return Size{Width: PageWidth}, nil
	}
	first, second, _ := strings.Cut(strings.NewReplacer("×", "x", ",", "x", "in", "", " ", "").Replace(text), "x")
	width, errWidth := strconv.ParseFloat(first, 64)
	height, errHeight := strconv.ParseFloat(second, 64)
	if errWidth != nil || errHeight != nil {
		return Size{}, fmt.Errorf("not a size; write WxH in inches, as in 3.5x2.6, or %s", strings.Join(SizeNames, " or "))
	}
	if !(min(width, height) >= leastSide && max(width, height) <= mostSide) {
		return Size{}, fmt.Errorf("out of range; give each side in inches, from %g to %d", leastSide, mostSide)
	}
	return Size{Width: width, Height: height}, nil
}
