package theorem

import (
	"fmt"
	"strconv"
)

// A Witness is one comparison: Got, against the Want that the claim implies.
type Witness struct {
	// Quantity names Got.
	Quantity string
	// Node counts from 0. Tau and T are iterations, or [Limit] at a fixed point.
	Node, Tau, T int
	Got, Want    float64
	// Against names Want. If it is set, the two names say which iterations they are of.
	Against string
}

// Limit is the iteration of a witness that is at a fixed point.
const Limit = -1

// String reads as a failure does, and counts nodes from 1.
func (w Witness) String() string {
	got, want := tellApart(w.Got, w.Want)
	where := fmt.Sprintf("node %d", w.Node+1)
	switch {
	case w.T == Limit:
		where += ", at the fixed point"
	case w.Against != "":
	case w.Tau == w.T:
		where += fmt.Sprintf(", t = %d", w.T)
	default:
		where += fmt.Sprintf(", τ = %d, t = %d", w.Tau, w.T)
	}
	if w.Against == "" {
		return fmt.Sprintf("%s: %s is %s, against %s", where, w.Quantity, got, want)
	}
	return fmt.Sprintf("%s: %s = %s, but %s = %s", where, w.Quantity, got, w.Against, want)
}

// tellApart writes two numbers with three digits, or with as many as show that they differ.
func tellApart(a, b float64) (first, second string) {
	const fewestDigits, mostDigits = 3, 17
	for digits := fewestDigits; digits <= mostDigits; digits++ {
		first = strconv.FormatFloat(a, 'g', digits, 64)
		second = strconv.FormatFloat(b, 'g', digits, 64)
		if first != second || a == b {
			break
		}
	}
	return first, second
}

// at names a quantity at an iteration.
func at(quantity string, t int) string { return fmt.Sprintf("%s(%d)", quantity, t) }

// between names a quantity of two iterations.
func between(quantity string, tau, t int) string { return fmt.Sprintf("%s(%d,%d)", quantity, tau, t) }
