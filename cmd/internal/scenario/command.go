package scenario

import (
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

var shellSafe = pattern.New(`^[-\w.,:=/+]+$`)

// Quote returns a text as one word of a shell's command line.
func Quote(text string) string {
	if shellSafe().MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// appendFlag appends the words that give an option its values.
func appendFlag(words []string, option *Info, values ...string) []string {
	for _, value := range values {
		switch {
		case !option.IsSwitch():
			words = append(words, "--"+option.Name, Quote(value))
		case value == "true":
			words = append(words, "--"+option.Name)
		default:
			words = append(words, "--"+option.Name+"="+value)
		}
	}
	return words
}

// Command returns a command line that tests one expectation with these settings.
func (s *Settings) Command(expectation string) string {
	return strings.Join(appendFlag(s.commandWords(nil), s.Expect.Info(), expectation), " ")
}

// commandWords returns the command line of the settings, without the expectations and the omitted options.
func (s *Settings) commandWords(omitted []string) []string {
	words := []string{"dgamp", s.Name}
	if s.path != "" {
		words = append(words, "--scenario", Quote(s.path))
	}
	for _, f := range s.Flags() {
		info := f.Info()
		unnamedSource := info.from == fromBaseline || info.from == fromFile && s.path == ""
		isDefault := slices.Equal(info.given, []string{info.Default})
		switch {
		case f == &s.Expect || slices.Contains(omitted, info.Name):
		case info.typed != nil:
			words = appendFlag(words, info, info.typed...)
		case info.Typed() || unnamedSource && !isDefault:
			words = appendFlag(words, info, info.given...)
		}
	}
	return words
}

// Command is [Settings.Command] for a part of the grid. kept returns the values of an axis that
// the command must have, or nil for all of them. A list of names is always kept whole, since other
// flags may need one of its names.
func (c *Scenario) Command(expectation string, kept func(axis string) []float64) string {
	var omitted, axes []string
	for _, axis := range c.Axes {
		omitted = append(omitted, axis.option.Name)
		if axis.replaces != nil {
			if replaced, err := axis.replaces(c); err == nil && replaced != nil {
				omitted = append(omitted, replaced.Name)
			}
		}
		text := axis.text
		if values := kept(axis.Name); values != nil && axis.Names == nil {
			text = axis.Name + "=" + join(values, ",")
		}
		axes = appendFlag(axes, axis.option, text)
	}
	words := append(c.Settings.commandWords(omitted), axes...)
	return strings.Join(appendFlag(words, c.Settings.Expect.Info(), expectation), " ")
}
