package view

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
)

type transitions struct{ *job.Transitions }

// thresholdKinds says what happens at each kind of threshold, and how its line is drawn.
var thresholdKinds = [...]struct {
	event string
	line  chart.Series
}{
	fixedpoint.Weak:        {event: "the uninformative fixed point turns unstable", line: chart.Series{Name: "weak", Colour: 3, Style: chart.LongDash}},
	fixedpoint.Spinodal:    {event: "a fixed point of low MSE appears", line: chart.Series{Name: "spinodal", Colour: chart.Black, Style: chart.Dotted}},
	fixedpoint.Information: {event: "it becomes the optimum", line: chart.Series{Name: "information", Colour: chart.Black, Style: chart.DashDot}},
	fixedpoint.Algorithmic: {event: "the recursion starts to reach it", line: chart.Series{Name: "algorithmic", Colour: chart.Black}},
	fixedpoint.Existence:   {event: "a single minimizer comes to exist", line: chart.Series{Name: "existence", Colour: 1, Style: chart.LongDash}},
}

// A rangeSummary is a range in which the recursion has no limit, or the search cannot tell.
type rangeSummary struct {
	Behaviour string  `json:"behaviour"`
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	// At is the value of any second parameter: a number, or a word such as inf.
	At any `json:"at,omitempty"`
}

func summarizeRange(span fixedpoint.Range) rangeSummary {
	return rangeSummary{Behaviour: behaviourValues[span.Behaviour], From: span.Lo, To: span.Hi}
}

type thresholdSummary struct {
	Ranges []rangeSummary `json:"ranges"`
}

// ThresholdSchema describes the rows of thresholds, with or without a second parameter.
func ThresholdSchema(c *scenario.Scenario) table.Schema {
	schema := newSchema()
	for _, across := range c.Axes[1:] {
		schema.Columns = append(schema.Columns, addAxis(&schema, across))
	}
	schema.Keys = append(schema.Keys, "kind")
	schema.Columns = append(schema.Columns, "kind", "value", "easier", "uncertainty")
	for kind := range thresholdKinds {
		schema.Words["kind"] = append(schema.Words["kind"], fixedpoint.Kind(kind).String())
	}
	schema.Words["easier"] = []string{"above", "below"}
	schema.Commentary = append(schema.Commentary, "uncertainty")
	return schema
}

// Threshold presents the transitions in a parameter.
func Threshold(result *job.Transitions) *Result {
	t := transitions{result}
	r := newResult(&t.Setup)
	t.reportRanges(r)
	if len(t.Ranges) > 0 {
		r.noteMissingLasso(&t.Setup)
	}
	noteThresholdScope(r, &t.Setup, len(t.Thresholds) > 0)
	easierBelow := func(found fixedpoint.Threshold) bool { return !found.EasierAbove }
	if t.Axis.Name == "delta" && t.WeakensRows() && slices.ContainsFunc(t.Thresholds, easierBelow) {
		r.note(weakRowsNote)
	}
	r.Schema = ThresholdSchema(t.Scenario)
	r.Rows = t.rows
	r.Table = t.table
	r.Figure = t.figure
	return r
}

// noteThresholdScope says which thresholds the search cannot give.
func noteThresholdScope(r *Result, setup *job.Setup, anyFound bool) {
	if rounded := slices.ContainsFunc(setup.LayoutModels(), func(m se.Model) bool { return m.Quantizes() }); rounded || setup.MayStall() {
		r.note(runningNote(rounded))
		r.note("That finds only the jumps of 3 dB or more from the uninformed start, each to the uncertainty given.")
	}
	if anyFound && slices.ContainsFunc(setup.LayoutModels(), func(m se.Model) bool { return m.Width() > 1 && !m.Quantizes() }) {
		r.note("With unequal gains the groups can jump one after another. algorithmic is the last jump, beyond which both starts reach the same point.")
		r.note("The other thresholds compare only the points that those two starts reach.")
	}
	switch {
	case !anyFound || setup.Pools() || setup.HasMinimizer():
	case len(setup.Axes) > 1 && slices.ContainsFunc(setup.LayoutModels(), func(m se.Model) bool { return m.Pools() }):
		r.note("Where the nodes do not solve the pooled Bayes-optimal problem, there is no information threshold.")
	default:
		r.note("There is no information threshold, since the nodes do not solve the pooled Bayes-optimal problem.")
	}
}

// unsearchedRanges keeps a reader from taking a range without fixed points for one without transitions.
const unsearchedRanges = "Where it does not settle, the estimator may still have a transition that this search cannot see."

// reportRanges names the ranges. It says that there is no transition only if the
// search has seen the whole interval.
func (t transitions) reportRanges(r *Result) {
	summary := thresholdSummary{Ranges: []rangeSummary{}}
	resolved := true
	for _, span := range t.Ranges {
		summary.Ranges = append(summary.Ranges, summarizeRange(span))
		if span.Behaviour == fixedpoint.Unresolved {
			resolved = false
			r.warn(t.sentence(span))
		} else {
			r.note(t.sentence(span))
		}
	}
	summarize(r, summary)
	switch {
	case len(t.Thresholds) > 0 || !resolved:
	case len(t.Ranges) > 0 && t.Model.HasMinimizer():
	case len(t.Ranges) > 0:
		r.notef("No transition was found for %s from %g to %g where the recursion settles.", t.Axis.Name, t.Lo, t.Hi)
		r.note(unsearchedRanges)
	default:
		r.notef("There is no transition for %s from %g to %g: the MSE changes smoothly.", t.Axis.Name, t.Lo, t.Hi)
	}
}

// sentence says what happens in a range.
func (t transitions) sentence(span fixedpoint.Range) string {
	return rangeSentence("For "+t.Axis.Name, span)
}

// rangeSentence is that sentence with an opening that ends in the parameter's name.
func rangeSentence(opening string, span fixedpoint.Range) string {
	place := fmt.Sprintf("%s from %.4g to %.4g", opening, span.Lo, span.Hi)
	if span.Behaviour == fixedpoint.Unresolved {
		return place + " the fixed points could not be resolved, so that range may hide thresholds."
	}
	if lack := lackOfMinimizer(span.Behaviour); lack != "" {
		return place + " " + lack + "."
	}
	return fmt.Sprintf("%s the recursion %v.", place, span.Behaviour)
}

func easierSide(t fixedpoint.Threshold) string {
	if t.EasierAbove {
		return "above"
	}
	return "below"
}

func thresholdCells(t fixedpoint.Threshold) []table.Value {
	return []table.Value{table.String(t.Kind.String()), table.Float(t.Value), table.String(easierSide(t)), table.Float(t.Uncertainty)}
}

func (t transitions) rows(yield func([]table.Value) bool) {
	for _, found := range t.Thresholds {
		if !yield(thresholdCells(found)) {
			return
		}
	}
}

// shownValue gives a threshold to the digits that are certain, and with its uncertainty if those are few.
func shownValue(t fixedpoint.Threshold) string {
	const mostDigits, coarse = 8, 1e-4
	if t.Uncertainty > coarse*math.Abs(t.Value) {
		return fmt.Sprintf("%.4g ± %.1g", t.Value, t.Uncertainty)
	}
	lastPlace := math.Ceil(math.Log10(t.Uncertainty))
	digits := math.Floor(math.Log10(math.Abs(t.Value))) - lastPlace + 1
	return strconv.FormatFloat(t.Value, 'g', int(min(digits, mostDigits)), 64)
}

func (t transitions) table() table.View {
	view := table.View{Columns: []string{"kind", t.Axis.Name, "easier", "what happens there"}}
	for _, found := range t.Thresholds {
		view.Add(found.Kind.String(), shownValue(found), easierSide(found), thresholdEvent(&t.Setup, found.Kind))
	}
	return view
}
