package input

import (
	"fmt"
	"strings"
)

// Notes collects what a parser skipped or assumed.
type Notes []string

func (n *Notes) Add(note string) { *n = append(*n, note) }

// SkippedHeader notes the lines from first to last, which stood above the data.
func (n *Notes) SkippedHeader(first, last int) {
	if first == last {
		n.Add(fmt.Sprintf("skipped header on line %d", first))
	} else {
		n.Add(fmt.Sprintf("skipped header on lines %d to %d", first, last))
	}
}

// WithPath puts a file's path before each note.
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

// Printable is quote for a variable's name, which needs no quotes.
func Printable(name string) string {
	const longest = 200
	quoted := fmt.Sprintf("%.*q", longest, name)
	return quoted[1 : len(quoted)-1]
}
