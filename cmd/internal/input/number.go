package input

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// toStrconvSyntax turns a decimal comma, a typeset minus and Fortran's exponent into
// what strconv reads.
var toStrconvSyntax = strings.NewReplacer(",", ".", "−", "-", "D", "e", "d", "e")

// parseNumber reads a finite decimal number.
func parseNumber(field string) (float64, error) {
	value, err := strconv.ParseFloat(field, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		value, err = strconv.ParseFloat(toStrconvSyntax.Replace(field), 64)
	}
	switch {
	case field == "":
		return 0, errors.New("the cell is empty; fill in the missing value")
	case math.IsNaN(value) || math.IsInf(value, 0):
		return 0, fmt.Errorf("%s is not a finite number; replace it", quote(field))
	case err != nil || strings.ContainsAny(field, "xX_"):
		return 0, fmt.Errorf("%s is not a number; write it like -1234.5 or 1.2e-3, or put # before a line that is not data", quote(field))
	}
	return value, nil
}

func isNumber(field string) bool {
	_, err := parseNumber(field)
	return err == nil
}

// wholeNumber reads 0, 1, 2, … in any spelling, such as 1.0e+00.
func wholeNumber(field string) (n int, ok bool) {
	value, err := parseNumber(field)
	if err != nil || value < 0 || value > math.MaxInt32 || value != math.Trunc(value) {
		return 0, false
	}
	return int(value), true
}

func isWhole(field string) bool {
	_, ok := wholeNumber(field)
	return ok
}

func isOne(field string) bool {
	n, ok := wholeNumber(field)
	return ok && n == 1
}

// isDigits reports whether a field is an integer with no point or exponent.
func isDigits(field string) bool {
	_, err := strconv.Atoi(field)
	return err == nil
}

// countsFrom reports whether the fields are first, first+1, … in plain digits.
func countsFrom(first int, fields []string) bool {
	for i, field := range fields {
		if field != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// isIndex reports whether the fields count up from 0 or from 1.
func isIndex(fields []string) bool { return countsFrom(0, fields) || countsFrom(1, fields) }

var (
	missingValue = pattern.New(`^(#.*|[-+]?(?i:nan|inf|infinity|n/?a|null|none|true|false)|[-–?.]+)$`)
	mistyped     = pattern.New(`^[^\pL]*[OolI]?[.,]?\p{Nd}|^\S*\d[.,]\d|^\pL[.,]\d`)
	phrase       = pattern.New(`\s.*\pL{3}|\pL{3}.*\s`)
)

// resemblesNumber tells a number, even a mistyped or missing one, from a heading.
func resemblesNumber(field string) bool {
	return isNumber(field) || missingValue().MatchString(field) || mistyped().MatchString(field) && !phrase().MatchString(field)
}

// thousands matches what could be either 1,234 or 1.234.
var thousands = pattern.New(`^[-+−]?[1-9]\d{0,2},\d{3}$`)

// A cell is a field and its line.
type cell struct {
	line int
	text string
}

// decimalMarks watches a file's numbers, to make sure that their commas are
// decimal marks.
type decimalMarks struct {
	point, comma cell // the first number with each
	certain      bool // some comma cannot be a thousands separator
}

func (m *decimalMarks) observe(c cell) {
	if m.point.line == 0 && strings.Contains(c.text, ".") {
		m.point = c
	}
	if !m.certain && strings.Contains(c.text, ",") {
		if m.comma.line == 0 {
			m.comma = c
		}
		m.certain = !thousands().MatchString(c.text)
	}
}

func (m *decimalMarks) check(d delimiter) error {
	switch {
	case m.comma.line == 0:
		return nil
	case m.point.line != 0:
		return fmt.Errorf("line %d: %s has a comma, but %s on line %d has a point; use one decimal mark and no thousands separators",
			m.comma.line, quote(m.comma.text), quote(m.point.text), m.point.line)
	case !m.certain && d != semicolon:
		return fmt.Errorf("line %d: the comma in %s could mark decimals or thousands; use a decimal point and no thousands separators",
			m.comma.line, quote(m.comma.text))
	}
	return nil
}
