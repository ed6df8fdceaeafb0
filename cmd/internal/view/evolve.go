package view

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

type evolution struct {
	*job.Evolution
	names  nodeNames
	rates  rates
	groups groups
	scores scores
	// open is set if the number of iterations was left to the recursion.
	open bool
}

// EvolveSchema describes the rows of a trajectory.
func EvolveSchema(c *scenario.Scenario) table.Schema {
	rates := rates{c.Detector()}
	schema := newSchema("t", "node")
	schema.Columns = append(namesIn(c.Settings).columns("t", "node", "consensus_steps", "mse", "v", "xi_out", "amplitude", "sigma"), rates.columns("")...)
	schema.Columns = append(schema.Columns, scoresOf(c).columns("")...)
	if c.HasLinkBits() {
		schema.Columns = append(schema.Columns, trafficColumns...)
	}
	schema.Hint = rates.hint()
	return withGroups(c, schema, "node")
}

// Evolve presents a trajectory.
func Evolve(result *job.Evolution, against Abscissa) *Result {
	e := evolution{Evolution: result, names: namesIn(result.Settings), rates: rates{result.Detector()}, open: result.Settings.Iterations() == se.UntilConverged}
	e.groups = groups{&e.Setup}
	e.scores = scoresOf(e.Scenario)
	r := newResult(&e.Setup)
	r.noteZero(&e.Model, se.WorstMSE(e.States[e.Iterations()]))
	ending, failure := e.ending()
	remarkable := failure != nil || e.Stalled || e.Status != se.Converged && e.Status != se.Unfinished
	if remarkable {
		r.note(ending)
	}
	if e.Status == se.Diverged || e.Status == se.Cycling || failure != nil {
		r.noteMissingLasso(&e.Setup)
		if e.Model.HasMinimizer() {
			r.note("That is the undamped iteration; 'dgamp fixedpoints' describes the minimizer, if there is one.")
		}
	}
	e.noteCappedWeights(r)
	r.noteRoundingLoss("The", e.RoundingLossDB)
	r.Failure = failure
	summarize(r, statusSummary{Status: e.Status.String(), Stalled: e.Stalled, Worst: e.groups.noteWorst(r, "At the end, the", e.Groups[e.Iterations()])})
	r.Schema = EvolveSchema(e.Scenario)
	r.Rows = e.rows
	r.Table = func() table.View {
		view := e.table()
		if !remarkable {
			view.Summary = slices.Insert(view.Summary, 0, ending)
		}
		return view
	}
	r.Figure = func(context.Context) (*chart.Figure, error) { return e.figure(against) }
	return r
}

func (e evolution) noteCappedWeights(r *Result) {
	capped := func(s se.State) bool { return s.WeightCapped }
	first := slices.IndexFunc(e.States, func(states []se.State) bool { return slices.ContainsFunc(states, capped) })
	if first < 0 {
		return
	}
	r.notef("From t = %d the assumed variance is so far from the error that the messages' weights are capped.", first)
	r.note("The capped weights decide amplitude and sigma, and the MSE too if messages are delayed.")
}

// A statusSummary says how a recursion ends.
type statusSummary struct {
	Status  string      `json:"status"`
	Stalled bool        `json:"stalled,omitempty"`
	Worst   *worstGroup `json:"worst_group,omitempty"`
}

func (e evolution) rows(yield func([]table.Value) bool) {
	tariff, sendsBits := job.NewTariff(&e.Model), e.HasLinkBits()
	for t, states := range e.States {
		for l := range states {
			for c := range e.groups.each() {
				row := e.row(t, l, c)
				if sendsBits {
					row = appendTraffic(row, tariff.After(t), true)
				}
				if !yield(row) {
					return
				}
			}
		}
	}
}

// row returns that of group c at node l in iteration t.
func (e evolution) row(t, l, c int) []table.Value {
	s := e.States[t][l]
	var rates prior.Rates
	switch {
	case c != wholeSignal:
		group := s.Group(c)
		s.MSE, s.Amplitude, s.Sigma = group.MSE, group.Amplitude, group.Sigma
		rates = e.Groups[t].At(l, c).Rates
	case e.rates.wanted():
		rates = e.Rates[t][l]
	}
	row := append(keyed(c, table.Int(t), table.Int(l+1)), table.Int(e.Model.ConsensusSteps(t)),
		table.Float(s.MSE), table.Float(s.Variance), table.Float(s.XiOut), table.Float(s.Amplitude), table.Float(s.Sigma))
	row = e.rates.appendCells(e.names.row(l, row...), rates, true)
	if e.scores == nil {
		return row
	}
	return e.scores.appendCells(row, e.Scores[t][l], true)
}

// end returns the groups after the last iteration.
func (e evolution) end() outcome { return outcome{groups: e.Groups[e.Iterations()].Worst} }

// ending says how the trajectory ended. The error is set if that is not what was asked for.
func (e evolution) ending() (sentence string, failure error) {
	last := e.Iterations()
	worst := words.InDB(se.WorstMSE(e.States[last]))
	if e.Model.Len() > 1 {
		worst += " on the worst node"
	}
	switch e.Status {
	case se.Converged:
		if e.Stalled {
			return fmt.Sprintf("The MSE stalls at %s, which is no fixed point of centralized GAMP: %s.", worst, e.stallCause()), nil
		}
		return fmt.Sprintf("Converged to %s.", worst), nil
	case se.ExactRecovery:
		return "Exact recovery: with no noise, the MSE falls to 0.", nil
	case se.Diverged:
		return fmt.Sprintf("The recursion diverges, so the rows end at t = %d.", last), e.Cause
	case se.Cycling:
		sentence = "The recursion cycles, and has no limit."
		failure = errors.New("the recursion cycles")
	case se.Unfinished:
		if e.open && e.Model.MayStall() {
			return fmt.Sprintf("Still moving at t = %d, at %s.", last, worst), fmt.Errorf("the recursion has not converged in %d iterations; without blending it may never do so", last)
		}
		sentence = fmt.Sprintf("Still moving at t = %d, at %s.", last, worst)
		remedy := "'dgamp fixedpoints' solves for its limit"
		if e.Model.Quantizes() {
			remedy = "--iters asks for more"
		}
		failure = fmt.Errorf("the recursion has not converged in %d iterations; %s", last, remedy)
	}
	if !e.open {
		return sentence, nil
	}
	return sentence, failure
}

func (e evolution) stallCause() string {
	if e.Model.MayStall() {
		return "without blending, the estimates keep moving"
	}
	return "blending keeps what the start knew of the signal"
}

// A line is one column of the table and one curve of the plot.
type line struct {
	name string
	mse  func(t int) float64
}

// lines returns each node of a network of at most so many, or else the best and the worst.
func (e evolution) lines(most int) (lines []line) {
	if e.groups.uneven() && !e.Model.Protocol.Communicates() {
		return []line{{name: "all nodes", mse: func(t int) float64 { return e.States[t][0].MSE }}}
	}
	if e.Model.Len() > most {
		byMSE := func(a, b se.State) int { return cmp.Compare(a.MSE, b.MSE) }
		return []line{
			{name: "best node", mse: func(t int) float64 { return slices.MinFunc(e.States[t], byMSE).MSE }},
			{name: "worst node", mse: func(t int) float64 { return se.WorstMSE(e.States[t]) }},
		}
	}
	for l := range e.Model.Len() {
		lines = append(lines, line{name: "node " + e.names.of(l), mse: func(t int) float64 { return e.States[t][l].MSE }})
	}
	return lines
}

const (
	// invisibleRatio is a change of 0.0005 dB, which the table's digits do not show.
	invisibleRatio = 1.0001
	// invisibleMSE is −200 dB.
	invisibleMSE = 1e-20
	// tableNodes and tableIterations are about the most that a short table has.
	tableNodes, tableIterations = 6, 16
)

// visible returns the last iteration worth showing: when it was left open, the
// one after which nothing is seen to move.
func (e evolution) visible() int {
	last := e.Iterations()
	end := e.States[last]
	alike := func(a, b se.State) bool { return max(a.MSE, b.MSE) <= invisibleRatio*min(a.MSE, b.MSE) }
	for e.open && last > 1 {
		before := e.States[last-1]
		if se.WorstMSE(before) >= invisibleMSE && !slices.EqualFunc(before, end, alike) {
			break
		}
		last--
	}
	return last
}

func (e evolution) table() table.View {
	if e.ByGroup() {
		return e.groups.table(e.end())
	}
	lines := e.lines(tableNodes)
	view := table.View{Columns: []string{"t", "consensus steps"}}
	for _, line := range lines {
		view.Columns = append(view.Columns, line.name)
	}
	view.Columns = slices.Concat(view.Columns, e.rates.headings(), e.scores.headings())
	iterations := sample(e.visible(), tableIterations)
	iterations[len(iterations)-1] = e.Iterations()
	for _, t := range iterations {
		row := []string{strconv.Itoa(t), strconv.Itoa(e.Model.ConsensusSteps(t))}
		for _, line := range lines {
			row = append(row, words.Decibels(line.mse(t)))
		}
		if e.rates.wanted() {
			row = append(row, e.rates.texts(worstRates(e.Rates[t]), true)...)
		}
		if e.scores != nil {
			row = append(row, e.scores.texts(worstScores(e.States[t], e.Scores[t]), true)...)
		}
		view.Add(row...)
	}
	view.Legend = "The table has the MSE in dB after t iterations. --format csv has every row."
	if e.rates.wanted() && e.scores == nil && e.Model.Len() > 1 {
		view.Say("The error rates are the worst node's.")
	}
	if e.scores != nil && e.Model.Len() > 1 {
		view.Say("The columns after the MSEs are the worst node's.")
	}
	return view
}

func (e evolution) figure(against Abscissa) (*chart.Figure, error) {
	if against == ByBits && e.Model.LinksPerStep() == 0 {
		return nil, errNoBits
	}
	var curves []chart.Series
	for i, line := range e.lines(chart.Colours) {
		curve := nthLine(i, against.curve(&e.Model, e.visible(), line.mse))
		if e.Model.Len() > 1 {
			curve.Name = line.name
		}
		curves = append(curves, curve)
	}
	figure := &chart.Figure{Title: describe(e.Scenario), Panels: []chart.Panel{newMSEPanel(against.axis(), courseAxis(mseLabel, &e.Model), curves)}}
	if e.rates.wanted() {
		panel, err := e.ratesPanel(against, len(curves))
		if err != nil {
			return nil, err
		}
		figure.Panels = append(figure.Panels, panel)
	}
	if e.groups.uneven() {
		figure.Panels = append(figure.Panels, e.groups.wave(e.States[:e.visible()+1]))
	}
	if e.groups.uneven() && e.rates.wanted() {
		figure.Panels = append(figure.Panels, e.groups.ranking([]chart.Series{{Style: chart.Dots, Colour: chart.Black}}, e.end()))
	}
	return figure, nil
}

// ratesPanel returns the error rates along the iterations, beside a panel of so many curves.
func (e evolution) ratesPanel(against Abscissa, curves int) (chart.Panel, error) {
	bound, err := job.RateBound(e.Model)
	if err != nil {
		return chart.Panel{}, err
	}
	var rated []chart.Series
	for _, i := range e.rates.shown() {
		// They come after the nodes' colours and shapes, since they share a legend with them.
		curve := against.rateCurve(&e.Model, e.Rates[:e.visible()+1], i)
		curve.Name, curve.Colour, curve.Marker = e.rates.label(i), curves+i, chart.NthMarker(curves+i)
		line := boundLine(curve.X, func(int) float64 { return bound[i] })
		line.Name, line.Colour, line.Marker, line.Hollow = curve.Name+", "+line.Name, curve.Colour, curve.Marker, true
		rated = append(rated, curve, line)
	}
	panel := e.rates.panel(against.axis(), rated, e.rates.shown()...)
	if e.Model.Len() > 1 {
		panel.Caption += " The error rates are the worst node's."
	}
	return panel, nil
}
