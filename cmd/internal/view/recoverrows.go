package view

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
)

func (v recovery) inPlane() bool { return v.Problem.Prior.Complex() }

// entry returns the estimate of entry j.
func (v recovery) entry(j int) complex128 {
	if v.inPlane() {
		return complex(v.Estimate[2*j], v.Estimate[2*j+1])
	}
	return complex(v.Estimate[j], 0)
}

func (v recovery) columns() []string {
	columns := []string{"index", "estimate", "variance"}
	if v.inPlane() {
		columns = slices.Insert(columns, 2, "estimate_imag")
	}
	if v.Decisions != nil {
		columns = append(columns, "decision")
	}
	if v.Decisions != nil && v.inPlane() {
		columns = append(columns, "decision_imag")
	}
	return append(columns, v.supportColumns()...)
}

func (v recovery) appendParts(row []table.Value, x complex128) []table.Value {
	row = append(row, table.Float(real(x)))
	if v.inPlane() {
		row = append(row, table.Float(imag(x)))
	}
	return row
}

func (v recovery) row(j int) []table.Value {
	row := v.appendParts([]table.Value{table.Int(j + 1)}, v.entry(j))
	row = append(row, table.Float(v.Variance[j]))
	if v.Decisions != nil {
		row = v.appendParts(row, v.Decisions[j])
	}
	return v.appendSupport(row, j)
}

func (v recovery) rows(yield func([]table.Value) bool) {
	for j := range v.Variance {
		if !yield(v.row(j)) {
			return
		}
	}
}

// largestEntries is how many the short table shows.
const largestEntries = 10

func (v recovery) text(x complex128) string {
	if v.inPlane() {
		return fmt.Sprintf("%.4g%+.4gi", real(x), imag(x))
	}
	return words.Short(real(x))
}

// largestFirst returns so many indices by their sizes. Those of equal size stay in order.
func largestFirst(count int, size func(j int) float64) []int {
	order := make([]int, count)
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	return order
}

func (v recovery) table() table.View {
	view := table.View{Columns: []string{"index", "estimate", "± deviation"}}
	which, size := "largest", func(j int) float64 { return cmplx.Abs(v.entry(j)) }
	if v.Decisions != nil && v.Problem.Prior.Mean() == 0 { // no symbol matters more than another
		which, size = "first", func(int) float64 { return 0 }
	}
	order := largestFirst(len(v.Variance), size)
	if v.Decisions != nil {
		view.Columns = append(view.Columns, "decision")
	}
	for _, j := range order[:min(len(order), largestEntries)] {
		row := []string{strconv.Itoa(j + 1), v.text(v.entry(j)), fmt.Sprintf("%.3g", math.Sqrt(v.Variance[j]))}
		if v.Decisions != nil {
			row = append(row, v.text(v.Decisions[j]))
		}
		view.Add(row...)
	}
	view.Say(fmt.Sprintf("The %s of %d entries. -o FILE.npy or FILE.csv has them all.", which, len(order)))
	return view
}

// figure draws the entries in order, or complex symbols in the plane.
func (v recovery) figure() *chart.Figure {
	series := chart.Series{Style: chart.Dots}
	panel := chart.Panel{X: chart.Axis{Label: "index", Whole: true}, Y: chart.Axis{Label: "estimate"}}
	place := func(j int) (x, y float64) { return float64(j + 1), real(v.entry(j)) }
	switch {
	case v.inPlane() && v.Decisions != nil:
		panel.X, panel.Y = chart.Axis{Label: "real part"}, chart.Axis{Label: "imaginary part"}
		place = func(j int) (x, y float64) { return real(v.entry(j)), imag(v.entry(j)) }
	case v.inPlane():
		panel.Y.Label = "magnitude of the estimate"
		place = func(j int) (x, y float64) { return float64(j + 1), cmplx.Abs(v.entry(j)) }
	}
	for j := range v.Variance {
		x, y := place(j)
		series.X = append(series.X, x)
		series.Y = append(series.Y, y)
	}
	panel.Series = []chart.Series{series}
	return &chart.Figure{Title: "The recovered signal", Panels: []chart.Panel{panel}}
}
