package textfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/pattern"
)

// toStrconvSyntax turns a decimal comma, a typeset minus and Fortran's exponent into
// what strconv reads.
var toStrconvSyntax = strings.NewReplacer(",", ".", "−", "-", "D", "e", "d", "e")

// ParseNumber reads a finite decimal number.
func ParseNumber(field string) (float64, error) {
	value, err := strconv.ParseFloat(field, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		value, err = strconv.ParseFloat(toStrconvSyntax.Replace(field), 64)
	}
	switch {
	case field == "":
		return 0, errors.New("the cell is empty; fill in the missing value")
	case math.IsNaN(value) || math.IsInf(value, 0):
		return 0, fmt.Errorf("%s is not a finite number; replace it", input.Quote(field))
	case err != nil || strings.ContainsAny(field, "xX_"):
		return 0, fmt.Errorf("%s is not a number; write it like -1234.5 or 1.2e-3, or put # before a line that is not data", input.Quote(field))
	}
	return value, nil
}

// IsNumber reports whether [ParseNumber] accepts a field.
func IsNumber(field string) bool {
	_, err := ParseNumber(field)
	return err == nil
}

// WholeNumber reads 0, 1, 2, … in any spelling, such as 1.0e+00.
func WholeNumber(field string) (n int, ok bool) {
	value, err := ParseNumber(field)
	if err != nil || value < 0 || value > math.MaxInt32 || value != math.Trunc(value) {
		return 0, false
	}
	return int(value), true
}

// IsWhole reports whether [WholeNumber] accepts a field.
func IsWhole(field string) bool {
	_, ok := WholeNumber(field)
	return ok
}

// IsOne reports whether a field is the number 1, in any spelling.
func IsOne(field string) bool {
	n, ok := WholeNumber(field)
	return ok && n == 1
}

// IsDigits reports whether a field is an integer with no point or exponent.
func IsDigits(field string) bool {
	_, err := strconv.Atoi(field)
	return err == nil
}

// CountsFrom reports whether the fields are first, first+1, … in plain digits.
func CountsFrom(first int, fields []string) bool {
	for i, field := range fields {
		if field != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// IsIndex reports whether the fields count up from 0 or from 1.
func IsIndex(fields []string) bool { return CountsFrom(0, fields) || CountsFrom(1, fields) }

var (
	missingValue = pattern.New(`^(#.*|[-+]?(?i:nan|inf|infinity|n/?a|null|none|true|false)|[-–?.]+)$`)
	mistyped     = pattern.New(`^[^\pL]*[OolI]?[.,]?\p{Nd}|^\S*\d[.,]\d|^\pL[.,]\d`)
	phrase       = pattern.New(`\s.*\pL{3}|\pL{3}.*\s`)
)

// ResemblesNumber reports whether a field is a number, a mistyped number or a mark for a missing value.
// Such a field is not a heading.
func ResemblesNumber(field string) bool {
	return IsNumber(field) || missingValue().MatchString(field) || mistyped().MatchString(field) && !phrase().MatchString(field)
}

// thousands matches what could be either 1,234 or 1.234.
var thousands = pattern.New(`^[-+−]?[1-9]\d{0,2},\d{3}$`)

// A Cell is a field and its line.
type Cell struct {
	Line int
	Text string
}

// DecimalMarks collects the points and commas in a file's numbers, to check that the commas are decimal
// marks and not thousands separators.
type DecimalMarks struct {
	point, comma Cell // the first number with each
	certain      bool // some comma cannot be a thousands separator
}

// Observe takes note of one number.
func (m *DecimalMarks) Observe(c Cell) {
	if m.point.Line == 0 && strings.Contains(c.Text, ".") {
		m.point = c
	}
	if !m.certain && strings.Contains(c.Text, ",") {
		if m.comma.Line == 0 {
			m.comma = c
		}
		m.certain = !thousands().MatchString(c.Text)
	}
}

// Check returns an error if the numbers mix points and commas, or if their commas could separate
// thousands.
func (m *DecimalMarks) Check(d Delimiter) error {
	switch {
	case m.comma.Line == 0:
		return nil
	case m.point.Line != 0:
		return fmt.Errorf("line %d: %s has a comma, but %s on line %d has a point; use one decimal mark and no thousands separators",
			m.comma.Line, input.Quote(m.comma.Text), input.Quote(m.point.Text), m.point.Line)
	case !m.certain && d != semicolon:
		return fmt.Errorf("line %d: the comma in %s could mark decimals or thousands; use a decimal point and no thousands separators",
			m.comma.Line, input.Quote(m.comma.Text))
	}
	return nil
}
