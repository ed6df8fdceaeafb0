package view

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/suite"
	"example.com/dgamp/cmd/internal/table"
)

// Saved is a JSON result with the problem that it is about.
type Saved struct {
	job.Restored
	*suite.Result
	Path string
	// Label is its name in a legend. If it is empty, one is made from the settings.
	Label string
}

// A drawing makes a figure. It may solve for what the rows lack, such as the jumps between them.
type drawing func(context.Context) (*chart.Figure, error)

// drawing reads the rows, and returns the function that draws them.
func (s *Saved) drawing(kind PlotKind, against Abscissa) (drawing, error) {
	switch s.Settings.Use {
	case job.SweepUse:
		return s.sweepDrawing(kind)
	case job.ThresholdUse:
		return s.thresholdDrawing()
	case job.OptimizeUse:
		return s.optimaDrawing()
	case job.EvolveUse:
		return s.evolutionDrawing(against)
	}
	return s.validationDrawing()
}

// require refuses a result that lacks one of some columns.
func (s *Saved) require(columns ...string) error {
	for _, name := range columns {
		if !slices.Contains(s.Columns, name) {
			return fmt.Errorf("it has no column %s; save it again", name)
		}
	}
	return nil
}

// cell returns a row's cell in a column. It is empty if there is no such column.
func (s *Saved) cell(row []table.Value, column string) table.Value {
	if i := slices.Index(s.Columns, column); i >= 0 {
		return row[i]
	}
	return table.Value{}
}

// number returns a row's number in a column, and whether it has one. If not, it is NaN.
func (s *Saved) number(row []table.Value, column string) (x float64, known bool) {
	x = s.cell(row, column).Number()
	return x, !math.IsNaN(x)
}

var errOtherRows = errors.New("its rows are not those of its scenario; save it again")

// hasValue reports whether a row's cell for an axis holds the given value.
func (s *Saved) hasValue(row []table.Value, axis scenario.Axis, value float64) bool {
	if axis.Names != nil {
		return s.cell(row, axis.Name).Word() == axis.Text(value)
	}
	return s.cell(row, axis.Name).Number() == value
}

// valueOf returns a row's value of an axis, or NaN if it has none.
func (s *Saved) valueOf(row []table.Value, axis scenario.Axis) float64 {
	if axis.Names == nil {
		return s.cell(row, axis.Name).Number()
	}
	if i := slices.Index(axis.Names, s.cell(row, axis.Name).Word()); i >= 0 {
		return float64(i)
	}
	return math.NaN()
}
