package scenario

import (
	"fmt"
	"strings"
)

// Unknown returns the error for a word that is not among the valid ones. It
// names the nearest, and lists them all if they are few.
func Unknown(what, word string, valid []string) error {
	if len(valid) == 0 {
		return fmt.Errorf("unknown %s %q; none is taken here, so remove it", what, word)
	}
	nearest := valid[0]
	for _, candidate := range valid {
		if distance(word, candidate) < distance(word, nearest) {
			nearest = candidate
		}
	}
	switch {
	case len(valid) > 12:
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, word, nearest)
	case len(valid) > 1 && distance(word, nearest) <= 2:
		return fmt.Errorf("unknown %s %q; did you mean %q? The choices are %s", what, word, nearest, strings.Join(valid, ", "))
	}
	return fmt.Errorf("unknown %s %q; give %s", what, word, strings.Join(valid, ", "))
}

// distance counts the edits from a to b, ignoring case. A word's beginning is
// one edit from the word.
func distance(a, b string) int {
	a, b = strings.ToLower(a[:min(len(a), 64)]), strings.ToLower(b)
	if a != b && len(a) > 2 && (strings.HasPrefix(b, a) || strings.HasPrefix(a, b) && len(b) > 2) {
		return 1
	}
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
