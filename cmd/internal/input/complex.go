package input

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// An entry is a number in a table, as it is written and as a value.
type entry struct {
	realText, imagText string // each is empty if the part is left out
	value              complex128
	isTruth            bool // it is True or False
}

func (e entry) isComplex() bool { return e.imagText != "" }

// parseEntry reads a real number, a complex one such as 1+2i, 2j or (1.0+-2.0j), or a truth value.
func parseEntry(field string) (entry, error) {
	switch {
	case strings.EqualFold(field, "true"):
		return entry{value: 1, isTruth: true}, nil
	case strings.EqualFold(field, "false"):
		return entry{isTruth: true}, nil
	}
	sum, isComplex := cutImaginaryUnit(field)
	if !isComplex {
		value, err := parseNumber(field)
		return entry{realText: field, value: complex(value, 0)}, err
	}
	var e entry
	e.realText, e.imagText = splitSum(sum)
	var re float64
	im, err := parseNumber(e.imagText)
	if err == nil && e.realText != "" {
		re, err = parseNumber(e.realText)
	}
	if err != nil {
		return entry{}, fmt.Errorf("%s is not a finite number; write a complex one like 1.5-2i", quote(field))
	}
	e.value = complex(re, im)
	return e, nil
}

// isEntry reports whether a field is a real number, a complex number or a truth value.
func isEntry(field string) bool {
	_, err := parseEntry(field)
	return err == nil
}

// imaginaryUnits are those of MATLAB, NumPy, Julia and Mathematica.
var imaginaryUnits = []string{"i", "j", "im", "I", "J"}

// cutImaginaryUnit returns a complex number without its unit and its brackets.
func cutImaginaryUnit(field string) (sum string, isComplex bool) {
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

// splitSum cuts at the first sign that is neither the number's own nor an exponent's.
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

// joinComplexNumbers takes the spaces out of complex numbers, so that each is one field.
func (t *table) joinComplexNumbers() {
	closeUp := func(number string) string { return strings.ReplaceAll(number, " ", "") }
	for i, l := range t.lines {
		isPadded := func(mark string) bool { return strings.Contains(l.text, mark+" ") }
		if isPadded("+") || isPadded("-") || isPadded("−") || isPadded("(") {
			t.lines[i].text = paddedComplex().ReplaceAllStringFunc(l.text, closeUp)
		}
	}
}

// mayBeOneNumber reports whether two entries with only spaces between them, as
// in "1 -2i", could be the parts of one.
func mayBeOneNumber(first, second string) bool {
	sum, isComplex := cutImaginaryUnit(second)
	if !isComplex || strings.IndexAny(second, "+-−") != 0 {
		return false
	}
	re, _ := splitSum(sum)
	return re == "" && isNumber(first)
}

// explainBracketedPairs replaces an error by its cause, if the table holds pairs in brackets.
func (t *table) explainBracketedPairs(err error) error {
	for _, l := range t.lines {
		if !strings.HasPrefix(strings.TrimSpace(l.text), "(") {
			continue
		}
		pair := bracketedPair().FindString(l.text)
		if pair != "" {
			return fmt.Errorf("line %d: %s is not a number; if it is complex, write it like 1.5-2i", l.number, quote(pair))
		}
	}
	return err
}

// appendEntry adds an entry to an array, which becomes complex at its first complex one.
func (a *Array) appendEntry(e entry) {
	if e.isComplex() && !a.Complex {
		widened := make([]float64, complexParts*len(a.Data), complexParts*cap(a.Data))
		for i, value := range a.Data {
			widened[complexParts*i] = value
		}
		a.Data = widened
		a.Complex = true
	}
	a.Data = append(a.Data, real(e.value))
	if a.Complex {
		a.Data = append(a.Data, imag(e.value))
	}
}

// A complexError refuses complex data. It names what must be real.
type complexError string

func (what complexError) Error() string {
	return fmt.Sprintf("the array is complex, but %s must be real; save the real matrix that is meant", string(what))
}
