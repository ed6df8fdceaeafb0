package scenario

import (
	"fmt"
	"slices"
	"strings"
)

// A Vocabulary is the words that may stand in one place. Letter case never matters.
type Vocabulary struct {
	// What is the kind of word, as in "flag".
	What  string
	Words []string
	// Synonyms are other names for exactly the same things.
	Synonyms []Synonym
	// Hints answer words that are often tried, but are not one of these.
	Hints []Hint
	// Models is set if the words name models. Those with like names differ, as pam
	// and qam do, so only a slip of the fingers gets a suggestion.
	Models bool
	// ListAll is set if an error lists the words however many they are.
	ListAll bool
}

// A Synonym is another name for a word.
type Synonym struct {
	Other, Word string
}

// A Hint is what to say to each of some words.
type Hint struct {
	Words []string
	Text  string
}

func synonyms(word string, others ...string) (list []Synonym) {
	for _, other := range others {
		list = append(list, Synonym{Other: other, Word: word})
	}
	return list
}

// Lookup returns the word that text stands for.
func (v Vocabulary) Lookup(text string) (word string, found bool) {
	text = strings.TrimSpace(text)
	for _, word := range v.Words {
		if strings.EqualFold(text, word) {
			return word, true
		}
	}
	for _, synonym := range v.Synonyms {
		if strings.EqualFold(strings.ReplaceAll(text, "_", "-"), synonym.Other) && slices.Contains(v.Words, synonym.Word) {
			return synonym.Word, true
		}
	}
	return "", false
}

// Parse is Lookup with an error that helps.
func (v Vocabulary) Parse(text string) (string, error) {
	word, found := v.Lookup(text)
	if !found {
		return "", v.Unknown(text)
	}
	return word, nil
}

// mostListed is the most words that an error lists.
const mostListed = 14

// Unknown returns the error for a text that is not among the words.
func (v Vocabulary) Unknown(text string) error {
	text = strings.TrimSpace(text)
	unknown := fmt.Sprintf("unknown %s %q", v.What, text)
	for _, hint := range v.Hints {
		if slices.ContainsFunc(hint.Words, func(word string) bool { return strings.EqualFold(word, strings.TrimLeft(text, "-")) }) {
			return fmt.Errorf("%s; %s", unknown, hint.Text)
		}
	}
	meant, misspelt := v.meant(text)
	choices := strings.Join(v.Words, ", ")
	tooMany := len(v.Words) > mostListed && !v.ListAll
	switch {
	case len(v.Words) == 0:
		return fmt.Errorf("%s; none is taken here, so remove it", unknown)
	case tooMany && misspelt:
		return fmt.Errorf("%s; did you mean %q?", unknown, meant)
	case tooMany:
		return fmt.Errorf("%s; --help lists them all", unknown)
	case misspelt:
		return fmt.Errorf("%s; did you mean %q? The choices are %s", unknown, meant, choices)
	}
	return fmt.Errorf("%s; give %s", unknown, choices)
}

// meant returns the only word that text is a misspelling of.
func (v Vocabulary) meant(text string) (word string, found bool) {
	var candidates []string
	for _, word := range v.Words {
		if v.misspells(bare(text), bare(word)) {
			candidates = append(candidates, word)
		}
	}
	if len(candidates) != 1 {
		return "", false
	}
	return candidates[0], true
}

// bare drops what spelling does not hang on: case, and the marks between words.
func bare(word string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(word))
}

// The lengths of a word from which one wrong letter, two, or a missing end still
// leave no doubt of it.
const (
	oneEditFrom      = 4
	oneModelEditFrom = 7
	twoEditsFrom     = 8
	prefixFrom       = 4
)

func (v Vocabulary) misspells(text, word string) bool {
	switch {
	case len(text) > 2*len(word):
		return false
	case squeeze(text) == squeeze(word) || swapsTwoLetters(text, word):
		return true
	case v.Models:
		return len(word) >= oneModelEditFrom && edits(text, word) == 1
	case len(text) >= prefixFrom && strings.HasPrefix(word, text):
		return true
	case len(word) >= twoEditsFrom:
		return edits(text, word) <= 2
	}
	return len(word) >= oneEditFrom && edits(text, word) == 1
}

// squeeze writes doubled letters once.
func squeeze(word string) string { return string(slices.Compact([]byte(word))) }

func swapsTwoLetters(a, b string) bool {
	for i := 1; i < len(a); i++ {
		if a[:i-1]+a[i:i+1]+a[i-1:i]+a[i+1:] == b {
			return true
		}
	}
	return false
}

// edits is the Levenshtein distance.
func edits(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			substituted := diagonal
			if a[i] != b[j] {
				substituted++
			}
			diagonal = row[j+1]
			row[j+1] = min(substituted, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// OneOf returns a parser of the given words.
func OneOf(words ...string) func(string) (string, error) {
	return Vocabulary{What: "value", Words: words}.Parse
}
