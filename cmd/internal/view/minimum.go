package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
)

type minimum struct{ *job.Minimum }

type minimumSummary struct {
	Converged  bool `json:"converged"`
	Iterations int  `json:"iterations"`
	// Residual is the relative error of the optimality conditions.
	Residual  float64  `json:"residual"`
	NonZero   int      `json:"non_zero"`
	Predicted *float64 `json:"predicted_mse,omitempty"`
	Intercept *float64 `json:"intercept,omitempty"`
	Delta     float64  `json:"delta"`
}

// Minimum presents the minimizer of a loss and a penalty on the user's data.
func Minimum(s *scenario.Settings, result *job.Minimum) *Result {
	m := minimum{result}
	r := &Result{Settings: s}
	nonZero := len(slices.DeleteFunc(slices.Clone(m.Estimate), func(x float64) bool { return x == 0 }))
	r.notef("The estimate is the minimizer: it meets the optimality conditions to %.0e, relative to their terms.", roundedUp(m.Residual))
	if nonZero < len(m.Estimate) {
		r.notef("%d of its %d entries are not 0.", nonZero, len(m.Estimate))
	}
	if m.Intercept != nil {
		r.notef("The intercept is %.6g.", *m.Intercept)
	}
	if m.Predicted != nil {
		r.notef("For an i.i.d. matrix of this size and scale, state evolution predicts an MSE of %s.", bothWays(*m.Predicted))
	} else if m.Unpredicted != nil {
		r.notef("State evolution has no predicted MSE: %v.", m.Unpredicted)
	}
	summarize(r, minimumSummary{
		Converged: true, Iterations: m.Iterations, Residual: m.Residual, NonZero: nonZero,
		Predicted: m.Predicted, Intercept: m.Intercept, Delta: m.Delta,
	})
	r.Schema = table.Schema{Columns: []string{"index", "estimate"}, Keys: []string{"index"}}
	r.Rows = m.rows
	r.Table = m.table
	r.Array = func() table.Array { return table.Array{Shape: []int{len(m.Estimate)}, Data: m.Estimate} }
	r.Figure = drawn(m.figure)
	return r
}

func (m minimum) rows(yield func([]table.Value) bool) {
	for j, x := range m.Estimate {
		if !yield([]table.Value{table.Int(j + 1), table.Float(x)}) {
			return
		}
	}
}

func (m minimum) table() table.View {
	order := make([]int, len(m.Estimate))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(m.Estimate[b]), math.Abs(m.Estimate[a])) })
	view := table.View{Columns: []string{"index", "estimate"}}
	for _, j := range order[:min(len(order), largestEntries)] {
		view.Add(strconv.Itoa(j+1), words.Short(m.Estimate[j]))
	}
	view.Say(fmt.Sprintf("The largest of %d entries. -o FILE.npy or FILE.csv has them all.", len(order)))
	return view
}

func (m minimum) figure() *chart.Figure {
	series := chart.Series{Style: chart.Dots, Y: m.Estimate}
	for j := range m.Estimate {
		series.X = append(series.X, float64(j+1))
	}
	panel := chart.Panel{X: chart.Axis{Label: "index", Whole: true}, Y: chart.Axis{Label: "estimate"}, Series: []chart.Series{series}}
	return &chart.Figure{Title: "The minimizer", Panels: []chart.Panel{panel}}
}
