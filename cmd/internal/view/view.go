// Package view presents a job's result: as rows, as a short table with what it
// means, and as a chart. It computes nothing that a job does not offer.
package view

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
)

// A Result is what a command has to show. Only the parts that are asked for are made.
type Result struct {
	// Settings are recorded with it.
	Settings *scenario.Settings
	table.Schema
	Rows  iter.Seq[[]table.Value]
	Table func() table.View
	Array func() table.Array
	// LLRs is set if recover was asked for soft bits.
	LLRs   *table.Array
	Figure func(context.Context) (*chart.Figure, error)

	// Notes are caveats that belong with it. Warnings are those of them that must
	// not be missed.
	Notes, Warnings []string
	// Verdict and Summary, if set, say as values what the notes say in words.
	Verdict string
	Summary json.RawMessage
	// Failure is set if the result is not what was asked for. It is written all the same.
	Failure error
	// Findings are the verdicts on the user's expectations, and Expectations their
	// records. Unmet reports those that do not hold.
	Findings     []expect.Finding
	Expectations []table.Expectation
	Unmet        error

	// scenario is nil if the result is not about one.
	scenario *scenario.Scenario
	// extensions names what it uses that the paper does not have.
	extensions []string
}

func (r *Result) note(text string) {
	if !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

func (r *Result) notef(format string, args ...any) { r.note(fmt.Sprintf(format, args...)) }

func (r *Result) warn(text string) {
	r.note("Warning: " + text)
	r.Warnings = append(r.Warnings, "Warning: "+text)
}

// summarize sets the summary. Its numbers must be finite.
func summarize[T any](r *Result, summary T) {
	var err error
	r.Summary, err = json.Marshal(summary)
	if err != nil && r.Failure == nil {
		r.Failure = err
	}
}

// drawn adapts a figure that needs no more computation.
func drawn(draw func() *chart.Figure) func(context.Context) (*chart.Figure, error) {
	return func(context.Context) (*chart.Figure, error) { return draw(), nil }
}

const (
	mseLabel        = "MSE (dB)"
	largestMSELabel = "largest MSE (dB)"
	// none stands in a short table for a value that there is not.
	none = "none"
)

func orNone(text string, known bool) string {
	if !known {
		return none
	}
	return text
}

// sample returns about most evenly spaced indices from 0 to last, with both ends.
// Their step is 1, 2, 5, 10, 20 and so on.
func sample(last, most int) (indices []int) {
	leading := []int{2, 5, 10}
	step := 1
	for i := 0; last/step >= most; i++ {
		step = leading[i%len(leading)] * int(math.Pow10(i/len(leading)))
	}
	for i := 0; i < last; i += step {
		indices = append(indices, i)
	}
	return append(indices, last)
}
