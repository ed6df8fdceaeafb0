package view

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/optimum"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
)

// This file turns the saved rows of sweep, threshold and optimize back into the results that those commands draw.

func (s *Saved) sweepDrawing(kind PlotKind) (drawing, error) {
	if err := s.require("mse", "mmse", "phase"); err != nil {
		return nil, err
	}
	if len(s.Rows) != s.Cells() {
		return nil, errOtherRows
	}
	if len(plotAxes(s.Scenario)) == 1 { // the kind is meant for the other results
		kind = ""
	}
	plot, err := newSweepPlot(s.Sweep, kind)
	if err != nil {
		return nil, err
	}
	rateColumns := plot.rates.columns("")
	for i, row := range s.Rows {
		at := s.Point(i)
		for k, axis := range s.Axes {
			if !s.hasValue(row, axis, at[k]) {
				return nil, errOtherRows
			}
		}
		plot.add([]phase.Cell{s.sweepCell(row, rateColumns)})
		if bits, _ := s.number(row, "bits"); bits > 0 {
			plot.cells[i].bits = float32(bits)
		}
	}
	return plot.figure, nil
}

// sweepCell is the inverse of [cellColumns.appendValues], for the values that are drawn.
func (s *Saved) sweepCell(row []table.Value, rateColumns []string) (cell phase.Cell) {
	cell.MSE, cell.Converged = s.number(row, "mse")
	cell.MMSE, _ = s.number(row, "mmse")
	for _, p := range []phase.Phase{phase.Unique, phase.Impossible, phase.Hard} {
		if s.cell(row, "phase").Word() == p.String() {
			cell.Phase = p
		}
	}
	if steps, known := s.number(row, "consensus_steps"); known {
		cell.ConsensusSteps, cell.Settled = int(steps), true
	}
	// A rate or a score that is missing is NaN, which leaves a gap.
	cell.Rated, cell.Scored = true, true
	for i, column := range rateColumns {
		cell.Rates[i], _ = s.number(row, column)
	}
	cell.Scores.Bias, _ = s.number(row, biasScore.column)
	cell.Scores.TestError, _ = s.number(row, testErrorScore.column)
	return cell
}

func (s *Saved) thresholdDrawing() (drawing, error) {
	sections, err := s.sections()
	if err != nil {
		return nil, err
	}
	along := s.Axes[0]
	if len(s.Axes) == 1 {
		found := &job.Transitions{Setup: *s.Setup, Transitions: sections[0].Transitions, Axis: along, Lo: along.Values[0], Hi: along.Values[1]}
		return transitions{found}.figure, nil
	}
	return thresholdLines{&job.ThresholdLines{Setup: *s.Setup, Along: along, Across: s.Axes[1], Sections: sections}}.figure, nil
}

// sections returns the transitions at each value of the second parameter, or one section if there is no such parameter.
func (s *Saved) sections() ([]phase.Section, error) {
	if err := s.require("kind", "value", "easier", "uncertainty"); err != nil {
		return nil, err
	}
	sections := make([]phase.Section, 1)
	hasLines := len(s.Axes) > 1
	if hasLines {
		sections = nil
		for _, y := range sortAxis(s.Axes[1], 1, 1).Values {
			sections = append(sections, phase.Section{Y: y})
		}
	}
	for _, row := range s.Rows {
		i := slices.IndexFunc(sections, func(section phase.Section) bool { return !hasLines || s.hasValue(row, s.Axes[1], section.Y) })
		found, known := s.threshold(row)
		if i < 0 || !known {
			return nil, errOtherRows
		}
		if !slices.Contains(sections[i].Thresholds, found) { // a list may repeat a value
			sections[i].Thresholds = append(sections[i].Thresholds, found)
		}
	}
	return sections, s.addRanges(sections)
}

func (s *Saved) threshold(row []table.Value) (found fixedpoint.Threshold, known bool) {
	found.Value, known = s.number(row, "value")
	found.Uncertainty, _ = s.number(row, "uncertainty")
	found.EasierAbove = s.cell(row, "easier").Word() == "above"
	for kind := range fixedpoint.Kind(len(thresholdKinds)) {
		if s.cell(row, "kind").Word() == kind.String() {
			found.Kind = kind
			return found, known
		}
	}
	return found, false
}

// addRanges gives the sections the ranges in the result's summary.
func (s *Saved) addRanges(sections []phase.Section) error {
	var summary thresholdSummary
	if err := json.Unmarshal(s.Summary, &summary); s.Summary != nil && err != nil {
		return fmt.Errorf("its summary cannot be read: %w", err)
	}
	for _, saved := range summary.Ranges {
		i := slices.IndexFunc(sections, func(section phase.Section) bool {
			if len(s.Axes) == 1 {
				return true
			}
			at := fmt.Sprint(saved.At)
			y, err := strconv.ParseFloat(at, 64)
			return s.Axes[1].Names == nil && err == nil && y == section.Y || s.Axes[1].Names != nil && at == s.Axes[1].Text(section.Y)
		})
		behaviour := slices.Index(behaviourValues[:], saved.Behaviour)
		if i < 0 || behaviour < 0 {
			return errOtherRows
		}
		sections[i].Ranges = append(sections[i].Ranges, fixedpoint.Range{Lo: saved.From, Hi: saved.To, Behaviour: fixedpoint.Behaviour(behaviour)})
	}
	return nil
}

func (s *Saved) optimaDrawing() (drawing, error) {
	goal, err := NewGoal(s.Setup)
	if err != nil {
		return nil, err
	}
	if curveAxes(s.Scenario) == nil {
		return nil, errors.New("it has one optimum, and no curve; give optimize a --vary")
	}
	if err := cmp.Or(goal.CheckPlot(), s.require("objective")); err != nil {
		return nil, err
	}
	count := 1
	for _, axis := range s.Axes {
		if !axis.Searched {
			count *= len(axis.Values)
		}
	}
	if len(s.Rows) != count {
		return nil, errOtherRows
	}
	result := &job.Optima{Setup: *s.Setup, Rows: make([]job.Optimum, count)}
	for i, row := range s.Rows {
		best := &result.Rows[i]
		objective, feasible := s.number(row, "objective")
		best.Value = optimum.Value{Status: optimum.Feasible, Score: goal.sign * objective}
		if !feasible {
			best.Status = optimum.Infeasible
		}
		for k, axis := range s.Axes {
			best.At[k] = s.valueOf(row, axis)
		}
	}
	return optima{Optima: result, goal: goal}.figure, nil
}
