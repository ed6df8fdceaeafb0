// Package input reads users' files: text, arrays of numbers, and graphs.
//
// A file as a spreadsheet, MATLAB, NumPy, pandas, R or NetworkX saves it gives
// the same result as a clean one. Whatever is skipped or assumed on the way is
// reported in the result's Notes. What is ambiguous, ragged, truncated or not
// finite is an error. Notes and errors start with the file's path.
//
// Formats are told apart by content, never by a file's name. Each has one
// reader, and one line in arrayFormats, networkFormats or documentFormats.
package input

import (
	"fmt"
	"slices"
	"strings"
)

// The limits, each checked before the memory is allocated.
const (
	maxFileBytes  = 1 << 30
	maxLineBytes  = 1 << 26 // in delimited text
	maxLines      = 1 << 24 // in delimited text
	maxEntries    = 1 << 28 // in an array; a complex one counts twice
	maxVariables  = 1 << 14 // in a .mat or .npz file
	maxNameBytes  = 1 << 12 // of one of those
	maxGraphCells = maxMatrixNodes * maxMatrixNodes
	// maxMatrixNodes is the order of the largest adjacency matrix.
	maxMatrixNodes = 1 << 12
)

var errTooManyVariables = fmt.Errorf("the file is over the limit of %d variables; save only those that are needed", maxVariables)

// notes collects what a parser skipped or assumed.
type notes []string

func (n *notes) add(note string) { *n = append(*n, note) }

// skippedHeader notes the lines from first to last, which stood above the data.
func (n *notes) skippedHeader(first, last int) {
	if first == last {
		n.add(fmt.Sprintf("skipped header on line %d", first))
	} else {
		n.add(fmt.Sprintf("skipped header on lines %d to %d", first, last))
	}
}

// withPath puts a file's path before each note.
func (n notes) withPath(path string) []string {
	var located []string
	for _, note := range n {
		located = append(located, path+": "+note)
	}
	return located
}

// maxQuotedBytes keeps a message with a user's text in it to a line or two.
const maxQuotedBytes = 40

// quote shows a user's text in a message, shortened and without control codes.
func quote(text string) string {
	if len(text) > maxQuotedBytes {
		text = strings.ToValidUTF8(text[:maxQuotedBytes], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}

// printable is quote for a variable's name, which needs no quotes.
func printable(name string) string {
	const longest = 200
	quoted := fmt.Sprintf("%.*q", longest, name)
	return quoted[1 : len(quoted)-1]
}

// filter returns the elements that satisfy f.
func filter[T any](elements []T, f func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(elements), func(e T) bool { return !f(e) })
}

// count returns the number of elements that satisfy f.
func count[T any](elements []T, f func(T) bool) (n int) {
	for _, e := range elements {
		if f(e) {
			n++
		}
	}
	return n
}

// all reports whether every element satisfies f.
func all[T any](elements []T, f func(T) bool) bool {
	return !slices.ContainsFunc(elements, func(e T) bool { return !f(e) })
}
