package suite

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/column"
	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
)

// Compare judges a new result against a saved one. schema describes the new one. tolerance
// is the relative change that is allowed, or nil for the accuracy of each column.
func Compare(saved, now *Result, schema table.Schema, tolerance *float64) (verdict expect.Verdict, witness string) {
	c := comparison{saved: saved, now: now, schema: schema}
	for _, name := range saved.Columns {
		if !slices.Contains(now.Columns, name) {
			return expect.Fails, fmt.Sprintf("the saved result has the column %s, and the new one lacks it", name)
		}
		if !slices.Contains(schema.Commentary, name) {
			c.columns = append(c.columns, c.newColumn(name, tolerance))
		}
	}
	for _, name := range schema.Keys {
		if !slices.Contains(saved.Columns, name) {
			return expect.Inconclusive, fmt.Sprintf("the saved result lacks the column %s, so its rows cannot be matched", name)
		}
	}
	if problems := c.run(); problems != nil {
		return expect.Fails, strings.Join(problems, "\n")
	}
	if !saved.Complete {
		return expect.Inconclusive, "the saved result was interrupted, so it lacks rows; those that it has are unchanged"
	}
	return expect.Holds, ""
}

type comparison struct {
	saved, now *Result
	schema     table.Schema
	columns    []comparedColumn
}

// A comparedColumn has its indices in the two results.
type comparedColumn struct {
	name       string
	saved, now int
	column.Tolerance
	// The indices of the column that has its uncertainty, or −1.
	savedUncertainty, nowUncertainty int
}

func (c *comparison) newColumn(name string, tolerance *float64) comparedColumn {
	compared := comparedColumn{name: name, saved: slices.Index(c.saved.Columns, name), now: slices.Index(c.now.Columns, name)}
	compared.savedUncertainty, compared.nowUncertainty = -1, -1
	if tolerance != nil {
		compared.Tolerance = column.Relative(name, *tolerance)
	} else {
		compared.Tolerance = column.Accuracy(c.schema, name)
		compared.savedUncertainty = slices.Index(c.saved.Columns, column.UncertaintyOf(name))
		compared.nowUncertainty = slices.Index(c.now.Columns, column.UncertaintyOf(name))
	}
	compared.Absolute += compared.Relative * c.scaleOfDifferences(compared.saved)
	return compared
}

// scaleOfDifferences returns the largest magnitude in a saved column that has both signs, and otherwise 0.
// Such numbers come from differences, so the error of a small one is that of the large ones.
func (c *comparison) scaleOfDifferences(index int) float64 {
	lo, hi := 0.0, 0.0
	for _, row := range c.saved.Rows {
		if x := row[index].Number(); math.Abs(x) <= math.MaxFloat64 {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	if lo == 0 || hi == 0 {
		return 0
	}
	return max(-lo, hi)
}

// A difference is a cell that has changed.
type difference struct {
	column   *comparedColumn
	was, now []table.Value // the rows
	// size is the change, in units of what is allowed.
	size float64
}

// run returns a line for each way in which the results differ.
func (c *comparison) run() (problems []string) {
	unmatched := map[string][]int{} // the new rows that have each identity, in order
	for i, row := range c.now.Rows {
		id := c.identity(c.now, row)
		unmatched[id] = append(unmatched[id], i)
	}
	var worst difference
	var gone [][]table.Value
	changed := make([]int, len(c.columns))
	for _, was := range c.saved.Rows {
		id := c.identity(c.saved, was)
		if len(unmatched[id]) == 0 {
			gone = append(gone, was)
			continue
		}
		now := c.now.Rows[unmatched[id][0]]
		unmatched[id] = unmatched[id][1:]
		for k := range c.columns {
			size := c.columns[k].change(was, now)
			if size > 1 {
				changed[k]++
			}
			if size > max(worst.size, 1) {
				worst = difference{column: &c.columns[k], was: was, now: now, size: size}
			}
		}
	}
	if worst.column != nil {
		problems = append(problems, c.countChanges(changed), c.describe(worst))
	}
	if gone != nil {
		problems = append(problems, fmt.Sprintf("the new result lacks %s, the first%s", words.Count(len(gone), "saved row"), c.where(c.saved, gone[0])))
	}
	if added := slices.Concat(slices.Collect(maps.Values(unmatched))...); len(added) > 0 && !c.schema.MayGrow && c.saved.Complete {
		problems = append(problems, fmt.Sprintf("there %s, the first%s", isOrAre(len(added), "new row"), c.where(c.now, c.now.Rows[slices.Min(added)])))
	}
	return problems
}

func isOrAre(count int, noun string) string {
	if count == 1 {
		return "is " + words.Count(count, noun)
	}
	return "are " + words.Count(count, noun)
}

func (c *comparison) place(r *Result, row []table.Value) column.Place {
	return column.PlaceOf(table.Schema{Columns: r.Columns, Keys: c.schema.Keys}, row)
}

// identity returns the keys of a row as one text.
func (c *comparison) identity(r *Result, row []table.Value) string {
	const digits = 12 // the last ones of a grid's value may depend on the processor
	var id strings.Builder
	for _, coordinate := range c.place(r, row) {
		id.WriteString(coordinate.Value.Format(digits) + "\x00")
	}
	return id.String()
}

// where returns " at " and the keys of a row, or nothing if there are no keys.
func (c *comparison) where(r *Result, row []table.Value) string {
	if len(c.schema.Keys) == 0 {
		return ""
	}
	return fmt.Sprintf(" at %v", c.place(r, row))
}

// change returns how far a cell has moved, in units of what is allowed. A changed word, or a value that has come or gone, is +Inf.
func (k *comparedColumn) change(was, now []table.Value) float64 {
	before, after := was[k.saved], now[k.now]
	a, b := before.Number(), after.Number()
	switch {
	case before == after || a == b:
		return 0
	case math.IsNaN(a) || math.IsNaN(b):
		return math.Inf(1)
	}
	// Where nothing is allowed, the changes must still be ranked.
	const leastAllowance = 1e-30
	return math.Abs(a-b) / max(k.allowance(was, now), leastAllowance*min(max(math.Abs(a), math.Abs(b)), math.MaxFloat64))
}

func (k *comparedColumn) allowance(was, now []table.Value) float64 {
	allowed := k.Allowance(was[k.saved].Number(), now[k.now].Number())
	if k.savedUncertainty >= 0 && k.nowUncertainty >= 0 {
		if both := was[k.savedUncertainty].Number() + now[k.nowUncertainty].Number(); both > 0 {
			allowed += both
		}
	}
	return allowed
}

func (c *comparison) countChanges(changed []int) string {
	var parts []string
	for k, count := range changed {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%s in %d", c.columns[k].name, count))
		}
	}
	return fmt.Sprintf("values have changed: %s of %s", strings.Join(parts, ", "), words.Count(len(c.saved.Rows), "row"))
}

func (c *comparison) describe(d difference) string {
	was, now := d.was[d.column.saved], d.now[d.column.now]
	opening := fmt.Sprintf("worst%s: %s", c.where(c.saved, d.was), d.column.name)
	if math.IsNaN(was.Number()) || math.IsNaN(now.Number()) {
		const digits = 6
		return fmt.Sprintf("%s was %s, and is now %s", opening, cmp.Or(was.Format(digits), "empty"), cmp.Or(now.Format(digits), "empty"))
	}
	before, after := column.TellApart(was.Number(), now.Number())
	return fmt.Sprintf("%s was %s, and is now %s; it may change by %.2g", opening, before, after, d.column.allowance(d.was, d.now))
}
