// Package table writes results: every row as CSV, JSON, Markdown, LaTeX or a
// MAT-file, and a short view for a person.
package table

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// A Format is a way to write a result.
type Format string

// The formats. Text shows a [View], NPY an array, and MAT a [Workspace].
const (
	Text     Format = "table"
	CSV      Format = "csv"
	JSON     Format = "json"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
	NPY      Format = "npy"
	MAT      Format = "mat"
)

// Version is that of the JSON result format, and VersionKey is the key that holds it.
const (
	Version    = 1
	VersionKey = "format_version"
)

// CheckVersion reports whether a result of the given version can be read.
func CheckVersion(version json.RawMessage) error {
	n, err := strconv.ParseFloat(string(version), 64)
	if err != nil || !(n >= 1 && n <= Version) {
		return fmt.Errorf("the file has format version %.20s, and this dgamp reads up to %d; use a newer dgamp", version, Version)
	}
	return nil
}

type kind uint8

const (
	empty kind = iota
	number
	integer
	rounded // a number that is already text
	boolean
	text
)

// A Value is one cell. The zero value is an empty cell.
type Value struct {
	kind    kind
	missing kind // what an empty cell would have been, if that is known
	number  float64
	text    string
}

// Float returns a number. A NaN has no value, so it is empty.
func Float(x float64) Value { return Value{kind: number, number: x}.If(!math.IsNaN(x)) }

// Repeated is Float for a number that many rows hold. It is formatted once.
func Repeated(x float64) Value {
	v := Float(x)
	v.text = string(v.appendPlain(nil, allDigits))
	return v
}

// Int returns a whole number.
func Int(n int) Value { return Value{kind: integer, number: float64(n)} }

// Bool returns true or false.
func Bool(b bool) Value {
	v := Value{kind: boolean, text: strconv.FormatBool(b)}
	if b {
		v.number = 1
	}
	return v
}

// String returns text, which stays text in every format.
func String(s string) Value { return Value{kind: text, text: s}.If(s != "") }

// If returns v if known is set, and otherwise an empty cell.
func (v Value) If(known bool) Value {
	if !known {
		return Value{missing: cmp.Or(v.kind, v.missing)}
	}
	return v
}

// The significant digits of a number.
const (
	allDigits     = -1 // as many as round-trip
	printedDigits = 8  // for the formats that are for print
)

// Printable replaces line breaks and other control characters by spaces.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// appendPlain appends a cell with no quotes or escapes.
func (v Value) appendPlain(out []byte, digits int) []byte {
	switch {
	case v.kind == integer:
		return strconv.AppendInt(out, int64(v.number), 10)
	case v.kind != number || digits == allDigits && v.text != "":
		return append(out, v.text...)
	case math.IsInf(v.number, 1):
		return append(out, "inf"...)
	case math.IsInf(v.number, -1):
		return append(out, "-inf"...)
	}
	return strconv.AppendFloat(out, v.number+0, 'g', digits, 64) // adding 0 turns −0 into 0
}
