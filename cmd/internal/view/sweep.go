package view

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/fixedpoint/phase"
)

// A Sweep presents a sweep's cells as they come.
type Sweep struct {
	job   *job.Sweep
	cells cellColumns
	total int
	// axisCells holds each axis's values, ready to write.
	axisCells [][]table.Value
	// plot is nil unless there is to be one.
	plot *sweepPlot
}

// NewSweep returns the view of a sweep that is about to run. Its error says why
// a plot, if one is wanted, cannot be drawn.
func NewSweep(sweep *job.Sweep, plots bool, kind PlotKind) (*Sweep, error) {
	s := &Sweep{job: sweep, cells: newCellColumns(&sweep.Setup), total: sweep.Cells()}
	for _, axis := range sweep.Axes {
		cells := make([]table.Value, len(axis.Values))
		for i, value := range axis.Values {
			cells[i] = axisCell(axis, value)
		}
		s.axisCells = append(s.axisCells, cells)
	}
	var err error
	if plots {
		s.plot, err = newSweepPlot(sweep, kind)
	}
	return s, err
}

// axisCell returns a value of an axis, ready to write.
func axisCell(axis scenario.Axis, value float64) table.Value {
	if axis.Names != nil {
		return table.String(axis.Text(value))
	}
	return table.Repeated(value)
}

// Head returns what is known of the result before its rows.
func (s *Sweep) Head() *Result {
	r := newResult(&s.job.Setup)
	s.cells.notePooling(r)
	r.Schema = s.cells.schema()
	r.Count = s.total
	return r
}

// AppendRow appends the row of a cell. It is safe for concurrent use.
func (s *Sweep) AppendRow(row []table.Value, index int, cell *phase.Cell) []table.Value {
	stride := s.total
	for _, values := range s.axisCells {
		stride /= len(values)
		row = append(row, values[index/stride%len(values)])
	}
	own := s.cells.rates
	if own.wanted() {
		own = s.cells.ratesAt(s.job.Point(index))
	}
	row = s.cells.appendValues(row, cell, own)
	if s.cells.steps {
		row = s.cells.appendTraffic(row, s.job.Point(index), cell)
	}
	return row
}

// Observe is shown all the cells, in order.
func (s *Sweep) Observe(cells []phase.Cell) {
	if s.plot != nil {
		s.plot.add(cells)
	}
}

type sweepSummary struct {
	Cells      int `json:"cells"`
	Unique     int `json:"unique"`
	Impossible int `json:"impossible"`
	Hard       int `json:"hard"`
	Failed     int `json:"failed"`
}

const weakRowsNote = "More measurements can hurt here: a larger δ weakens each row, unless you give --scaling rows."

// Result returns all of the result but its rows, once they are done.
func (s *Sweep) Result(summary *job.SweepSummary) *Result {
	r := s.Head()
	if summary.Failed > 0 {
		r.notef("A value is missing in %s of %d; the status column says why.", words.Count(summary.Failed, "cell"), s.total)
		r.noteMissingLasso(&s.job.Setup)
	}
	if summary.Stalled > 0 {
		r.notef("In %s of %d the MSE stalls, and is no fixed point's.", words.Count(summary.Stalled, "cell"), s.total)
	}
	if summary.NoisyLinks > 0 {
		r.notef("In %s of %d the rounding noise does not die out, so the MSE ends above that of exact links.", words.Count(summary.NoisyLinks, "cell"), s.total)
	}
	if summary.MoreDataHurt {
		r.note(weakRowsNote)
	}
	phases := summary.Phases
	summarize(r, sweepSummary{Cells: s.total, Unique: phases[phase.Unique], Impossible: phases[phase.Impossible], Hard: phases[phase.Hard], Failed: summary.Failed})
	if s.job.Settings.Convex() {
		summarize(r, minimizerSweepSummary{Cells: s.total, NoMinimizer: summary.NoMinimizer, Failed: summary.Failed})
	}
	r.Table = func() table.View { return s.table(summary) }
	if s.plot != nil {
		r.Figure = s.plot.figure
	}
	return r
}

func (s *Sweep) table(summary *job.SweepSummary) table.View {
	view := table.View{Columns: s.cells.headings(), Legend: s.cells.legend()}
	if summary.Failed > 0 || summary.Stalled > 0 || summary.NoMinimizer > 0 {
		view.Columns = append(view.Columns, "status")
	}
	for _, cell := range summary.Listed {
		view.Add(s.tableRow(cell)[:len(view.Columns)]...)
	}
	phases := summary.Phases
	if cheapest := summary.Cheapest; cheapest.Settled {
		place, _, _ := strings.Cut(s.job.Place(s.job.Point(cheapest.Index)), ", "+scenario.GroupAxis+" = ") // the groups share their cost
		cost := fmt.Sprintf("The least traffic is at %s: %s in %s", place, words.Count(summary.Cost.LinkUses, "vector"), words.Count(cheapest.ConsensusSteps, "consensus step"))
		if showsBits(s.job.Scenario) {
			cost += ", with " + bitsText(summary.Cost, true) + " bits for each entry"
		}
		if summary.Cost.LinkUses == 0 {
			cost = fmt.Sprintf("The quickest is at %s: %s", place, words.Count(cheapest.Iterations, "iteration"))
		}
		view.Say(cost + ".")
		view.Say("Iterations and consensus steps are counted until the MSE " + describeGoal(s.job.Scenario) + ".")
	}
	if s.job.Settings.Convex() {
		view.Say(minimizerCounts(s.total, summary))
	} else {
		view.Say(fmt.Sprintf("%s: %d unique, %d impossible, %d hard.", words.Count(s.total, "cell"), phases[phase.Unique], phases[phase.Impossible], phases[phase.Hard]))
	}
	if s.total > job.ListedCells {
		view.Say(fmt.Sprintf("%d of them are shown. -o FILE.csv has every row.", job.ListedCells))
	}
	return view
}

func (s *Sweep) tableRow(cell job.IndexedCell) (row []string) {
	point := s.job.Point(cell.Index)
	for i, axis := range s.job.Axes {
		row = append(row, axis.Text(point[i]))
	}
	row = append(row, s.cells.texts(point, &cell.Cell)...)
	return append(row, cellStatus(&cell.Cell))
}
