package view

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/suite"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
)

type testSummary struct {
	Holds        int `json:"holds"`
	Fails        int `json:"fails"`
	Inconclusive int `json:"inconclusive"`
}

// Tests presents the outcomes of suites and saved results.
func Tests(settings *scenario.Settings, outcomes []suite.Outcome) *Result {
	r := &Result{Settings: settings}
	r.Columns = []string{"name", "verdict", "witness", "file"}
	r.Rows = func(yield func([]table.Value) bool) {
		for _, o := range outcomes {
			if !yield([]table.Value{table.String(o.Name), table.String(o.Verdict.String()), table.String(o.Witness), table.String(o.File)}) {
				return
			}
		}
	}
	var counts [expect.Fails + 1]int
	worst := expect.Holds
	for _, o := range outcomes {
		counts[o.Verdict]++
		worst = max(worst, o.Verdict)
	}
	r.Verdict = worst.String()
	summarize(r, testSummary{Holds: counts[expect.Holds], Fails: counts[expect.Fails], Inconclusive: counts[expect.Inconclusive]})
	total := words.Count(len(outcomes), "test")
	if worst != expect.Holds {
		r.Failure = fmt.Errorf("%d of %s failed, and %d could not be judged", counts[expect.Fails], total, counts[expect.Inconclusive])
	}
	r.Table = func() table.View {
		view := testTable(outcomes)
		if worst == expect.Holds {
			view.Say(fmt.Sprintf("Every test holds (%s).", total))
		}
		return view
	}
	return r
}

// testTable has a row for each test, and below it the witness of each that does not hold.
func testTable(outcomes []suite.Outcome) table.View {
	view := table.View{Columns: []string{"verdict", "name"}, Unwrapped: true}
	for _, o := range outcomes {
		verdict := o.Verdict.String()
		if o.Verdict != expect.Holds {
			verdict = strings.ToUpper(verdict)
			view.Say(fmt.Sprintf("--- %s: %s", verdict, o.Title()))
			for line := range strings.Lines(o.Witness) {
				view.Say("    " + line)
			}
		}
		view.Add(verdict, o.Name)
	}
	return view
}

// TestList presents tests that have not been run.
func TestList(settings *scenario.Settings, tests []suite.Test) *Result {
	r := &Result{Settings: settings}
	r.Columns = []string{"name", "file"}
	r.Rows = func(yield func([]table.Value) bool) {
		for _, t := range tests {
			if !yield([]table.Value{table.String(t.Name), table.String(t.File)}) {
				return
			}
		}
	}
	r.Table = func() table.View {
		view := table.View{Columns: r.Columns, Unwrapped: true}
		for _, t := range tests {
			view.Add(t.Name, t.File)
		}
		return view
	}
	return r
}
