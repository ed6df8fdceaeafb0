package input

import (
	"fmt"
	"os"
	"strings"
)

// FileOf returns the path in a reference, which is a path or PATH:NAME.
func FileOf(reference string) string {
	path, _ := SplitReference(reference)
	return path
}

// SplitReference splits PATH:NAME into its two parts. A path may hold colons too, so it takes the longest
// path that exists.
func SplitReference(reference string) (path, variable string) {
	if _, err := os.Lstat(reference); err == nil {
		return reference, ""
	}
	for colon := strings.LastIndexByte(reference, ':'); colon > 0; colon = strings.LastIndexByte(reference[:colon], ':') {
		path, variable = reference[:colon], reference[colon+1:]
		info, err := os.Stat(path)
		if err == nil && !info.IsDir() && variable != "" {
			return path, variable
		}
	}
	return reference, ""
}

// LoadReference is [Load] for a path or PATH:NAME. The name becomes the source's Selector, and errors
// start with the whole reference.
func LoadReference[T any](reference string, memory float64, parse func(Source) (T, error)) (T, error) {
	path, variable := SplitReference(reference)
	return Load(path, reference, memory, func(s Source) (T, error) {
		s.Selector = variable
		return parse(s)
	})
}

// SelectorError returns the error for PATH:NAME in a format that has nothing to pick by name.
func SelectorError(variable string) error {
	return fmt.Errorf("the file has no named parts, so %s picks nothing; give the path alone", Quote(variable))
}
