package column

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/cmd/internal/table"
)

// Describe says why a condition fails, with the values of both its sides.
func Describe(o formula.Outcome) string {
	if o.Operator == "" && o.Left != 0 { // it stands under a "not"
		return o.LeftText + " is true"
	}
	if o.Operator == "" {
		return o.LeftText + " is false"
	}
	left, right := TellApart(o.Left, o.Right)
	return fmt.Sprintf("%s should be %s %s", side(o.LeftText, left), o.Operator, side(o.RightText, right))
}

// side returns one side of a comparison with its value, unless it is a number already.
func side(text, value string) string {
	if _, err := strconv.ParseFloat(strings.ReplaceAll(text, " ", ""), 64); err == nil {
		return text
	}
	return fmt.Sprintf("%s (%s)", text, value)
}

// TellApart formats two numbers with six digits, or with as many more as it takes to show that they differ.
func TellApart(a, b float64) (first, second string) {
	const fewestDigits, allDigits = 6, 17
	for digits := fewestDigits; digits <= allDigits; digits++ {
		first, second = table.Float(a).Format(digits), table.Float(b).Format(digits)
		if a == b || first != second {
			break
		}
	}
	return first, second
}
