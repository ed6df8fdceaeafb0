package view

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
)

// present gives a block's result its rows, its short table, its arrays and its figure.
func (b *blockRecovery) present(r *Result) {
	v, shape := b.typical, []int{b.Entries, len(b.Vectors)}
	columns := slices.Concat([]string{"vector"}, v.columns())
	// A learned prior may be sparse for some vectors only.
	if sparse := b.estimatedThat(func(v *job.Recovery) bool { return v.Support != nil }); sparse != nil {
		columns = slices.Concat([]string{"vector"}, b.vector(sparse[0]).columns())
	}
	r.Schema = table.Schema{Columns: columns, Keys: []string{"vector", "index"}, Accuracy: runAccuracy}
	r.Rows = func(yield func([]table.Value) bool) {
		for i := range len(b.Vectors) * b.Entries {
			if !yield(b.row(i/b.Entries, i%b.Entries, len(columns))) {
				return
			}
		}
	}
	r.Table = b.table
	r.Array = func() table.Array {
		estimates := b.gather(v.Model.Parts(), func(v *job.Recovery) []float64 { return v.Estimate })
		return table.Array{Shape: shape, Data: estimates, Complex: v.inPlane()}
	}
	if bits := len(v.SoftBits) / b.Entries; bits > 0 {
		r.LLRs = &table.Array{Shape: append(slices.Clone(shape), bits), Data: b.gather(bits, func(v *job.Recovery) []float64 { return v.SoftBits })}
	}
	r.Figure = drawn(b.figure)
}

// row returns that of entry j of vector k. The cells that it has no value for are empty.
func (b *blockRecovery) row(k, j, length int) []table.Value {
	row := []table.Value{table.Int(k + 1), table.Int(j + 1)}
	if b.Vectors[k].HasEstimate() {
		row = append(row[:1], b.vector(k).row(j)...)
	}
	for len(row) < length {
		row = append(row, table.Float(math.NaN()))
	}
	return row
}

// table shows the strongest rows of a joint block, and otherwise the first vectors.
func (b *blockRecovery) table() table.View {
	if b.Joint {
		return b.rowTable()
	}
	view := table.View{Columns: []string{"vector", "own MSE", "iterations", "status"}}
	shown := min(len(b.Vectors), largestEntries)
	for k, v := range b.Vectors[:shown] {
		if !v.HasEstimate() {
			view.Add(strconv.Itoa(k+1), none, none, "failed")
			continue
		}
		status := "ok"
		if !v.Converged {
			status = "not converged"
		} else if !v.Fits() {
			status = "see the warnings"
		}
		view.Add(strconv.Itoa(k+1), orNone(words.Short(v.OwnMSE()), b.scenario.Settings.PosteriorMean()), strconv.Itoa(v.Iterations), status)
	}
	view.Say(fmt.Sprintf("The first %d of %d vectors. -o FILE.npy or FILE.csv has their estimates.", shown, len(b.Vectors)))
	return view
}

// sizes returns the root mean square of each entry's estimates.
func (b *blockRecovery) sizes() []float64 {
	sizes := make([]float64, b.Entries)
	for j := range sizes {
		for _, k := range b.estimated {
			sizes[j] = math.Hypot(sizes[j], cmplx.Abs(b.vector(k).entry(j)))
		}
		sizes[j] /= math.Sqrt(float64(len(b.estimated)))
	}
	return sizes
}

const sizeLabel = "RMS over the vectors"

func (b *blockRecovery) rowTable() table.View {
	sizes, support := b.sizes(), b.typical.Support
	view := table.View{Columns: []string{"index", sizeLabel}}
	if support != nil {
		view.Columns = append(view.Columns, "active")
	}
	for _, j := range largestFirst(len(sizes), func(j int) float64 { return sizes[j] })[:min(len(sizes), largestEntries)] {
		row := []string{strconv.Itoa(j + 1), words.Short(sizes[j])}
		if support != nil {
			row = append(row, b.typical.activeText(j))
		}
		view.Add(row...)
	}
	view.Say(fmt.Sprintf("The largest of %d rows. -o FILE.npy or FILE.csv has every estimate.", b.Entries))
	return view
}

// figure draws the size of each row of a joint block, and otherwise all the vectors' entries together.
func (b *blockRecovery) figure() *chart.Figure {
	figure := b.typical.figure()
	figure.Title = fmt.Sprintf("The %d recovered signals", len(b.estimated))
	panel := &figure.Panels[0]
	all := &panel.Series[0]
	if b.Joint {
		panel.Y.Label, all.Y = sizeLabel, b.sizes()
		return figure
	}
	for _, k := range b.estimated {
		if k != b.Typical {
			own := b.vector(k).figure().Panels[0].Series[0]
			all.X, all.Y = append(all.X, own.X...), append(all.Y, own.Y...)
		}
	}
	return figure
}
