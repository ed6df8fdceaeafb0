package view

import (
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
	"example.com/dgamp/se/link"
)

// cellColumns presents the cells of a grid. Sweeps and optima have the same columns.
type cellColumns struct {
	setup  *job.Setup
	steps  bool
	rates  rates
	scores scores
}

func newCellColumns(setup *job.Setup) cellColumns {
	return cellColumns{setup: setup, steps: setup.Settings.Steps.Value(), rates: rates{setup.Detector()}, scores: scoresOf(setup.Scenario)}
}

// schema has a column for each axis, and then those that appendValues and appendTraffic fill.
func (c cellColumns) schema() table.Schema {
	schema := newSchema()
	for _, axis := range c.setup.Axes {
		schema.Columns = append(schema.Columns, addAxis(&schema, axis))
	}
	schema.Columns = append(schema.Columns, "mse", "mmse", "phase", "status")
	schema.Words["phase"] = wordsOf(phase.Unique, phase.Impossible, phase.Hard)
	hints := []string{c.rates.hint()}
	if c.steps {
		schema.Columns = append(schema.Columns, "iterations", "consensus_steps")
	} else {
		hints = append(hints, "--steps adds iterations, consensus_steps, link_uses and bits")
	}
	schema.Columns = slices.Concat(schema.Columns, c.rates.columns(""), c.scores.columns(""))
	if c.steps {
		schema.Columns = append(schema.Columns, trafficColumns...)
	}
	schema.Hint = strings.TrimPrefix(strings.Join(hints, ", and "), ", and ")
	return schema
}

// appendValues appends a cell's columns after the axes. own are the rates of its prior.
func (c cellColumns) appendValues(row []table.Value, cell *phase.Cell, own rates) []table.Value {
	row = append(row, table.Float(cell.MSE).If(cell.Converged), table.Float(cell.MMSE).If(cell.Phase != phase.Unknown),
		table.String(cell.Phase.String()), table.String(cellStatus(cell)))
	if c.steps {
		row = append(row, table.Int(cell.Iterations).If(cell.Settled), table.Int(cell.ConsensusSteps).If(cell.Settled))
	}
	return c.scores.appendCells(own.appendCells(row, cell.Rates, cell.Rated), cell.Scores, cell.Scored)
}

// appendTraffic appends the last columns of the cell at a point, if steps are counted.
func (c cellColumns) appendTraffic(row []table.Value, at scenario.Point, cell *phase.Cell) []table.Value {
	if !c.steps {
		return row
	}
	cost, known := c.setup.CostAt(at, cell.Iterations)
	return appendTraffic(row, cost, known && cell.Settled)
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

// ratesAt returns the rates of the cell at a point, whose prior decides which are defined.
func (c cellColumns) ratesAt(at scenario.Point) rates {
	if own := c.setup.DetectorAt(at); own != nil && c.rates.wanted() {
		return rates{own}
	}
	return c.rates
}

// headings returns the short table's columns: the axes, and then those that texts fills.
func (c cellColumns) headings() (headings []string) {
	for _, axis := range c.setup.Axes {
		headings = append(headings, axis.Name)
	}
	headings = append(headings, mseLabel, "MMSE (dB)")
	if !c.setup.Settings.Convex() { // a convex problem has no phases of its own
		headings = append(headings, "phase")
	}
	if c.steps {
		headings = append(headings, "iterations", "consensus steps")
	}
	if c.steps && showsBits(c.setup.Scenario) {
		headings = append(headings, bitsHeading)
	}
	return slices.Concat(headings, c.rates.headings(), c.scores.headings())
}

// texts returns the short table's cells after the axes.
func (c cellColumns) texts(at scenario.Point, cell *phase.Cell) []string {
	row := []string{orNone(words.Decibels(cell.MSE), cell.Converged), orNone(words.Decibels(cell.MMSE), cell.Phase != phase.Unknown)}
	if !c.setup.Settings.Convex() {
		row = append(row, cell.Phase.String())
	}
	if c.steps {
		row = append(row, orNone(strconv.Itoa(cell.Iterations), cell.Settled), orNone(strconv.Itoa(cell.ConsensusSteps), cell.Settled))
	}
	if c.steps && showsBits(c.setup.Scenario) {
		cost, known := c.setup.CostAt(at, cell.Iterations)
		row = append(row, bitsText(cost, known && cell.Settled))
	}
	for _, i := range c.rates.shown() {
		row = append(row, orNone(rateText(cell.Rates[i]), cell.Rated && c.ratesAt(at).Defined(i)))
	}
	return append(row, c.scores.texts(cell.Scores, cell.Scored)...)
}

// legend says what the MSE is, if that is not simply the fixed point of every node.
func (c cellColumns) legend() string {
	switch {
	case c.setup.HasBudget():
		return "The MSE is the worst node's " + describeBudget(c.setup.Scenario) + "."
	case slices.ContainsFunc(c.setup.LayoutModels(), func(m se.Model) bool { return !m.ReachesConsensus() }):
		return "The MSE is the worst node's."
	}
	return ""
}

// describeBudget says when the cells' recursions stop, as in "after 20 consensus steps".
func describeBudget(c *scenario.Scenario) string {
	budget, _ := c.Budget(c.Point(0))
	unit := "iteration"
	if budget.InSteps {
		unit = "consensus step"
	}
	if c.Varies(c.Settings.AtStep.Info().Name) || c.Varies(c.Settings.AtIteration.Info().Name) {
		return "after so many " + unit + "s"
	}
	return "after " + words.Count(budget.Count, unit)
}

// notePooling says so where the MMSE and the phase are not about the algorithm whose MSE stands beside them.
func (c cellColumns) notePooling(r *Result) {
	if c.setup.Settings.Convex() {
		r.note("The MMSE is the least MSE of any estimator, for comparison.")
		return
	}
	if !c.setup.BayesOptimal() {
		r.note("mmse and phase describe the problem with Bayes-optimal denoisers, not with the chosen ones.")
	}
	if c.setup.Model.Width() > 1 {
		r.note("With unequal gains, mmse and phase compare only the fixed points that the uninformed and informed starts reach.")
	}
	var apart []string
	for _, m := range c.setup.LayoutModels() {
		ideal := fixedpoint.Pooled(m)
		ideal.Plan = m.Plan
		ideal.Links = link.Format{} // another note says where rounding costs something
		if !ideal.Pools() && !slices.Contains(apart, m.Protocol.String()) {
			apart = append(apart, m.Protocol.String())
		}
	}
	if apart != nil {
		r.notef("Under %s, mse can be above mmse in any phase: mmse and phase describe the pooled problem.", strings.Join(apart, " and "))
	}
}
