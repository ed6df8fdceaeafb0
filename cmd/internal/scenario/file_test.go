package scenario_test

import (
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/scenario"
)

func TestStrayCharactersAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"prior =\u00a0\"gauss\"\n":            ":1: the character U+00A0 (no-break space) cannot stand outside quotes; replace it by a plain space",
		"# δ\ndelta\u202f= 1\n":               ":2: the character U+202F (narrow no-break space)",
		"node-name = [\"é\",\u200b \"ü\"]\n":  "U+200B (zero width space)",
		"delta = 1\u00a0\n":                   "U+00A0",
		"prior = “gauss”\n":                   "straight quote",
		"snr-db = −3\n":                       "U+2212 (minus sign)",
		"{\"delta\": 1,\n\u00a0\"iters\": 2}": ":2: the character U+00A0",
		"node-name = \"é\" x # ü\n":           "write each line as key = value",
	} {
		err := scenario.New(scenario.Use{Name: "evolve", Takes: scenario.Model}).Decode("file", []byte(text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
