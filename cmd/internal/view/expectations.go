package view

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/column"
	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
)

// Judge adds the verdicts on the user's expectations to a result.
func (r *Result) Judge(findings []expect.Finding) {
	if len(findings) == 0 {
		return
	}
	r.Findings = findings
	if r.Verdict == "" {
		r.Verdict = expect.Overall(findings).String()
	}
	for _, f := range findings {
		record := table.Expectation{Formula: f.Formula, Verdict: f.Verdict.String(), Rows: f.Rows, Failing: f.Failing, Missing: f.Missing + f.NaN}
		if f.Witness != nil {
			record.Witness, record.Command = witnessText(f), r.commandFor(f)
		}
		r.Expectations = append(r.Expectations, record)
		if f.Verdict == expect.Holds {
			r.notef("The expectation %s holds in %s.", f.Formula, everyRow(f.Rows))
		} else {
			r.Unmet = errors.Join(r.Unmet, unmet{finding: f, record: record})
		}
	}
}

func everyRow(rows int) string {
	if rows == 1 {
		return "the one row"
	}
	return fmt.Sprintf("all %d rows", rows)
}

// An unmet error reports an expectation that does not hold.
type unmet struct {
	finding expect.Finding
	record  table.Expectation
}

// Is lets the caller tell a faulty formula from one that is false.
func (u unmet) Is(target error) bool { return target == formula.ErrNaN && u.finding.NaN > 0 }

func (u unmet) Error() string {
	f := u.finding
	opening := "the expectation " + strings.Join(strings.Fields(f.Formula), " ")
	rows := words.Count(f.Rows, "row")
	var headline string
	switch {
	case f.Rows == 0:
		return opening + " is inconclusive: there is no row to judge"
	case f.NaN > 0:
		headline = fmt.Sprintf("%s cannot be judged: it gives NaN in %d of %s", opening, f.NaN, rows)
	case f.Failing == 0:
		headline = fmt.Sprintf("%s is inconclusive: a value is missing in %d of %s", opening, f.Missing, rows)
	case f.Missing > 0:
		headline = fmt.Sprintf("%s fails in %d of %s, and a value is missing in %d more", opening, f.Failing, rows, f.Missing)
	default:
		headline = fmt.Sprintf("%s fails in %d of %s", opening, f.Failing, rows)
	}
	return fmt.Sprintf("%s\n  %s\n  to reproduce: %s", headline, u.record.Witness, u.record.Command)
}

// witnessText names the row that shows why an expectation does not hold, with its values.
func witnessText(f expect.Finding) string {
	w := f.Witness
	if len(w.Place) == 0 {
		return w.Reason
	}
	which := "first"
	if f.Verdict == expect.Fails {
		which = "worst"
	}
	text := fmt.Sprintf("%s at %v", which, w.Place)
	if len(w.Consulted) == 1 {
		differing := slices.DeleteFunc(slices.Clone(w.Consulted[0]), func(c column.Coordinate) bool { return slices.Contains(w.Place, c) })
		text += fmt.Sprintf(" (compared with %v)", differing)
	}
	return text + ": " + w.Reason
}

// commandFor returns a command that shows a finding's witness again, with as little of the grid as that takes.
func (r *Result) commandFor(f expect.Finding) string {
	if r.scenario == nil {
		return r.Settings.Command(f.Formula)
	}
	w := f.Witness
	needed := slices.Concat(append([]column.Place{w.Place, w.Pinned}, w.Consulted...)...)
	return r.scenario.Command(f.Formula, func(axis string) (values []float64) {
		for _, c := range needed {
			if c.Key == axis {
				values = append(values, c.Value.Number())
			}
		}
		slices.Sort(values)
		return slices.Compact(values)
	})
}
