package textfile

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// NameKey is the same for a name with a plain and with a no-break space.
func NameKey(name string) string { return strings.ReplaceAll(name, "\u00a0", " ") }

// CleanName gives a name the spelling that it would have in a table.
func CleanName(name string) string { return NameKey(norm.NFC.String(strings.TrimSpace(name))) }
