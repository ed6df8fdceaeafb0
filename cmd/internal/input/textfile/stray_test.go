package textfile

import (
	"strings"
	"testing"
)

func TestStrayCharacter(t *testing.T) {
	const text = "a = \"é\\\"ü\" # δ\nb =\u00a0'é'\nc = 1\n"
	for line, want := range map[int]string{1: "", 2: "U+00A0 (no-break space)", 3: "", 4: ""} {
		err := StrayCharacter(text, line)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("line %d gave %v, want %q", line, err, want)
		}
	}
}
