package view

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/se"
)

// mostCells is about as many as a side of a map can show.
const mostCells = 400

// wave returns the map of each group's MSE against the iterations, at the node that ends worst.
func (g groups) wave(states [][]se.State) chart.Panel {
	l := worstNode(states[len(states)-1])
	shown := sample(g.Model.Width()-1, mostCells)
	field := &chart.Field{Bar: mseAxis(mseLabel, sweepFloorDB)}
	for _, c := range shown {
		field.Y = append(field.Y, float64(c+1))
	}
	for _, t := range sample(len(states)-1, mostCells) {
		field.X = append(field.X, float64(t))
		for _, c := range shown {
			field.Z = append(field.Z, se.Decibels(states[t][l].Group(c).MSE))
		}
	}
	panel := chart.Panel{Name: wavePanel, X: ByIteration.axis(), Y: groupAxis(), Field: field}
	if g.Model.Len() > 1 && g.Model.Protocol.Communicates() {
		panel.Caption = fmt.Sprintf("The map is that of node %s.", namesIn(g.Settings).of(l))
	}
	if fallsOff(panel) {
		panel.FloorCaption = fmt.Sprintf("A white MSE is below −%d dB.", -sweepFloorDB)
	}
	return panel
}

func groupAxis() chart.Axis { return chart.Axis{Label: "group", Whole: true} }

// profile returns each group's MSE against its number, with a line for each outcome.
func (g groups) profile(outcomes ...outcome) chart.Panel {
	var lines []chart.Series
	for i, o := range outcomes {
		line := nthLine(i, chart.Series{Name: o.name})
		for c, group := range o.groups {
			line.X = append(line.X, float64(c+1))
			line.Y = append(line.Y, se.Decibels(group.MSE))
		}
		lines = append(lines, line)
	}
	return newMSEPanel(groupAxis(), mseAxis(mseLabel, sweepFloorDB), lines)
}

// ranking returns the groups' error rates from the worst to the best, or their MSEs if no
// rates are wanted. Every outcome is in the order of the first, and has the given style.
func (g groups) ranking(styles []chart.Series, outcomes ...outcome) chart.Panel {
	rates := rates{g.Detector()}
	panel := chart.Panel{Name: groupsPanel, X: chart.Axis{Label: "groups, worst first", Whole: true}, Y: mseAxis(mseLabel, sweepFloorDB)}
	value := func(group job.Group) float64 { return se.Decibels(group.MSE) }
	if rates.wanted() {
		panel.Y = rates.axis(rates.headline())
		value = func(group job.Group) float64 { return group.Rates[rates.headline()] }
	}
	if g.CountsAntennas() {
		panel.X.Label = "users, worst first"
	}
	first := outcomes[0].groups
	order := make([]int, len(first))
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(value(first[b]), value(first[a])) })
	for i, o := range outcomes {
		series := styles[i]
		for rank, c := range order {
			series.X = append(series.X, float64(rank+1))
			series.Y = append(series.Y, value(o.groups[c]))
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// stylesOf returns some series without their points.
func stylesOf(series []chart.Series) []chart.Series {
	styles := slices.Clone(series)
	for i := range styles {
		styles[i].X, styles[i].Y = nil, nil
	}
	return styles
}
