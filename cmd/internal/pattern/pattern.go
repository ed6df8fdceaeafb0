// Package pattern compiles regular expressions when they are first used. The
// readers and writers have dozens, and most commands need none of them.
package pattern

import (
	"regexp"
	"sync"
)

// A Pattern returns its regular expression. It is safe for concurrent use.
type Pattern func() *regexp.Regexp

// New returns the pattern of an expression, which must be valid.
func New(expression string) Pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
