// Package words puts numbers into sentences and short tables.
package words

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/dgamp/se"
)

// Count returns a number with its noun, as in "3 nodes".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Decibels formats an MSE in dB, for a table. Zero is exact recovery.
func Decibels(mse float64) string {
	if mse == 0 {
		return "exact"
	}
	return Fixed(se.Decibels(mse), 3)
}

// InDB is Decibels for a sentence.
func InDB(mse float64) string {
	if mse == 0 {
		return "0"
	}
	return Decibels(mse) + " dB"
}

// Fixed formats a number with so many decimals, and with no sign on zero.
func Fixed(x float64, decimals int) string {
	if math.IsInf(x, 0) {
		return Short(x)
	}
	if math.Abs(x) < 0.5*math.Pow10(-decimals) {
		x = 0
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// Short formats a number to six digits.
func Short(x float64) string {
	text := strconv.FormatFloat(x+0, 'g', 6, 64) // adding 0 turns −0 into 0
	return strings.TrimPrefix(strings.ToLower(text), "+")
}
