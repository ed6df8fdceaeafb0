package view

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/column"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/optimum"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
)

type optima struct {
	*job.Optima
	goal *Goal
}

// edgeWords are the values of the boundary column.
var edgeWords = [...]string{
	optimum.NoEdge: "none", optimum.LowerEnd: "range", optimum.UpperEnd: "range",
	optimum.Constraint: "constraint", optimum.Jump: "jump", optimum.MissingValues: "missing",
}

// statusInfeasible is the status of a row that has no optimum.
const statusInfeasible = "nothing is feasible"

// rangeAccuracy is the relative error of a cell at an optimum that was searched for in a range.
// A smooth optimum's place is known only to the square root of the objective's accuracy.
const rangeAccuracy = 1e-5

// Schema describes the rows of the optimization.
func (g *Goal) Schema() table.Schema {
	schema := g.cells.schema()
	schema.Columns = append(schema.Columns, "objective")
	for _, axis := range g.cells.setup.Axes {
		if axis.Ranged {
			schema.Columns = append(schema.Columns, axis.Name+column.UncertaintySuffix)
			schema.Commentary = append(schema.Commentary, axis.Name+column.UncertaintySuffix)
			schema.Accuracy = rangeAccuracy
		}
	}
	schema.Columns = append(schema.Columns, "boundary")
	schema.Words["boundary"] = slices.Compact(slices.Clone(edgeWords[:]))
	return schema
}

type optimaSummary struct {
	Optima     int `json:"optima"`
	Infeasible int `json:"infeasible"`
	Tried      int `json:"tried"`
	Missing    int `json:"missing"`
}

// Optimize presents the optima.
func (g *Goal) Optimize(result *job.Optima) *Result {
	o := optima{Optima: result, goal: g}
	r := newResult(&o.Setup)
	r.Schema = g.Schema()
	var summary optimaSummary
	var firstInfeasible *job.Optimum
	for i := range o.Rows {
		row := &o.Rows[i]
		summary.Tried += row.Tried
		summary.Missing += row.Missing
		if row.Status == optimum.Feasible {
			summary.Optima++
			continue
		}
		summary.Infeasible++
		firstInfeasible = cmp.Or(firstInfeasible, row)
	}
	summarize(r, summary)
	if summary.Optima == 0 {
		r.Failure = errors.New(statusInfeasible + ": " + g.whyInfeasible(firstInfeasible))
	} else {
		o.noteShortcomings(r, summary, firstInfeasible)
	}
	r.Rows = o.rows
	r.Table = o.table
	r.Figure = o.figure
	return r
}

func (o optima) noteShortcomings(r *Result, summary optimaSummary, firstInfeasible *job.Optimum) {
	if summary.Infeasible > 0 {
		r.warn(fmt.Sprintf("Nothing is feasible in %d of %s. In the first, %s.", summary.Infeasible, words.Count(len(o.Rows), "row"), o.goal.whyInfeasible(firstInfeasible)))
	}
	o.noteEdges(r)
	if summary.Missing > 0 {
		r.notef("%d of the %s tried had no value, and were left out; 'dgamp sweep' says why.", summary.Missing, words.Count(summary.Tried, "model"))
		r.noteMissingLasso(&o.Setup)
	}
	if len(o.Rows) == 1 && o.Rows[0].Cell.NoisyLinks {
		r.note("At the optimum the rounding noise does not die out, so the MSE ends above that of exact links.")
	}
	o.goal.cells.notePooling(r)
}

// spread returns how well an optimum determines the index-th axis, which was searched.
func (o optima) spread(row *job.Optimum, index int) optimum.Spread {
	return row.Spreads[slices.Index(o.Searched, index)]
}

// edge returns what bounds an axis at an optimum.
// An end is no boundary if the user listed just those values, or if there is no value beyond it, as for J = 1.
func (o optima) edge(row *job.Optimum, index int) optimum.Edge {
	axis, spread := o.Axes[index], o.spread(row, index)
	beyond := row.At[index] + 1
	if spread.EdgeBelow {
		beyond = row.At[index] - 1
	}
	if axis.Listed || axis.Whole && !axis.Takes(beyond) {
		return optimum.NoEdge
	}
	return spread.Edge
}

// noteEdges says where an optimum is on a boundary, and where it is not unique.
func (o optima) noteEdges(r *Result) {
	for index, axis := range o.Axes {
		if !axis.Searched {
			continue
		}
		var onEdge [len(edgeWords)]int
		var flat []optimum.Spread
		for i := range o.Rows {
			if row := &o.Rows[i]; row.Status == optimum.Feasible {
				onEdge[o.edge(row, index)]++
				if spread := o.spread(row, index); spread.Flat {
					flat = append(flat, spread)
				}
			}
		}
		for edge, count := range onEdge {
			if count > 0 && optimum.Edge(edge) != optimum.NoEdge {
				r.notef("%s %s.", o.subject(count), fmt.Sprintf(edgeSentences[edge], axis.Name))
			}
		}
		if flat != nil {
			r.notef("%s is not unique: %s.", o.subject(len(flat)), o.describeFlat(axis, flat[0]))
		}
	}
}

var edgeSentences = [...]string{
	optimum.LowerEnd:      "is on the boundary: %s is at the lower end of its range",
	optimum.UpperEnd:      "is on the boundary: %s is at the upper end of its range",
	optimum.Constraint:    "is on the boundary that a constraint sets for %s",
	optimum.Jump:          "is on a boundary: the objective jumps at that value of %s",
	optimum.MissingValues: "is on a boundary: just beyond that value of %s, the objective has no value",
}

// subject opens a sentence about so many of the optima.
func (o optima) subject(count int) string {
	if len(o.Rows) == 1 {
		return "The optimum"
	}
	return fmt.Sprintf("In %d of %d rows the optimum", count, len(o.Rows))
}

func (o optima) describeFlat(axis scenario.Axis, spread optimum.Spread) string {
	switch {
	case len(o.Rows) > 1:
		return "other values of " + axis.Name + " are as good"
	case axis.Ranged:
		return fmt.Sprintf("the objective is flat for %s from about %.4g to %.4g", axis.Name, spread.From, spread.To)
	}
	return fmt.Sprintf("%s = %s is as good", axis.Name, axis.Text(spread.To))
}

// boundary returns the word for an optimum's boundary. The end of a range comes first, since the user can move it.
func (o optima) boundary(row *job.Optimum) string {
	found := optimum.NoEdge
	for _, index := range o.Searched {
		if edge := o.edge(row, index); edge != optimum.NoEdge && (found == optimum.NoEdge || edge < found) {
			found = edge
		}
	}
	return edgeWords[found]
}

func (o optima) rows(yield func([]table.Value) bool) {
	schema := o.goal.Schema()
	status := slices.Index(schema.Columns, "status")
	for i := range o.Rows {
		row := &o.Rows[i]
		cells := o.goal.appendRow(nil, row.At, &row.Cell)
		cells = append(cells, table.Float(o.goal.objectiveOf(row.Value)))
		for index, axis := range o.Axes {
			if axis.Ranged {
				cells = append(cells, table.Float(o.spread(row, index).Uncertainty))
			}
		}
		cells = append(cells, table.String(o.boundary(row)))
		if row.Status != optimum.Feasible {
			for k := len(schema.Keys); k < len(cells); k++ {
				cells[k] = cells[k].If(false)
			}
			cells[status] = table.String(statusInfeasible)
		}
		if !yield(cells) {
			return
		}
	}
}

// objectiveIsShown reports whether the short table has the objective's value anyway.
func (o optima) objectiveIsShown() bool {
	return o.objectiveIsAnAxis() || slices.Contains([]string{"mse", "mse_db"}, strings.TrimSpace(o.Settings.Objective().Value()))
}

// objectiveIsAnAxis reports whether the objective is just the name of a parameter.
func (o optima) objectiveIsAnAxis() bool {
	name, err := o.goal.reader.Column(strings.TrimSpace(o.Settings.Objective().Value()))
	return err == nil && o.goal.Names(name)
}

func (o optima) table() table.View {
	view := table.View{Columns: o.goal.cells.headings(), Legend: o.goal.cells.legend()}
	if !o.objectiveIsShown() {
		view.Columns = append(view.Columns, "objective")
	}
	shown := sample(len(o.Rows)-1, job.ListedCells)
	for _, i := range shown {
		view.Add(o.tableRow(&o.Rows[i])[:len(view.Columns)]...)
	}
	if row := &o.Rows[0]; len(o.Rows) == 1 && row.Status == optimum.Feasible {
		view.Say(o.answer(row))
	}
	if len(shown) < len(o.Rows) {
		view.Say(fmt.Sprintf("%d of the %d rows are shown. -o FILE.csv has every row.", len(shown), len(o.Rows)))
	}
	return view
}

func (o optima) tableRow(row *job.Optimum) (texts []string) {
	varied := 0
	for index, axis := range o.Axes {
		text, _ := o.shownValue(row, index)
		texts = append(texts, text)
		if !axis.Searched {
			varied++
		}
	}
	texts = append(texts, o.goal.cells.texts(row.At, &row.Cell)...)
	texts = append(texts, words.Short(o.goal.objectiveOf(row.Value)))
	for k := varied; k < len(texts) && row.Status != optimum.Feasible; k++ {
		texts[k] = none
	}
	return texts
}

// shownValue returns an axis's value at an optimum, to the digits that are certain, and the uncertainty of that text.
// Beside a jump or a constraint it rounds to the good side, so that the text can be typed into another command.
func (o optima) shownValue(row *job.Optimum, index int) (text string, uncertainty float64) {
	const fewestDigits, mostDigits = 3, 8
	axis, x := o.Axes[index], row.At[index]
	if !axis.Ranged {
		return axis.Text(x), 0
	}
	spread := o.spread(row, index)
	if x == 0 || slices.Contains(axis.Values, x) { // an end of the range is exact
		return table.Float(x).Format(mostDigits), 0
	}
	leading := math.Floor(math.Log10(math.Abs(x)))
	digits := min(max(leading-math.Floor(math.Log10(spread.Uncertainty))+1, fewestDigits), mostDigits)
	round := math.Round
	switch {
	case spread.EdgeBelow || spread.Flat:
		round = math.Ceil
	case spread.Edge != optimum.NoEdge:
		round = math.Floor
	}
	unit := math.Pow10(int(leading - digits + 1))
	rounded := round(x/unit) * unit
	return table.Float(rounded).Format(int(digits)), spread.Uncertainty + math.Abs(rounded-x)
}

// answer states a single optimum.
func (o optima) answer(row *job.Optimum) string {
	var parts []string
	for index, axis := range o.Axes {
		if !axis.Searched {
			continue
		}
		text, uncertainty := o.shownValue(row, index)
		if uncertainty > 0 && !o.spread(row, index).Flat {
			text += fmt.Sprintf(" ± %.1g", roundUp(uncertainty))
		}
		parts = append(parts, axis.Name+" = "+text)
	}
	return "The optimum is at " + strings.Join(parts, ", ") + "."
}

// roundUp rounds a positive number up to one significant digit.
func roundUp(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	return math.Ceil(x/unit) * unit
}
