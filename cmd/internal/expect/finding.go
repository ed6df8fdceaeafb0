package expect

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/column"
	"example.com/dgamp/cmd/internal/formula"
)

// A Verdict is the result of a test. A larger one is worse.
type Verdict int

// The verdicts. What could not be tested is inconclusive.
const (
	Holds Verdict = iota
	Inconclusive
	Fails
)

func (v Verdict) String() string { return [...]string{"holds", "inconclusive", "fails"}[v] }

// A Finding is the verdict on one expectation.
type Finding struct {
	Formula string
	Verdict Verdict
	// Rows counts all the rows. Failing and Missing count those in which the formula is false, and has no value.
	Rows, Failing, Missing int
	// NaN counts the rows in which its arithmetic gives NaN. That is a fault of the formula, and not a failure.
	NaN int
	// Witness is the first row that gives NaN, or else the worst that fails, or else
	// the first without a value. It is nil if there is none of these.
	Witness *Witness
}

// A Witness is the row that shows why an expectation does not hold.
type Witness struct {
	Place column.Place
	// Consulted are the other rows that the formula read for it.
	Consulted []column.Place
	// Pinned has values of keys that the formulas name, and so cannot do without.
	Pinned []column.Coordinate
	// Reason gives the values of both sides, or says which value is missing.
	Reason string
}

// Overall returns the worst of the findings' verdicts.
func Overall(findings []Finding) (worst Verdict) {
	for _, f := range findings {
		worst = max(worst, f.Verdict)
	}
	return worst
}

func (c *Checker) finding(e *expectation, t *tally) Finding {
	f := Finding{Formula: e.text, Verdict: Inconclusive, Rows: t.rows, Failing: t.failing.count, Missing: t.missing.count, NaN: t.notANumber.count}
	switch {
	case f.NaN > 0:
		f.Witness = c.witness(e, &t.notANumber)
	case f.Failing > 0:
		f.Verdict = Fails
		f.Witness = c.witness(e, &t.failing)
	case f.Missing > 0:
		f.Witness = c.witness(e, &t.missing)
	case f.Rows > 0:
		f.Verdict = Holds
	}
	return f
}

func (c *Checker) witness(e *expectation, g *group) *Witness {
	w := &Witness{Reason: column.Describe(g.outcome)}
	var placed *formula.Error
	switch {
	case errors.Is(g.err, formula.ErrMissing) && errors.As(g.err, &placed):
		w.Reason = placed.Err.Error() // it names the column, so it needs no pointer into the text
	case g.err != nil:
		w.Reason = g.err.Error()
	}
	if e.acrossRows {
		w.Place, w.Consulted, w.Pinned = c.frame.Place(g.index), c.frame.Consulted(e.function, g.index), c.frame.Pinned
		return w
	}
	w.Place = column.PlaceOf(c.schema, g.cells)
	if !errors.Is(g.err, formula.ErrNaN) {
		w.Reason += c.wordsOf(e, g)
	}
	return w
}

// statusColumn says why a row lacks a value.
const statusColumn = "status"

// wordsOf returns the cells of text that bear on a witness: those that the formula reads, and the cause of a missing value.
func (c *Checker) wordsOf(e *expectation, g *group) (text string) {
	for i, name := range c.schema.Columns {
		word := g.cells[i].Word()
		isCause := name == statusColumn && g.err != nil
		isRead := slices.Contains(e.matched, name) && !slices.Contains(c.schema.Keys, name)
		if word != "" && (isCause || isRead) {
			text += fmt.Sprintf("; %s is %q", name, word)
		}
	}
	return text
}
