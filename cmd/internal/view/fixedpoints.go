package view

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

type landscape struct {
	*job.Landscape
	rates  rates
	groups groups
	scores scores
}

// behaviourValues are the behaviours as a JSON summary spells them.
var behaviourValues = [...]string{
	fixedpoint.Settles:      "settles",
	fixedpoint.Diverges:     "diverges",
	fixedpoint.Cycles:       "cycles",
	fixedpoint.NeverSettles: "never-settles",
	fixedpoint.Unresolved:   "unresolved",
	fixedpoint.Stalls:       "stalls",

	fixedpoint.LacksMinimizer:    "no-minimizer",
	fixedpoint.HasManyMinimizers: "not-unique",
}

// A landscapeSummary says what the uninformed start does.
type landscapeSummary struct {
	Status    string      `json:"status"`
	Behaviour string      `json:"behaviour"`
	Worst     *worstGroup `json:"worst_group,omitempty"`
}

// FixedPointsSchema describes the rows of fixed points. The result lacks the nodes' own columns if it has no point.
func FixedPointsSchema(c *scenario.Scenario) table.Schema {
	nodes := 0
	if m, err := c.Runnable(c.Point(0)); err == nil && !m.ReachesConsensus() {
		nodes = m.Len()
	}
	return withGroups(c, landscapeSchema(rates{c.Detector()}, scoresOf(c), nodes), "index")
}

// landscapeSchema has a column for the MSE of each of so many nodes.
func landscapeSchema(rates rates, scores scores, nodes int) table.Schema {
	schema := newSchema("index")
	schema.Columns = []string{"index", "mse", "slope", "stable", "potential", "reached", "optimal"}
	for node := range nodes {
		schema.Columns = append(schema.Columns, fmt.Sprintf("mse_%d", node+1))
	}
	schema.Columns = slices.Concat(schema.Columns, rates.columns(""), scores.columns(""))
	schema.Hint = rates.hint()
	return schema
}

// FixedPoints presents the fixed points of a model.
func FixedPoints(result *job.Landscape) *Result {
	l := landscape{Landscape: result, rates: rates{result.Detector()}, scores: scoresOf(result.Scenario)}
	l.groups = groups{&l.Setup}
	r := newResult(&l.Setup)
	l.noteScope(r)
	for _, p := range l.Points {
		r.noteZero(&l.Model, p.MSE)
	}
	summary := landscapeSummary{Status: l.Status.String(), Behaviour: behaviourValues[l.Behaviour]}
	if reached := slices.IndexFunc(l.Points, func(p fixedpoint.Point) bool { return p.Reached }); reached >= 0 {
		summary.Worst = l.groups.noteWorst(r, "At the point that is reached, the", l.Groups[reached])
	}
	summarize(r, summary)
	nodes := 0
	if len(l.Points) > 0 {
		nodes = len(l.Points[0].Nodes)
	} else {
		r.Failure = l.whyNone()
	}
	r.Schema = withGroups(l.Scenario, landscapeSchema(l.rates, l.scores, nodes), "index")
	r.Rows = l.rows
	r.Table = l.table
	r.Figure = l.figure
	return r
}

func (l landscape) whyNone() error {
	if lackOfMinimizer(l.Behaviour) != "" {
		return l.whyNoMinimizer()
	}
	if l.Status == se.Diverged {
		return se.ErrDiverged
	}
	return fmt.Errorf("no fixed point was found, and the recursion %v", l.Behaviour)
}

// runningNote says why no equation was solved: because links round, or else because tracking is plain.
func runningNote(rounded bool) string {
	if rounded {
		return "Over links of few bits the rounding noise need not die out, so the recursion was run."
	}
	return "Without blending, tracking can stall at an MSE that is no fixed point, so the recursion was run."
}

// unique reports whether the two starts of a monotone map meet, which leaves no room for another fixed point.
func (l landscape) unique() bool { return l.groups.uneven() && l.HasPotential && len(l.Points) == 1 }

func (l landscape) noteScope(r *Result) {
	if l.Model.HasMinimizer() {
		return
	}
	if reached, ok := l.Reached(); ok {
		r.noteRoundingLoss("The", reached.RoundingLossDB)
	}
	if l.Model.EndsByRunning() {
		r.note(runningNote(l.Model.Quantizes()))
		r.note("The row is where the uninformed start ends, and its slope is the rate at which it got there.")
	} else if !l.Complete && !l.unique() {
		r.note("These are the fixed points that the uninformed and informed starts lead to. There may be others.")
	}
	switch {
	case l.HasPotential && !l.Complete && len(l.Points) > 1:
		r.note("The point that is marked optimal is the best of those found.")
	case !l.Model.BayesOptimal():
		r.note("The replica potential has no meaning for denoisers that are not Bayes-optimal.")
		if l.Model.Protocol.Propagates() && l.Model.Len() > 1 {
			r.note("With such denoisers, delays can make a stable point unstable; 'dgamp evolve' shows whether they do.")
		}
	case !l.HasPotential:
		r.note("Only the pooled problem has a replica potential; --protocol central shows it.")
	}
	if l.Behaviour != fixedpoint.Settles {
		r.notef("From the uninformed start the recursion %v, so it reaches no fixed point.", l.Behaviour)
		r.noteMissingLasso(&l.Setup)
	}
}

func (l landscape) rows(yield func([]table.Value) bool) {
	for i := range l.Points {
		for c := range l.groups.each() {
			if !yield(l.row(i, c)) {
				return
			}
		}
	}
}

// row returns that of group c at the i-th point.
func (l landscape) row(i, c int) []table.Value {
	p := l.Points[i]
	mse, rates, atNode := p.MSE, worstRates(l.Rates[i]), p.NodeMSE
	if c != wholeSignal {
		mse, rates = l.Groups[i].Worst[c].MSE, l.Groups[i].Worst[c].Rates
		atNode = func(node int) float64 { return p.Group(node, c).MSE }
	}
	row := append(keyed(c, table.Int(i+1)), table.Float(mse), table.Float(p.Slope), table.Bool(p.Stable),
		table.Float(p.Potential).If(l.HasPotential), table.Bool(p.Reached), table.Bool(p.Optimal).If(l.HasPotential))
	for node := range p.Nodes {
		row = append(row, table.Float(atNode(node)))
	}
	return l.scores.appendCells(l.rates.appendCells(row, rates, true), l.Scores[i], true)
}

// outcomes returns the groups at each point.
func (l landscape) outcomes() (outcomes []outcome) {
	for i, groups := range l.Groups {
		outcomes = append(outcomes, outcome{name: fmt.Sprintf("fixed point %d", i+1), groups: groups.Worst})
	}
	if len(outcomes) == 1 {
		outcomes[0].name = ""
	}
	return outcomes
}

func stability(p fixedpoint.Point) string {
	if p.Stable {
		return "stable"
	}
	return "unstable"
}

func (l landscape) table() table.View {
	view := table.View{Columns: slices.Concat([]string{"index", mseLabel}, l.rates.headings(), l.scores.headings(), []string{"slope", "potential", ""})}
	for i, p := range l.Points {
		marks := []string{stability(p)}
		if p.Reached && !l.Model.HasMinimizer() {
			marks = append(marks, "reached")
		}
		if p.Optimal {
			marks = append(marks, "optimal")
		}
		row := append([]string{strconv.Itoa(i + 1), words.Decibels(p.MSE)}, l.rates.texts(worstRates(l.Rates[i]), true)...)
		row = append(row, l.scores.texts(l.Scores[i], true)...)
		view.Add(append(row, orNone(words.Short(p.Slope), !math.IsNaN(p.Slope)), orNone(words.Short(p.Potential), l.HasPotential), strings.Join(marks, ", "))...)
	}
	if l.ByGroup() {
		view = l.groups.table(l.outcomes()...)
	}
	reached, converges := l.Reached()
	optimal, ranked := l.Optimal()
	switch {
	case l.Model.HasMinimizer():
		l.describeMinimizer(&view)
	case ranked && !l.Complete && len(l.Points) > 1 && reached.Optimal:
		view.Say("The recursion reaches the better of the two points.")
	case ranked && !l.Complete && converges && !reached.Optimal:
		view.Say(fmt.Sprintf("Hard phase: the recursion stops at %s, though a point at %s has a better potential.", words.InDB(reached.MSE), words.InDB(optimal.MSE)))
	case ranked && reached.Optimal:
		view.Say("The recursion reaches the optimal point, so no estimator does better.")
	case ranked && converges:
		view.Say(fmt.Sprintf("Hard phase: the recursion stops at %s, though the MMSE is %s.", words.InDB(reached.MSE), words.InDB(optimal.MSE)))
	case converges:
		view.Say(fmt.Sprintf("The recursion reaches %s.", words.InDB(reached.MSE)))
	}
	if l.Status == se.ExactRecovery {
		view.Say("That is exact recovery.")
	}
	for i, p := range l.Points {
		if p.Nodes != nil {
			view.Say(fmt.Sprintf("At point %d the worst node is shown; the best has %s.", i+1, words.InDB(slices.Min(p.Nodes))))
		}
	}
	return view
}

// The scale of the map's plot, in shares of Var X or of a fixed point.
const (
	shallowestScale = 1e-2
	deepestScale    = 1e-16
	belowAPoint     = 0.1
	// Where the last point is 0, the scale ends this far below the one before it, within these bounds.
	towardsZero, deepestTowardsZero = 1e-3, 1e-8
)

// leastMSE returns where the plot's scale ends, and whether a point at 0 is off it.
func (l landscape) leastMSE() (least float64, zeroOffScale bool) {
	variance := l.Model.Prior.Variance()
	last := l.Points[len(l.Points)-1]
	if last.MSE > 0 {
		return min(shallowestScale*variance, max(belowAPoint*last.MSE, deepestScale*variance)), false
	}
	before := l.Points[max(len(l.Points)-2, 0)]
	return min(towardsZero*before.MSE+deepestTowardsZero*variance, towardsZero*variance), true
}

const gapCaption = "Where a line is broken the map has no value, and no fixed point."

func (l landscape) figure(ctx context.Context) (*chart.Figure, error) {
	figure := &chart.Figure{Title: describe(l.Scenario)}
	if l.groups.uneven() && len(l.Points) > 0 {
		figure.Panels = []chart.Panel{l.groups.profile(l.outcomes()...)}
		if l.rates.wanted() {
			figure.Panels = append(figure.Panels, l.groups.ranking(stylesOf(figure.Panels[0].Series), l.outcomes()...))
		}
		return figure, nil
	}
	if !l.Complete || l.Model.HasMinimizer() {
		figure.Caption = "The map is not scalar here, so each fixed point is shown node by node."
		figure.Panels = []chart.Panel{l.nodesPanel()}
		return figure, nil
	}
	least, zeroOffScale := l.leastMSE()
	samples, err := l.Curve(ctx, least)
	if err != nil {
		return nil, err
	}
	var xs, next, change, potential []float64
	for _, s := range samples {
		x, y := se.Decibels(s.MSE), se.Decibels(s.Next)
		if s.AfterGap { // which breaks the lines
			figure.Caption = gapCaption
			xs = append(xs, x)
			next = append(next, math.NaN())
			change = append(change, math.NaN())
			potential = append(potential, math.NaN())
		}
		xs = append(xs, x)
		next = append(next, y)
		change = append(change, y-x)
		potential = append(potential, s.Potential)
	}
	panel := func(name string, y chart.Axis, ys, guide []float64, height func(fixedpoint.Point) float64) chart.Panel {
		series := []chart.Series{{X: xs[:len(guide)], Y: guide, Style: chart.Dotted, Colour: chart.Black}, {X: xs, Y: ys}}
		return chart.Panel{Name: name, X: powerAxis(mseLabel), Y: y, Series: append(series, l.marks(least, height)...)}
	}
	floor := se.Decibels(belowAPoint * least)
	figure.Panels = []chart.Panel{
		panel(mapPanel, mseAxis("next MSE (dB)", floor), next, xs, func(p fixedpoint.Point) float64 { return se.Decibels(p.MSE) }),
		panel(changePanel, chart.Axis{Label: "change in one iteration (dB)", Floor: &floor}, change, make([]float64, len(xs)), func(fixedpoint.Point) float64 { return 0 }),
	}
	if zeroOffScale {
		figure.Panels[0].FloorCaption = "The fixed point at an MSE of 0 is off the scale."
	}
	if l.HasPotential {
		figure.Panels = append(figure.Panels, panel(potentialPanel, chart.Axis{Label: "replica potential (nats)"}, potential, nil, func(p fixedpoint.Point) float64 { return p.Potential }))
	}
	return figure, nil
}

// marks returns a marker for each point on the scale.
func (l landscape) marks(least float64, height func(fixedpoint.Point) float64) (marks []chart.Series) {
	for _, p := range l.Points {
		mark := chart.Series{Name: stability(p), Style: chart.Rings, Colour: 1, X: []float64{se.Decibels(p.MSE)}, Y: []float64{height(p)}}
		if p.Stable {
			mark.Style = chart.Dots
		}
		if p.MSE >= least || p.MSE == 0 { // a linear scale has a place for 0
			marks = append(marks, mark)
		}
	}
	return marks
}

// drawnNodes is the most nodes that a line runs through.
const drawnNodes = 2000

func (l landscape) nodesPanel() chart.Panel {
	var lines []chart.Series
	for i, p := range l.Points {
		series := nthLine(i, chart.Series{Name: fmt.Sprintf("fixed point %d", i+1)})
		for _, node := range sample(l.Model.Len()-1, drawnNodes) {
			series.X = append(series.X, float64(node+1))
			series.Y = append(series.Y, se.Decibels(p.NodeMSE(node)))
		}
		lines = append(lines, series)
	}
	return newMSEPanel(chart.Axis{Label: "node", Whole: true}, mseAxis(mseLabel, floorDB), lines)
}
