package view

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"example.com/dgamp/cmd/internal/column"
	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/optimum"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint/phase"
)

// A Goal is the objective and the constraints of an optimization, as formulas on the columns of a sweep.
type Goal struct {
	cells       cellColumns
	reader      *column.Reader
	objective   column.Function
	constraints []column.Function
	// sign is −1 if the objective is maximized, and otherwise 1.
	sign float64
	// named lists the axes that the objective reads.
	named []string
	rows  sync.Pool // of *goalRow
}

// A goalRow is the memory for evaluating one cell.
type goalRow struct {
	column.Row
	cells []table.Value
}

// NewGoal compiles the formulas of an optimization.
func NewGoal(setup *job.Setup) (*Goal, error) {
	s := setup.Settings
	g := &Goal{cells: newCellColumns(setup), sign: 1}
	g.rows.New = func() any { return new(goalRow) }
	schema := g.cells.schema()
	schema.Constants = s.LetValues()
	g.reader = column.NewReader(schema)
	if s.Objective() == &s.Maximize {
		g.sign = -1
	}
	var err error
	g.objective, err = compileOption(s.Objective().Info(), s.Objective().Value(), g.reader.Compile)
	if err != nil {
		return nil, err
	}
	for _, axis := range setup.Axes {
		if g.reader.Reads(axis.Name) {
			g.named = append(g.named, axis.Name)
		}
	}
	for _, text := range s.SubjectTo.Values {
		constraint, err := compileOption(s.SubjectTo.Info(), text, g.reader.CompileCondition)
		if err != nil {
			return nil, err
		}
		g.constraints = append(g.constraints, constraint)
	}
	return g, nil
}

func compileOption(option *scenario.Info, text string, compile func(*formula.Formula) (column.Function, error)) (function column.Function, err error) {
	parsed, err := formula.Parse(text)
	if err == nil {
		function, err = compile(parsed)
	}
	if err != nil {
		return function, option.FormulaErrorf(text, "%w", err)
	}
	return function, nil
}

// Names reports whether the objective names an axis.
func (g *Goal) Names(axis string) bool { return slices.Contains(g.named, axis) }

// appendRow appends the columns of a sweep for one cell.
func (g *Goal) appendRow(row []table.Value, at scenario.Point, cell *phase.Cell) []table.Value {
	for i, axis := range g.cells.setup.Axes {
		if axis.Names != nil {
			row = append(row, table.String(axis.Text(at[i])))
		} else {
			row = append(row, table.Float(at[i]))
		}
	}
	return g.cells.appendTraffic(g.cells.appendValues(row, cell, g.cells.ratesAt(at)), at, cell)
}

// An assessment is what the formulas say of one cell.
type assessment struct {
	optimum.Value
	// violated is the constraint that an infeasible cell misses by most. missing says which value a cell lacks.
	violated formula.Outcome
	missing  error
}

// Score values a cell for the search. Its error is that of a formula which gives NaN.
func (g *Goal) Score(at scenario.Point, cell *phase.Cell) (optimum.Value, error) {
	a, err := g.assess(at, cell)
	return a.Value, err
}

func (g *Goal) assess(at scenario.Point, cell *phase.Cell) (a assessment, err error) {
	s := g.cells.setup.Settings
	row := g.rows.Get().(*goalRow)
	defer g.rows.Put(row)
	row.cells = g.appendRow(row.cells[:0], at, cell)
	g.reader.Load(&row.Row, row.cells)
	unusable := func(option *scenario.Info, text string, err error) (assessment, error) {
		if errors.Is(err, formula.ErrMissing) {
			return assessment{Value: optimum.Value{Status: optimum.Missing}, missing: err}, nil
		}
		return a, option.FormulaErrorf(text, "it gives NaN at %s: %w", g.cells.setup.Place(at), err)
	}
	for i, constraint := range g.constraints {
		outcome, err := constraint.Judge(&row.Row)
		switch {
		case err != nil && a.Status == optimum.Infeasible: // an earlier constraint may be there to exclude such cells
		case err != nil:
			return unusable(s.SubjectTo.Info(), s.SubjectTo.Values[i], err)
		case !outcome.Holds && (a.Status == optimum.Feasible || outcome.Excess > a.Score):
			a = assessment{Value: optimum.Value{Status: optimum.Infeasible, Score: outcome.Excess}, violated: outcome}
		}
	}
	if a.Status == optimum.Infeasible {
		return a, nil
	}
	objective, err := g.objective.Value(&row.Row)
	if err != nil {
		return unusable(s.Objective().Info(), s.Objective().Value(), err)
	}
	a.Score = g.sign * objective
	return a, nil
}

// objectiveOf returns the objective that a value stands for, or NaN if it is not feasible.
func (g *Goal) objectiveOf(value optimum.Value) float64 {
	if value.Status != optimum.Feasible {
		return math.NaN()
	}
	return g.sign * value.Score
}

// whyInfeasible says why the best cell of a search is not feasible.
func (g *Goal) whyInfeasible(o *job.Optimum) string {
	place := g.cells.setup.Place(o.At)
	a, _ := g.assess(o.At, &o.Cell) // the search has met no error there
	if a.Status == optimum.Infeasible {
		return fmt.Sprintf("the closest is at %s, where %s", place, column.Describe(a.violated))
	}
	if o.Cell.Err != nil {
		return fmt.Sprintf("no model has a value; at %s, %v", place, o.Cell.Err)
	}
	return fmt.Sprintf("no model has a value; at %s, %v", place, a.missing)
}
