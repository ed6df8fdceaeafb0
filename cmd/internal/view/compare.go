package view

import (
	"context"
	"fmt"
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
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

type comparison struct {
	*job.Comparison
	names  nodeNames
	rates  rates
	groups groups
	scores scores
}

// CompareSchema describes the rows of a comparison.
func CompareSchema(c *scenario.Scenario) table.Schema {
	rates := rates{c.Detector()}
	schema := newSchema("protocol", "node")
	schema.Columns = namesIn(c.Settings).columns("protocol", "node", "mse", "gap_db", "consensus_steps", "iterations", "gamma", "status")
	schema.Columns = slices.Concat(schema.Columns, rates.columns(""), scoresOf(c).columns(""), trafficColumns)
	schema.Words["protocol"] = protocolWords()
	schema.Hint = rates.hint()
	schema.MayGrow = true
	return withGroups(c, schema, "node")
}

// Compare presents the protocols' outcomes.
func Compare(result *job.Comparison, against Abscissa) *Result {
	c := comparison{Comparison: result, names: namesIn(result.Settings), rates: rates{result.Detector()}, scores: scoresOf(result.Scenario)}
	c.groups = groups{&c.Setup}
	r := newResult(&c.Setup)
	var models []se.Model
	for _, o := range c.Outcomes {
		r.creditModel(&o.Model)
		r.noteRoundingLoss(fmt.Sprintf("Under %v the", o.Model.Protocol), o.Point.RoundingLossDB)
		models = append(models, o.Model)
	}
	r.noteExactLinks(&c.Setup, models)
	c.noteOmissions(r)
	c.reportBehaviours(r)
	if central := c.Central().Point; central.Reached {
		r.noteZero(&c.Model, central.MSE)
	}
	r.Schema = CompareSchema(c.Scenario)
	r.Rows = c.rows
	r.Table = c.table
	r.Figure = func(ctx context.Context) (*chart.Figure, error) { return c.figure(ctx, against) }
	return r
}

func (c comparison) noteOmissions(r *Result) {
	var treeless, needGAMP []string
	for _, o := range c.Omitted {
		if o.Obstacle == job.NeedsGAMP {
			needGAMP = append(needGAMP, o.Protocol.String())
		}
		if o.Obstacle == job.HasCycle {
			treeless = append(treeless, o.Protocol.String())
		}
	}
	if needGAMP != nil {
		r.notef("VAMP does not run under %s, since it needs messages weighted by their precision.", strings.Join(needGAMP, " or "))
	}
	switch len(treeless) {
	case 0:
	case 1:
		r.notef("%s is left out because the graph has a cycle; --spanning-tree brings it in.", treeless[0])
	default:
		r.notef("%s are left out because the graph has a cycle; --spanning-tree brings them in.", strings.Join(treeless, " and "))
	}
	for _, o := range c.Omitted {
		switch o.Obstacle {
		case job.WrongSchedule:
			r.notef("%v is left out because it is defined for %s only.", o.Protocol, o.Protocol.Schedules())
		case job.HasOneWayLink:
			r.notef("%v is left out because it needs links that go both ways.", o.Protocol)
		case job.NotOptimal:
			r.notef("%v is left out because it needs Bayes-optimal denoisers.", o.Protocol)
		case job.NoCovariances:
			r.notef("%v is left out because it needs the covariances, which this prior or channel lacks.", o.Protocol)
		case job.UnequalGains:
			r.notef("%v is left out because it has no theory for unequal gains.", o.Protocol)
		case job.TooSlow:
			r.notef("%v is left out because it would take more than a few seconds; --protocols %[1]v runs it.", o.Protocol)
		default:
		}
	}
}

// A comparisonSummary says what the recursion does, by protocol.
type comparisonSummary struct {
	Behaviours map[string]string `json:"behaviours"`
	// Worst is under central.
	Worst *worstGroup `json:"worst_group,omitempty"`
}

func (c comparison) reportBehaviours(r *Result) {
	summary := comparisonSummary{Behaviours: map[string]string{}}
	for _, o := range c.Outcomes {
		behaviour := o.Behaviour
		switch {
		case lackOfMinimizer(behaviour) != "":
			r.notef("Under %v %s.", c.name(o), lackOfMinimizer(behaviour))
		case behaviour != fixedpoint.Settles:
			r.notef("Under %v the recursion %v, so it reaches no fixed point.", c.name(o), behaviour)
			r.noteMissingLasso(&c.Setup)
		case o.Model.Convex() && !o.Model.MinimizesSum():
			r.notef("Under %v the nodes do not minimize the plain sum of their losses and the penalty.", c.name(o))
		case !o.Point.Reached: // the solver gave up, and the status says why
			behaviour = fixedpoint.Unresolved
		}
		summary.Behaviours[c.name(o)] = behaviourValues[behaviour]
	}
	if c.Central().Point.Reached {
		summary.Worst = c.groups.noteWorst(r, "Under central, the", c.Groups[len(c.Groups)-1])
	}
	summarize(r, summary)
}

func (c comparison) rows(yield func([]table.Value) bool) {
	for i := range c.Outcomes {
		tariff := job.NewTariff(&c.Outcomes[i].Model)
		for l := range c.Model.Len() {
			for group := range c.groups.each() {
				if !yield(c.row(i, l, group, tariff)) {
					return
				}
			}
		}
	}
}

// row returns that of a group at node l, in the i-th outcome.
func (c comparison) row(i, l, group int, tariff job.Tariff) []table.Value {
	o, central := c.Outcomes[i], c.Central().Point
	mse, centralMSE := o.Point.NodeMSE(l), central.MSE
	var rates prior.Rates
	switch {
	case group != wholeSignal:
		state := c.Groups[i].At(l, group)
		mse, centralMSE, rates = state.MSE, central.Group(l, group).MSE, state.Rates
	case c.rates.wanted():
		rates = c.Rates[i][l]
	}
	arrival := c.Arrivals[i].Nodes[l]
	cost, arrives := tariff.After(max(arrival, 0)), arrival != fixedpoint.Never
	steps, iterations := table.Int(cost.ConsensusSteps).If(arrives), table.Int(cost.Iterations).If(arrives)
	gap := table.Float(gapDB(mse, centralMSE)).If(o.Point.Reached && central.Reached)
	gamma := table.Float(o.Model.StepSize()).If(o.Model.Protocol.HasStep())
	row := append(keyed(group, table.String(c.name(o)), table.Int(l+1)),
		table.Float(mse).If(o.Point.Reached), gap, steps, iterations, gamma, table.String(outcomeStatus(o)))
	row = c.rates.appendCells(c.names.row(l, row...), rates, o.Point.Reached)
	return appendTraffic(c.scores.appendCells(row, c.Scores[i][l], o.Point.Reached), cost, arrives)
}

// outcomes returns the groups under each protocol that reaches a fixed point, with central first, and the style of each.
func (c comparison) outcomes() (outcomes []outcome, styles []chart.Series) {
	for i, o := range slices.Backward(c.Outcomes) {
		if o.Point.Reached {
			outcomes = append(outcomes, outcome{name: c.name(o), groups: c.Groups[i].Worst})
			styles = append(styles, protocolLine(&o.Model, chart.Series{Name: c.label(o)}))
		}
	}
	return outcomes, styles
}

func gapDB(mse, central float64) float64 {
	if mse == central {
		return 0
	}
	return se.Decibels(mse) - se.Decibels(central)
}

// statusOK is the status of a row that has all its values.
const statusOK = "ok"

// statusStalled is that of a row whose MSE is constant, but no fixed point's.
const statusStalled = "stalled"

func outcomeStatus(o fixedpoint.Outcome) string {
	switch {
	case o.Unsettled != nil:
		return o.Unsettled.Error()
	case o.Behaviour == fixedpoint.Stalls:
		return statusStalled
	case o.Status == se.Converged:
		return statusOK
	}
	return o.Status.String()
}

// name returns an outcome's protocol, as --protocols has it.
func (c comparison) name(o fixedpoint.Outcome) string {
	if _, plain := c.Settings.Compared(); plain && o.Model.Protocol.TakesMixing() && o.Model.Plain {
		return scenario.PlainTracking
	}
	return o.Model.Protocol.String()
}

// label is name, with what a reader needs to tell the outcomes apart.
func (c comparison) label(o fixedpoint.Outcome) string {
	m := &o.Model
	switch {
	case m.Protocol.HasStep():
		return fmt.Sprintf("%v (γ = %.4g)", m.Protocol, m.StepSize())
	case m.MayStall():
		return m.Protocol.String() + " (plain)"
	case m.Protocol.Propagates() && !c.Graph.IsTree():
		return m.Protocol.String() + " (spanning tree)"
	}
	return m.Protocol.String()
}

func (c comparison) table() table.View {
	if c.ByGroup() {
		outcomes, _ := c.outcomes()
		return c.groups.table(outcomes...)
	}
	view := table.View{Columns: []string{"protocol", mseLabel, "gap to central (dB)", "consensus steps"}}
	if showsBits(c.Scenario) {
		view.Columns = append(view.Columns, bitsHeading)
	}
	view.Columns = append(view.Columns, c.rates.headings()...)
	central := c.Central().Point
	for i, o := range c.Outcomes {
		arrival := c.Arrivals[i].All
		cost, arrives := job.NewTariff(&o.Model).After(max(arrival, 0)), arrival != fixedpoint.Never
		mse := orNone(words.Decibels(o.Point.MSE), o.Point.Reached)
		gap := orNone(words.Fixed(gapDB(o.Point.MSE, central.MSE), 3), o.Point.Reached && central.Reached)
		row := []string{c.label(o), mse, gap, orNone(strconv.Itoa(cost.ConsensusSteps), arrives)}
		if showsBits(c.Scenario) {
			row = append(row, bitsText(cost, arrives))
		}
		view.Add(append(row, c.rates.texts(worstRates(c.Rates[i]), o.Point.Reached)...)...)
		status := outcomeStatus(o)
		switch {
		case o.Status == se.ExactRecovery && c.HasTarget():
			view.Say(fmt.Sprintf("%v: exact recovery.", o.Model.Protocol))
		case o.Status == se.ExactRecovery:
			view.Say(fmt.Sprintf("%v: exact recovery; its steps are those to reach −120 dB.", o.Model.Protocol))
		case status != statusOK && o.Behaviour == fixedpoint.Settles: // the notes name the other behaviours
			view.Say(fmt.Sprintf("%v: %s.", c.name(o), status))
		}
	}
	view.Legend = "Each row is the worst node's. Steps (for central, iterations) bring it within 0.1 dB of its MSE."
	if c.HasTarget() {
		view.Legend = "Each row is the worst node's. Steps (for central, iterations) are counted until it " + describeGoal(c.Scenario) + "."
	}
	if showsBits(c.Scenario) {
		view.Legend += " " + bitsLegend
	}
	return view
}

// All curves run to the same place: a little past where the slowest settles.
const (
	shortestCurve = 10
	pastSettling  = 1.25
)

func (c comparison) figure(ctx context.Context, against Abscissa) (*chart.Figure, error) {
	end := float64(shortestCurve)
	for _, o := range c.Outcomes {
		if o.Iterations != nil {
			end = max(end, pastSettling*float64(slices.Max(o.Iterations))*against.perIteration(&o.Model))
		}
	}
	outcomes := c.Outcomes
	if against == ByBits {
		if outcomes[0].Model.LinksPerStep() == 0 {
			return nil, errNoBits
		}
		outcomes = withExactTwins(outcomes)
	}
	var curves, rated []chart.Series
	for _, o := range outcomes {
		course, err := c.Course(ctx, o, int(end/against.perIteration(&o.Model)))
		if err != nil {
			return nil, err
		}
		series := against.curve(&o.Model, course.Iterations(), func(t int) float64 { return se.WorstMSE(course.States[t]) })
		series.Name = c.label(o)
		series = protocolLine(&o.Model, series)
		if against == ByBits {
			series = markLinks(series, &o.Model, c.HasLinkBits() && o.Model.Protocol.Propagates() && !o.Model.Quantizes())
		}
		curves = append(curves, series)
		if c.rates.wanted() {
			along, err := c.RatesAlong(course)
			if err != nil {
				return nil, err
			}
			series.Y = against.rateCurve(&o.Model, along, c.rates.headline()).Y
			rated = append(rated, series)
		}
	}
	if against == ByBits {
		levelLast(curves)
		levelLast(rated)
	}
	figure := &chart.Figure{Title: describe(c.Scenario), Panels: []chart.Panel{newMSEPanel(against.axis(), courseAxis(largestMSELabel, &c.Model), curves)}}
	if against == ByStep {
		figure.Caption = "For central, a step is an iteration."
	}
	if against == ByBits {
		figure.Caption = "Bits are summed over all links. central sends none, so its line is where it ends."
	}
	if c.rates.wanted() {
		bound, err := job.RateBound(c.Model)
		if err != nil {
			return nil, err
		}
		rated = append(rated, boundLine(rated[len(rated)-1].X, func(int) float64 { return bound[c.rates.headline()] }))
		figure.Panels = append(figure.Panels, c.rates.panel(against.axis(), rated, c.rates.headline()))
	}
	if c.groups.uneven() && c.Central().Point.Reached {
		outcomes, styles := c.outcomes()
		for i := 0; against == ByBits && i < len(styles); i++ { // the curves' legend has them already
			styles[i].Name = ""
		}
		figure.Panels = append(figure.Panels, c.groups.ranking(styles, outcomes...))
	}
	return figure, nil
}

// protocolLine gives a protocol the same look in every comparison. Central is the black line.
func protocolLine(m *se.Model, series chart.Series) chart.Series {
	switch {
	case !m.Protocol.Communicates():
		series.Colour = chart.Black
		series.Style = chart.Dashed
		return series
	case m.MayStall():
		return nthLine(len(network.Protocols()), series)
	}
	return nthLine(int(m.Protocol), series)
}
