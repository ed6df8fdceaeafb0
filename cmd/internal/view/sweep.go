package view

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

// A Sweep presents a sweep's cells as they come.
type Sweep struct {
	job   *job.Sweep
	steps bool
	rates rates
	total int
	// axisCells holds each axis's values, ready to write.
	axisCells [][]table.Value
	// plot is nil unless there is to be one.
	plot *sweepPlot
}

// NewSweep returns the view of a sweep that is about to run. Its error says why
// a plot, if one is wanted, cannot be drawn.
func NewSweep(sweep *job.Sweep, plots bool, kind PlotKind) (*Sweep, error) {
	s := &Sweep{job: sweep, rates: rates{sweep.Detector()}, steps: sweep.Settings.Steps.Value(), total: sweep.Cells()}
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
	s.notePooling(r)
	r.Columns = append(s.axisNames(), "mse", "mmse", "phase", "status")
	if s.steps {
		r.Columns = append(r.Columns, "iterations", "consensus_steps")
	}
	r.Columns = append(r.Columns, s.rates.columns("")...)
	return r
}

// notePooling says so where the MMSE and the phase are not about the algorithm whose MSE stands beside them.
func (s *Sweep) notePooling(r *Result) {
	if !s.job.BayesOptimal() {
		r.note("mmse and phase describe the problem with Bayes-optimal denoisers, not with the chosen ones.")
	}
	var apart []string
	for _, m := range s.job.LayoutModels() {
		ideal := fixedpoint.Pooled(m)
		ideal.Plan = m.Plan
		if !ideal.Pools() && !slices.Contains(apart, m.Protocol.String()) {
			apart = append(apart, m.Protocol.String())
		}
	}
	if apart != nil {
		r.notef("Under %s, mse can be above mmse in any phase: mmse and phase describe the pooled problem.", strings.Join(apart, " and "))
	}
}

func (s *Sweep) axisNames() (names []string) {
	for _, axis := range s.job.Axes {
		names = append(names, axis.Name)
	}
	return names
}

func cellStatus(cell *phase.Cell) string {
	if cell.Err != nil {
		return cell.Err.Error()
	}
	if cell.Stalled {
		return statusStalled
	}
	return statusOK
}

// AppendRow appends the row of a cell. It is safe for concurrent use.
func (s *Sweep) AppendRow(row []table.Value, index int, cell *phase.Cell) []table.Value {
	stride := s.total
	for _, values := range s.axisCells {
		stride /= len(values)
		row = append(row, values[index/stride%len(values)])
	}
	row = append(row, table.Float(cell.MSE).If(cell.Converged), table.Float(cell.MMSE).If(cell.Phase != phase.Unknown),
		table.String(cell.Phase.String()), table.String(cellStatus(cell)))
	if s.steps {
		row = append(row, table.Int(cell.Iterations).If(cell.Settled), table.Int(cell.ConsensusSteps).If(cell.Settled))
	}
	return s.ratesOf(index).appendCells(row, cell.Rates, cell.Rated)
}

// ratesOf returns the rates of a cell, whose prior decides which are defined.
func (s *Sweep) ratesOf(index int) rates {
	if !s.rates.wanted() {
		return s.rates
	}
	if own := s.job.DetectorAt(s.job.Point(index)); own != nil {
		return rates{own}
	}
	return s.rates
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
	}
	if summary.Stalled > 0 {
		r.notef("In %s of %d the MSE stalls, and is no fixed point's.", words.Count(summary.Stalled, "cell"), s.total)
	}
	if summary.MoreDataHurt {
		r.note(weakRowsNote)
	}
	phases := summary.Phases
	summarize(r, sweepSummary{Cells: s.total, Unique: phases[phase.Unique], Impossible: phases[phase.Impossible], Hard: phases[phase.Hard], Failed: summary.Failed})
	r.Table = func() table.View { return s.table(summary) }
	if s.plot != nil {
		r.Figure = s.plot.figure
	}
	return r
}

func (s *Sweep) table(summary *job.SweepSummary) table.View {
	view := table.View{Columns: append(s.axisNames(), mseLabel, "MMSE (dB)", "phase")}
	if s.steps {
		view.Columns = append(view.Columns, "iterations", "consensus steps")
	}
	view.Columns = append(view.Columns, s.rates.headings()...)
	if summary.Failed > 0 || summary.Stalled > 0 {
		view.Columns = append(view.Columns, "status")
	}
	for _, cell := range summary.Listed {
		view.Add(s.tableRow(cell)[:len(view.Columns)]...)
	}
	phases := summary.Phases
	if cheapest := summary.Cheapest; cheapest.Settled {
		cost := fmt.Sprintf("The least traffic is at %s: %s in %s", s.job.Place(s.job.Point(cheapest.Index)), words.Count(summary.Sent, "vector"), words.Count(cheapest.ConsensusSteps, "consensus step"))
		if summary.Sent == 0 {
			cost = fmt.Sprintf("The quickest is at %s: %s", s.job.Place(s.job.Point(cheapest.Index)), words.Count(cheapest.Iterations, "iteration"))
		}
		view.Say(cost + ".")
		view.Say("Iterations and consensus steps are counted until the MSE is within 0.1 dB of its fixed point.")
	}
	view.Say(fmt.Sprintf("%s: %d unique, %d impossible, %d hard.", words.Count(s.total, "cell"), phases[phase.Unique], phases[phase.Impossible], phases[phase.Hard]))
	if s.total > job.ListedCells {
		view.Say(fmt.Sprintf("%d of them are shown. -o FILE.csv has every row.", job.ListedCells))
	}
	if slices.ContainsFunc(s.job.LayoutModels(), func(m se.Model) bool { return !m.ReachesConsensus() }) {
		view.Say("The MSE is the worst node's.")
	}
	return view
}

func (s *Sweep) tableRow(cell job.IndexedCell) (row []string) {
	point := s.job.Point(cell.Index)
	for i, axis := range s.job.Axes {
		row = append(row, axis.Text(point[i]))
	}
	row = append(row, orNone(words.Decibels(cell.MSE), cell.Converged), orNone(words.Decibels(cell.MMSE), cell.Phase != phase.Unknown), cell.Phase.String())
	if s.steps {
		row = append(row, orNone(strconv.Itoa(cell.Iterations), cell.Settled), orNone(strconv.Itoa(cell.ConsensusSteps), cell.Settled))
	}
	for _, i := range s.rates.shown() {
		row = append(row, orNone(rateText(cell.Rates[i]), cell.Rated && s.ratesOf(cell.Index).Defined(i)))
	}
	return append(row, cellStatus(&cell.Cell))
}
