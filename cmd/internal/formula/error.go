package formula

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// The two reasons why a formula can have no value. Test for them with [errors.Is].
var (
	// ErrNaN means that an operation on numbers gave NaN, as log(-1) does.
	ErrNaN = errors.New("is not a number")
	// ErrMissing means that the [Scope] gave NaN for a value that was needed.
	ErrMissing = errors.New("has no value")
)

// An Error is a fault at one place in a formula.
type Error struct {
	Text   string // the formula
	Offset int    // the number of characters before the fault
	Err    error
}

// shownAround is how many characters an Error shows on each side of the fault.
const shownAround = 36

// Error returns the cause, and below it the formula with a mark under the fault.
func (e *Error) Error() string {
	text := []rune(strings.Map(printable, e.Text))
	offset := min(e.Offset, len(text))
	before := string(text[max(offset-shownAround, 0):offset])
	if offset > shownAround {
		before = "..." + before
	}
	after := string(text[offset:min(offset+shownAround, len(text))])
	if offset+shownAround < len(text) {
		after += "..."
	}
	indent := strings.Repeat(" ", len([]rune(before)))
	return fmt.Sprintf("%v\n    %s%s\n    %s^", e.Err, before, after, indent)
}

func (e *Error) Unwrap() error { return e.Err }

func printable(r rune) rune {
	if unicode.IsPrint(r) {
		return r
	}
	return ' '
}
