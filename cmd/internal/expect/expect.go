// Package expect tests that formulas hold in every row of a result.
//
// Rows arrive in batches, which may be filled in parallel. A formula that reads only
// its own row is judged at once, and needs no memory. One that looks across rows
// is judged when all the rows are in.
package expect

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"example.com/dgamp/cmd/internal/column"
	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/cmd/internal/table"
)

// A Checker judges some expectations on one result.
type Checker struct {
	schema       table.Schema
	expectations []expectation
	// reader serves the formulas that read one row, and frame the others. frame is nil if there are none.
	reader  *column.Reader
	frame   *column.Frame
	tallies []tally
	batches sync.Pool
}

type expectation struct {
	text       string
	function   column.Function
	value      func(*column.Row) float64
	acrossRows bool
	// matched lists the columns that it compares with quoted text.
	matched []string
}

// A FormulaError says why an expectation cannot be used on a result.
type FormulaError struct {
	Formula string
	Err     error
}

func (e *FormulaError) Error() string { return fmt.Sprintf("%.80s: %v", e.Formula, e.Err) }

func (e *FormulaError) Unwrap() error { return e.Err }

// New compiles expectations for the rows that a schema describes. Its error is a [*FormulaError].
func New(schema table.Schema, formulas []string) (*Checker, error) {
	c := &Checker{schema: schema, reader: column.NewReader(schema), tallies: make([]tally, len(formulas))}
	for _, text := range formulas {
		if err := c.add(text); err != nil {
			return nil, &FormulaError{Formula: text, Err: err}
		}
	}
	return c, nil
}

func (c *Checker) add(text string) error {
	parsed, err := formula.Parse(text)
	if err != nil {
		return err
	}
	e := expectation{text: text, acrossRows: column.LooksAcrossRows(parsed)}
	reader := c.reader
	if e.acrossRows {
		if c.frame == nil {
			c.frame = column.NewFrame(c.schema)
		}
		reader = c.frame.Reader
	}
	earlier := len(reader.Matched)
	e.function, err = reader.CompileCondition(parsed)
	if err != nil {
		return err
	}
	e.matched = reader.Matched[earlier:]
	e.value = e.function.Raw()
	c.expectations = append(c.expectations, e)
	if e.acrossRows {
		return c.frame.CheckSize()
	}
	return nil
}

// DropAcrossRows removes the expectations that need all the rows, for a caller that has only
// some. It returns their number. Call it before the first batch.
func (c *Checker) DropAcrossRows() int {
	before := len(c.expectations)
	c.expectations = slices.DeleteFunc(c.expectations, func(e expectation) bool { return e.acrossRows })
	c.tallies = c.tallies[:len(c.expectations)]
	c.frame = nil
	return before - len(c.expectations)
}

// A Batch takes consecutive rows, on one goroutine.
type Batch struct {
	checker *Checker
	row     column.Row
	tallies []tally
	stored  []float64 // for the frame
}

// NewBatch returns an empty batch. It is safe for concurrent use.
func (c *Checker) NewBatch() *Batch {
	b, reused := c.batches.Get().(*Batch)
	if !reused {
		b = &Batch{checker: c}
	}
	b.tallies = make([]tally, len(c.expectations))
	b.stored = b.stored[:0]
	return b
}

// Add judges a row. It does not keep the cells.
func (b *Batch) Add(cells []table.Value) {
	c := b.checker
	c.reader.Load(&b.row, cells)
	for i := range c.expectations {
		if e := &c.expectations[i]; !e.acrossRows {
			if noted := b.tallies[i].judge(e, &b.row); noted != nil {
				noted.cells = append(noted.cells[:0], cells...)
			}
		}
	}
	if c.frame != nil {
		b.stored = c.frame.Append(b.stored, cells)
	}
}

// Commit hands the batch back to its checker. Batches must be committed in the order of their rows.
func (b *Batch) Commit() {
	c := b.checker
	for i := range c.tallies {
		c.tallies[i].merge(&b.tallies[i])
	}
	if c.frame != nil {
		c.frame.Add(b.stored)
	}
	c.batches.Put(b)
}

// Findings returns one for each expectation, after the last batch.
func (c *Checker) Findings() []Finding {
	if c.frame != nil {
		c.frame.Index()
	}
	findings := make([]Finding, len(c.expectations))
	for i := range c.expectations {
		e, t := &c.expectations[i], &c.tallies[i]
		if e.acrossRows {
			c.judgeFrame(e, t)
		}
		findings[i] = c.finding(e, t)
	}
	return findings
}

func (c *Checker) judgeFrame(e *expectation, t *tally) {
	var row column.Row
	for index := range c.frame.Len() {
		c.frame.Seek(&row, index)
		if noted := t.judge(e, &row); noted != nil {
			noted.index = index
		}
	}
}

// A tally counts the rows of one expectation.
type tally struct {
	rows int
	// failing notes its worst row. The others note their first.
	failing, missing, notANumber group
}

// A group counts rows of one kind, and notes one of them: by its cells, or by its index in the frame.
type group struct {
	count   int
	cells   []table.Value
	index   int
	outcome formula.Outcome
	err     error
}

// judge counts a row. If the row is now the one to report, judge returns the group that must note it.
func (t *tally) judge(e *expectation, row *column.Row) *group {
	t.rows++
	if value := e.value(row); value != 0 && !math.IsNaN(value) {
		return nil
	}
	outcome, err := e.function.Judge(row)
	g := &t.failing
	switch {
	case errors.Is(err, formula.ErrMissing):
		g = &t.missing
	case err != nil:
		g = &t.notANumber
	}
	g.count++
	if g.count > 1 && !(outcome.Excess > g.outcome.Excess) {
		return nil
	}
	g.outcome, g.err = outcome, err
	return g
}

// merge adds the tally of later rows.
func (t *tally) merge(later *tally) {
	t.rows += later.rows
	t.failing.merge(later.failing)
	t.missing.merge(later.missing)
	t.notANumber.merge(later.notANumber)
}

func (g *group) merge(later group) {
	count := g.count + later.count
	if g.count == 0 || later.count > 0 && later.outcome.Excess > g.outcome.Excess {
		*g = later
	}
	g.count = count
}
