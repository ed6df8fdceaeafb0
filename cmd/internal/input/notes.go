package input

import (
	"fmt"
	"strings"
)

// Notes collects what a parser skipped or assumed.
type Notes []string

// Add appends a note.
func (n *Notes) Add(note string) { *n = append(*n, note) }

// SkippedHeader notes that the lines from first to last were skipped as titles or a header.
func (n *Notes) SkippedHeader(first, last int) {
	if first == last {
		n.Add(fmt.Sprintf("skipped header on line %d", first))
	} else {
		n.Add(fmt.Sprintf("skipped header on lines %d to %d", first, last))
	}
}

// WithPath returns the notes with a file's path before each.
func (n Notes) WithPath(path string) []string {
	var located []string
	for _, note := range n {
		located = append(located, path+": "+note)
	}
	return located
}

// maxQuotedBytes keeps a message with a user's text in it to a line or two.
const maxQuotedBytes = 40

// Quote shows a user's text in a message, shortened and without control codes.
func Quote(text string) string {
	if len(text) > maxQuotedBytes {
		text = strings.ToValidUTF8(text[:maxQuotedBytes], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}

// Printable shortens and escapes a name for a message, as [Quote] does, but adds no quotes.
func Printable(name string) string {
	const longest = 200
	quoted := fmt.Sprintf("%.*q", longest, name)
	return quoted[1 : len(quoted)-1]
}
