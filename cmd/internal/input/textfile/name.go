package textfile

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// NameKey returns a name with its no-break spaces replaced by plain ones, so that both spellings compare
// equal.
func NameKey(name string) string { return strings.ReplaceAll(name, "\u00a0", " ") }

// CleanName trims a name, and gives its spaces and accents one encoding, so that names that look the same
// compare equal.
func CleanName(name string) string { return NameKey(norm.NFC.String(strings.TrimSpace(name))) }
