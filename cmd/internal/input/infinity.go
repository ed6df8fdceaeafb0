package input

import "example.com/dgamp/cmd/internal/pattern"

// Lowest stands for −∞ while a file is read, so that the readers deal with finite numbers only.
const Lowest, lowestText = -1e308, "-1e308"

var minusInfinity = pattern.New(`(?i)(^|[\s,;|"'\[])[-−]inf(?:inity)?\b`)

// WithoutInfinities writes [Lowest] for each −∞ in the source's text, if the source may hold that value.
func (s Source) WithoutInfinities(text string) string {
	if !s.MinusInfinity {
		return text
	}
	return minusInfinity().ReplaceAllString(text, "${1}"+lowestText)
}
