package cli

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint/phase"
)

// viewCells is the most cells that a sweep's view lists.
const viewCells = 25

// A sweepSummary is what the view needs, in memory that does not grow with the grid.
type sweepSummary struct {
	phases   [phase.Hard + 1]int
	failed   int
	listed   []indexedCell
	cheapest indexedCell
}

type indexedCell struct {
	index int
	phase.Cell
}

func (s *sweep) observe(first int, cells []phase.Cell) {
	total, summary := s.scenario.Cells(), &s.summary
	for i := range cells {
		cell, index := &cells[i], first+i
		if summary.phases[cell.Phase]++; cell.Err != nil {
			summary.failed++
		}
		if total <= viewCells || index == len(summary.listed)*(total-1)/(viewCells-1) {
			summary.listed = append(summary.listed, indexedCell{index, *cell})
		}
		if cell.Settled && (!summary.cheapest.Settled || cell.ConsensusSteps < summary.cheapest.ConsensusSteps) {
			summary.cheapest = indexedCell{index, *cell}
		}
		if s.out.plotPath != "" {
			s.cells = append(s.cells, newPlotCell(cell))
		}
	}
}

func (s *sweep) view() table.View {
	var view table.View
	for _, axis := range s.scenario.Axes {
		view.Columns = append(view.Columns, axis.Name)
	}
	if view.Columns = append(view.Columns, mseLabel, "MMSE (dB)", "phase"); s.steps {
		view.Columns = append(view.Columns, "iterations", "consensus steps")
	}
	if s.summary.failed > 0 {
		view.Columns = append(view.Columns, "status")
	}
	known := func(text string, ok bool) string {
		if !ok {
			return "none"
		}
		return text
	}
	for _, cell := range s.summary.listed {
		var row []string
		for i := range s.scenario.Axes {
			row = append(row, short(s.scenario.Point(cell.index)[i]))
		}
		if row = append(row, known(decibels(cell.MSE), cell.Converged), known(decibels(cell.MMSE), cell.Phase != phase.Unknown), cell.Phase.String()); s.steps {
			row = append(row, known(strconv.Itoa(cell.Iterations), cell.Settled), known(strconv.Itoa(cell.ConsensusSteps), cell.Settled))
		}
		view.Add(append(row, cellStatus(cell.Cell))[:len(view.Columns)]...)
	}
	total, phases := s.scenario.Cells(), s.summary.phases
	view.Say("The MSE is the worst node's at the fixed point reached. The MMSE is the least that any estimator could get from all the measurements.")
	view.Say(fmt.Sprintf("%s: %d unique, %d impossible, %d hard.", count(total, "cell"), phases[phase.Unique], phases[phase.Impossible], phases[phase.Hard]))
	if total > viewCells {
		view.Say(fmt.Sprintf("%d of them are shown. -o FILE.csv has every row.", viewCells))
	}
	if cheapest := s.summary.cheapest; cheapest.Settled {
		var place []string
		for i, axis := range s.scenario.Axes {
			place = append(place, axis.Name+" = "+short(s.scenario.Point(cheapest.index)[i]))
		}
		view.Say(fmt.Sprintf("The least traffic is at %s: %s to come within 0.1 dB of %s.",
			strings.Join(place, ", "), count(cheapest.ConsensusSteps, "consensus step"), inDB(cheapest.MSE)))
	}
	return view
}
