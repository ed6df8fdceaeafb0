package view

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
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
	fixedpoint.Weak:        {event: "the uninformative fixed point turns unstable", line: chart.Series{Name: "weak", Colour: 1, Style: chart.Dashed}},
	fixedpoint.Spinodal:    {event: "a fixed point of low MSE appears", line: chart.Series{Name: "spinodal", Colour: chart.Black, Style: chart.Dotted}},
	fixedpoint.Information: {event: "it becomes the optimum", line: chart.Series{Name: "information", Colour: chart.Black, Style: chart.Dashed}},
	fixedpoint.Algorithmic: {event: "the recursion starts to reach it", line: chart.Series{Name: "algorithmic", Colour: chart.Black}},
}

// A rangeSummary is a range in which the recursion has no limit, or the search cannot tell.
type rangeSummary struct {
	Behaviour string  `json:"behaviour"`
	From      float64 `json:"from"`
	To        float64 `json:"to"`
}

type thresholdSummary struct {
	Ranges []rangeSummary `json:"ranges"`
}

// Threshold presents the transitions in a parameter.
func Threshold(result *job.Transitions) *Result {
	t := transitions{result}
	r := newResult(&t.Setup)
	t.reportRanges(r)
	if t.Model.MayStall() {
		r.note(plainNote + " That finds only the jumps of 3 dB or more from the uninformed start, each to the uncertainty given.")
	}
	if len(t.Thresholds) > 0 && !t.Model.Pools() {
		r.note("There is no replica potential here, and so no information threshold: that belongs to the pooled Bayes-optimal problem.")
	}
	r.Columns = []string{"kind", "value", "easier", "uncertainty"}
	r.Rows = t.rows
	r.Table = t.table
	r.Figure = t.figure
	return r
}

// reportRanges names the ranges. It says that there is no transition only if the
// search has seen the whole interval.
func (t transitions) reportRanges(r *Result) {
	summary := thresholdSummary{Ranges: []rangeSummary{}}
	resolved := true
	for _, span := range t.Ranges {
		summary.Ranges = append(summary.Ranges, rangeSummary{Behaviour: behaviourValues[span.Behaviour], From: span.Lo, To: span.Hi})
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
	case len(t.Ranges) > 0:
		r.notef("There is no transition elsewhere for %s from %g to %g.", t.Axis.Name, t.Lo, t.Hi)
	default:
		r.notef("There is no transition for %s from %g to %g: the MSE changes smoothly.", t.Axis.Name, t.Lo, t.Hi)
	}
}

// sentence says what happens in a range.
func (t transitions) sentence(span fixedpoint.Range) string {
	place := fmt.Sprintf("For %s from %.4g to %.4g", t.Axis.Name, span.Lo, span.Hi)
	if span.Behaviour == fixedpoint.Unresolved {
		return place + " the fixed points could not be resolved, so that range may hide thresholds."
	}
	return fmt.Sprintf("%s the recursion %v.", place, span.Behaviour)
}

func easierSide(t fixedpoint.Threshold) string {
	if t.EasierAbove {
		return "above"
	}
	return "below"
}

func (t transitions) rows(yield func([]table.Value) bool) {
	for _, found := range t.Thresholds {
		if !yield([]table.Value{table.String(found.Kind.String()), table.Float(found.Value), table.String(easierSide(found)), table.Float(found.Uncertainty)}) {
			return
		}
	}
}

// shownValue gives a threshold's uncertainty too, where that would show in its digits.
func shownValue(t fixedpoint.Threshold) string {
	const digits, coarse = 8, 1e-4
	if t.Uncertainty > coarse*math.Abs(t.Value) {
		return fmt.Sprintf("%.4g ± %.1g", t.Value, t.Uncertainty)
	}
	return strconv.FormatFloat(t.Value, 'g', digits, 64)
}

func (t transitions) table() table.View {
	view := table.View{Columns: []string{"kind", t.Axis.Name, "easier", "what happens there"}}
	for _, found := range t.Thresholds {
		view.Add(found.Kind.String(), shownValue(found), easierSide(found), thresholdKinds[found.Kind].event)
	}
	return view
}

// branchFloorDB is where the scale of the branches ends.
const branchFloorDB = -200

func (t transitions) figure(ctx context.Context) (*chart.Figure, error) {
	points, err := t.Branches(ctx)
	if err != nil {
		return nil, err
	}
	figure := &chart.Figure{Title: describe(t.Scenario)}
	stable := chart.Series{Name: "stable", Style: chart.Dots}
	unstable := chart.Series{Name: "unstable", Style: chart.Dots, Colour: 4}
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		y := se.Decibels(p.MSE)
		if y < branchFloorDB {
			figure.Caption = "Fixed points below −200 dB, exact recovery among them, are off the scale."
			continue
		}
		series := &unstable
		if p.Stable {
			series = &stable
		}
		series.X = append(series.X, p.Value)
		series.Y = append(series.Y, y)
		low, high = min(low, y), max(high, y)
	}
	panel := chart.Panel{X: chart.Axis{Label: t.Axis.Label}, Y: chart.Axis{Label: "MSE at a fixed point (dB)"}, Series: []chart.Series{stable, unstable}}
	for _, found := range t.Thresholds {
		line := thresholdKinds[found.Kind].line
		line.X = []float64{found.Value, found.Value}
		line.Y = []float64{low, high}
		panel.Series = append(panel.Series, line)
	}
	figure.Panels = []chart.Panel{panel}
	for _, span := range t.Ranges {
		figure.Caption = strings.TrimSpace(figure.Caption + " " + t.sentence(span))
	}
	return figure, nil
}
