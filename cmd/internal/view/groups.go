package view

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
)

// groups presents the groups of a model with gains. Without gains it adds nothing.
type groups struct{ *job.Setup }

// wholeSignal is the group of a row that is about all the entries.
const wholeSignal = -1

// each yields the groups that have a row.
func (g groups) each() iter.Seq[int] { return g.upTo(g.Model.Groups.Groups()) }

// upTo is each for a model of so many groups.
func (g groups) upTo(count int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if !g.ByGroup() {
			yield(wholeSignal)
			return
		}
		for c := range count {
			if !yield(c) {
				return
			}
		}
	}
}

// withGroups puts the column of groups after the named one, if the result is by group.
func withGroups(c *scenario.Scenario, schema table.Schema, after string) table.Schema {
	if c.ByGroup() {
		schema.Columns = slices.Insert(schema.Columns, slices.Index(schema.Columns, after)+1, scenario.GroupAxis)
		schema.Keys = append(schema.Keys, scenario.GroupAxis)
	}
	return schema
}

// keyed appends group c to the cells that say what a row is about.
func keyed(c int, cells ...table.Value) []table.Value {
	if c == wholeSignal {
		return cells
	}
	return append(cells, table.Int(c+1))
}

// A worstGroup is the group and the node with the largest MSE, as a JSON summary has them.
type worstGroup struct {
	Group int     `json:"group"`
	Node  int     `json:"node"`
	MSE   float64 `json:"mse"`
}

func byGroupMSE(a, b job.Group) int { return cmp.Compare(a.MSE, b.MSE) }

// noteWorst names the worst group in a sentence with the given opening. It returns nil if the groups all fare alike.
func (g groups) noteWorst(r *Result, opening string, at *job.Groups) *worstGroup {
	if at == nil || g.Model.Groups.Even() || len(at.Worst) == 1 {
		return nil
	}
	worst := slices.MaxFunc(at.Worst, byGroupMSE)
	c := slices.Index(at.Worst, worst)
	sentence := fmt.Sprintf("%s worst of the %d groups is group %d, at %s", opening, len(at.Worst), c+1, words.InDB(worst.MSE))
	if slices.ContainsFunc(at.Worst, func(other job.Group) bool { return other.Node != 0 }) {
		sentence += " on node " + namesIn(g.Settings).of(worst.Node)
	}
	if rates := (rates{g.Detector()}); rates.wanted() {
		sentence += fmt.Sprintf(", with %s at %s", rates.label(rates.headline()), rateText(worst.Rates[rates.headline()]))
	}
	r.note(sentence + ".")
	return &worstGroup{Group: c + 1, Node: worst.Node + 1, MSE: worst.MSE}
}

// An outcome is every group's state in one case, such as one protocol. Its name is empty if there is no other case.
type outcome struct {
	name   string
	groups []job.Group
}

// tableGroups is about the most that a short table lists.
const tableGroups = 64

// table returns the short table of a result by group.
func (g groups) table(outcomes ...outcome) table.View {
	view := table.View{Columns: []string{"group"}}
	rates := rates{g.Detector()}
	for _, o := range outcomes {
		view.Columns = append(view.Columns, cmp.Or(o.name, mseLabel))
		view.Columns = append(view.Columns, rates.headings()...)
	}
	for _, c := range sample(g.Model.Groups.Groups()-1, tableGroups) {
		row := []string{strconv.Itoa(c + 1)}
		for _, o := range outcomes {
			row = append(row, words.Decibels(o.groups[c].MSE))
			row = append(row, rates.texts(o.groups[c].Rates, true)...)
		}
		view.Add(row...)
	}
	view.Legend = "The table has each group's MSE in dB at the end, on the node where it is the largest. --format csv has every row."
	return view
}

// uneven reports whether the groups have pictures of their own.
func (g groups) uneven() bool { return g.Model.Width() > 1 }

// worstNode returns the node with the largest MSE.
func worstNode(states []se.State) int {
	largest := se.WorstMSE(states)
	return slices.IndexFunc(states, func(s se.State) bool { return s.MSE == largest })
}
