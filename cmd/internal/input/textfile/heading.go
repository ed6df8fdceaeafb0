package textfile

import (
	"slices"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/pattern"
)

// SkippedRowLabels is the note for a table whose first column was taken for the labels of its rows.
const SkippedRowLabels = "skipped the first column, which labels the rows"

// fraction finds a number such as 1.5 among words, but not a date.
var fraction = pattern.New(`(^|\s)[-+]?\d+[.,]\d+(\s|$)`)

// IsHeading reports whether r is a title or a header over rows of some width.
// A title such as "Run 3" may hold numbers if it cannot be a mistyped row.
func IsHeading(r Record, width int) bool {
	if len(r.Fields) <= width+1 && slices.ContainsFunc(r.Fields, fraction().MatchString) {
		return false
	}
	numbers := sliceutil.Count(r.Fields, ResemblesNumber)
	words := sliceutil.Count(r.Fields, func(field string) bool { return field != "" }) - numbers
	return words > 0 && (numbers == 0 || !ResemblesNumber(r.Fields[0]) && len(r.Fields) != width && words >= numbers)
}

// MaxTitleLines is the most lines of titles that are searched for a header.
const MaxTitleLines = 20
