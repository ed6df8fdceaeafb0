package checkpoint

import (
	"iter"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

var digitRun = pattern.New(`\d+`)

// siblings yields the paths at which other tasks of an array may have their checkpoints,
// each with that task's index. They are path with another number in the place of index,
// which may stand in the file's name or in a directory's, and may have leading zeros.
func siblings(path string, index int) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for _, place := range digitRun().FindAllStringIndex(path, -1) {
			before, digits, after := path[:place[0]], path[place[0]:place[1]], path[place[1]:]
			if number, err := strconv.Atoi(digits); err != nil || number != index {
				continue
			}
			for _, otherDigits := range numbersAfter(before) {
				other, err := strconv.Atoi(otherDigits)
				if err != nil || other == index {
					continue
				}
				// The index may stand once more, as in task3/part3.ckpt.
				throughout := replaceNumber(after, digits, otherDigits)
				if !yield(other, before+otherDigits+after) || throughout != after && !yield(other, before+otherDigits+throughout) {
					return
				}
			}
		}
	}
}

// numbersAfter returns the digits that follow a prefix in the paths of existing files and directories.
func numbersAfter(prefix string) (numbers []string) {
	directory, start := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Clean(directory)) // Open reports a bad directory
	for _, entry := range entries {
		rest, hasPrefix := strings.CutPrefix(entry.Name(), start)
		digits := digitRun().FindString(rest)
		if hasPrefix && digits != "" && strings.HasPrefix(rest, digits) {
			numbers = append(numbers, digits)
		}
	}
	return numbers
}

// replaceNumber replaces each whole run of digits that equals old.
func replaceNumber(text, old, replacement string) string {
	return digitRun().ReplaceAllStringFunc(text, func(digits string) string {
		if digits == old {
			return replacement
		}
		return digits
	})
}
