package textfile

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/pattern"
)

// An Entry is a number in a table, as it is written and as a value.
type Entry struct {
	RealText, ImagText string // each is empty if the part is left out
	Value              complex128
	IsTruth            bool // it is True or False
}

// IsComplex reports whether the entry was written with an imaginary part.
func (e Entry) IsComplex() bool { return e.ImagText != "" }

// ParseEntry reads a real number, a complex one such as 1+2i, 2j or (1.0+-2.0j), or a truth value.
func ParseEntry(field string) (Entry, error) {
	switch {
	case strings.EqualFold(field, "true"):
		return Entry{Value: 1, IsTruth: true}, nil
	case strings.EqualFold(field, "false"):
		return Entry{IsTruth: true}, nil
	}
	sum, isComplex := CutImaginaryUnit(field)
	if !isComplex {
		value, err := ParseNumber(field)
		return Entry{RealText: field, Value: complex(value, 0)}, err
	}
	var e Entry
	e.RealText, e.ImagText = splitSum(sum)
	var re float64
	im, err := ParseNumber(e.ImagText)
	if err == nil && e.RealText != "" {
		re, err = ParseNumber(e.RealText)
	}
	if err != nil {
		return Entry{}, fmt.Errorf("%s is not a finite number; write a complex one like 1.5-2i", input.Quote(field))
	}
	e.Value = complex(re, im)
	return e, nil
}

// IsEntry reports whether a field is a real number, a complex number or a truth value.
func IsEntry(field string) bool {
	_, err := ParseEntry(field)
	return err == nil
}

// imaginaryUnits are the ways in which MATLAB, NumPy, Julia and Mathematica write √−1.
var imaginaryUnits = []string{"i", "j", "im", "I", "J"}

// CutImaginaryUnit returns a complex number without its unit and its brackets.
func CutImaginaryUnit(field string) (sum string, isComplex bool) {
	if strings.HasPrefix(field, "(") && strings.HasSuffix(field, ")") {
		field = strings.TrimSpace(field[1 : len(field)-1])
	}
	for _, unit := range imaginaryUnits {
		sum, isComplex = strings.CutSuffix(field, unit)
		if isComplex {
			return strings.TrimSuffix(sum, "*"), true
		}
	}
	return "", false
}

// splitSum splits a complex number into its real and imaginary parts. It cuts at the first sign that
// neither starts the number nor belongs to an exponent.
func splitSum(sum string) (re, im string) {
	for i, r := range sum {
		if i == 0 || !strings.ContainsRune("+-−", r) || strings.ContainsRune("eEdD", rune(sum[i-1])) {
			continue
		}
		return strings.TrimSpace(sum[:i]), strings.TrimPrefix(sum[i:], "+") // NumPy writes 1+-2j
	}
	return "", sum
}

const (
	decimal   = `(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?`
	imaginary = `[-+]?` + decimal + `\*?(im|[ijIJ])\b`
)

var (
	// paddedComplex matches 1 + 2i and ( 1+ -2j), whose spaces cannot be delimiters.
	paddedComplex = pattern.New(`\( *[-+]?` + decimal + ` *[-+] *` + imaginary + ` *\)|\d\.? *[-+−] +` + imaginary)
	// bracketedPair matches the (1,2) of Octave and C++.
	bracketedPair = pattern.New(`\( *[-+]?` + decimal + ` *, *[-+]?` + decimal + ` *\)`)
)

// JoinComplexNumbers takes the spaces out of complex numbers, so that each is one field.
func (t *Table) JoinComplexNumbers() {
	closeUp := func(number string) string { return strings.ReplaceAll(number, " ", "") }
	for i, l := range t.Lines {
		isPadded := func(mark string) bool { return strings.Contains(l.Text, mark+" ") }
		if isPadded("+") || isPadded("-") || isPadded("−") || isPadded("(") {
			t.Lines[i].Text = paddedComplex().ReplaceAllStringFunc(l.Text, closeUp)
		}
	}
}

// MayBeOneNumber reports whether two entries with only spaces between them, as
// in "1 -2i", could be the parts of one.
func MayBeOneNumber(first, second string) bool {
	sum, isComplex := CutImaginaryUnit(second)
	if !isComplex || strings.IndexAny(second, "+-−") != 0 {
		return false
	}
	re, _ := splitSum(sum)
	return re == "" && IsNumber(first)
}

// ExplainBracketedPairs returns a clearer error than err if the table writes complex numbers as (1,2).
// Otherwise it returns err.
func (t *Table) ExplainBracketedPairs(err error) error {
	for _, l := range t.Lines {
		if !strings.HasPrefix(strings.TrimSpace(l.Text), "(") {
			continue
		}
		pair := bracketedPair().FindString(l.Text)
		if pair != "" {
			return fmt.Errorf("line %d: %s is not a number; if it is complex, write it like 1.5-2i", l.Number, input.Quote(pair))
		}
	}
	return err
}
