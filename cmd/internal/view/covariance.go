package view

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
)

type covariances struct {
	*job.Covariances
	names  nodeNames
	groups groups
	last   int // iteration
}

// CovarianceSchema describes the rows of covariances.
func CovarianceSchema(c *scenario.Scenario) table.Schema {
	schema := newSchema("node", "tau", "t")
	schema.Columns = namesIn(c.Settings).columns("node", "tau", "t", "sigma", "cov", "outer")
	return withGroups(c, schema, "node")
}

// Covariance presents the covariances between iterations.
func Covariance(result *job.Covariances) *Result {
	c := covariances{Covariances: result, names: namesIn(result.Settings), last: result.Settings.Iterations()}
	c.groups = groups{&c.Setup}
	r := newResult(&c.Setup)
	if !c.Model.Traits().IntegratesCovariances {
		r.note("Under VAMP the errors nest, so these covariances follow from the diagonal and are not integrated.")
	}
	r.Schema = CovarianceSchema(c.Scenario)
	r.Rows = c.rows
	r.Table = c.table
	r.Array = c.array
	r.Figure = drawn(c.figure)
	return r
}

// matrices returns those of a group at node l.
func (c covariances) matrices(l, group int) se.Covariance {
	if group == wholeSignal {
		return c.Nodes[l]
	}
	return c.Nodes[l].Group(group)
}

// quantity returns the matrix that --quantity names.
func (c covariances) quantity(of se.Covariance) *mat.SymDense {
	switch c.Settings.Quantity.Value() {
	case "sigma":
		return of.Sigma
	case "outer":
		return of.Outer
	}
	return of.Error
}

func (c covariances) rows(yield func([]table.Value) bool) {
	for _, l := range c.Chosen {
		for group := range c.groups.each() {
			if !c.yieldMatrices(l, group, yield) {
				return
			}
		}
	}
}

func (c covariances) yieldMatrices(l, group int, yield func([]table.Value) bool) bool {
	m := c.matrices(l, group)
	for t := range c.last + 1 {
		for tau := range t + 1 {
			row := append(keyed(group, table.Int(l+1)), table.Int(tau), table.Int(t),
				table.Float(m.Sigma.At(tau, t)), table.Float(m.Error.At(tau, t)), table.Float(m.Outer.At(tau, t)))
			if !yield(c.names.row(l, row...)) {
				return false
			}
		}
	}
	return true
}

func entries(matrix *mat.SymDense) []float64 { return mat.DenseCopyOf(matrix).RawMatrix().Data }

func (c covariances) array() table.Array {
	array := table.Array{Shape: []int{c.last + 1, c.last + 1}}
	if c.ByGroup() {
		array.Shape = slices.Insert(array.Shape, 0, c.Model.Groups.Groups())
	}
	if len(c.Chosen) > 1 {
		array.Shape = slices.Insert(array.Shape, 0, len(c.Chosen))
	}
	for _, l := range c.Chosen {
		for group := range c.groups.each() {
			array.Data = append(array.Data, entries(c.quantity(c.matrices(l, group)))...)
		}
	}
	return array
}

// matrixColumns is about the most that fit a terminal.
const matrixColumns = 9

func (c covariances) table() table.View {
	l := c.Chosen[0]
	iterations := sample(c.last, matrixColumns)
	view := table.View{Columns: []string{`tau \ t`}}
	for i, tau := range iterations {
		view.Columns = append(view.Columns, strconv.Itoa(tau))
		row := make([]string, 1+i) // blank below the diagonal
		row[0] = strconv.Itoa(tau)
		for _, t := range iterations[i:] {
			row = append(row, covarianceCell(c.quantity(c.Nodes[l]).At(tau, t)))
		}
		view.Add(row...)
	}
	name := c.Settings.Quantity.Value()
	view.Say(fmt.Sprintf("%s(tau, t) of node %s, in dB. --node and --quantity choose another, and --format csv has all.", name, c.names.of(l)))
	if slices.ContainsFunc(slices.Concat(view.Rows...), func(cell string) bool { return strings.HasPrefix(cell, "(") }) {
		view.Say("A value in brackets is not positive, so it is not in dB.")
	}
	if c.groups.uneven() {
		view.Say("These are means over the groups.")
	}
	if name == "cov" {
		view.Say("The diagonal is the MSE. If the errors nest, as Theorem 5 says, each column is constant.")
	}
	return view
}

func covarianceCell(value float64) string {
	if value > 0 {
		return words.Decibels(value)
	}
	return fmt.Sprintf("(%.2g)", value)
}

func (c covariances) figure() *chart.Figure {
	l := c.Chosen[0]
	figure := &chart.Figure{Title: fmt.Sprintf("Node %s: %s", c.names.of(l), describe(c.Scenario))}
	iterations := make([]float64, c.last+1)
	for t := range iterations {
		iterations[t] = float64(t)
	}
	addPanel := func(name, label string, matrix *mat.SymDense) {
		field := &chart.Field{Bar: powerAxis(label), X: iterations, Y: iterations}
		panel := chart.Panel{Name: name, X: chart.Axis{Label: "t", Whole: true}, Y: chart.Axis{Label: "τ", Whole: true}, Field: field}
		for _, value := range entries(matrix) {
			field.Z = append(field.Z, se.Decibels(value))
			if value < 0 {
				panel.Caption = "Hatched entries are negative."
			}
			if value == 0 {
				panel.FloorCaption = "White entries are zero."
			}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	addPanel(covPanel, "cov(τ, t) (dB)", c.Nodes[l].Error)
	addPanel(sigmaPanel, "Σ(τ, t) (dB)", c.Nodes[l].Sigma)
	return figure
}
