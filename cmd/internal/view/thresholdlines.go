package view

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
)

type thresholdLines struct{ *job.ThresholdLines }

// ThresholdLines presents the transitions in one parameter at each value of another.
func ThresholdLines(result *job.ThresholdLines) *Result {
	l := thresholdLines{result}
	r := newResult(&l.Setup)
	l.reportRanges(r)
	l.noteSmoothSections(r)
	noteThresholdScope(r, &l.Setup, slices.ContainsFunc(l.Sections, func(s phase.Section) bool { return len(s.Thresholds) > 0 }))
	r.Schema = ThresholdSchema(l.Scenario)
	r.Rows = l.rows
	r.Table = l.table
	r.Figure = l.figure
	return r
}

func (l thresholdLines) place(s phase.Section) string {
	return l.Across.Name + " = " + l.Across.Text(s.Y)
}

// mostRangeNotes is the most ranges that get a sentence each, unless they may hide thresholds.
const mostRangeNotes = 12

func (l thresholdLines) reportRanges(r *Result) {
	summary := thresholdSummary{Ranges: []rangeSummary{}}
	var untold []string // the places of the ranges that get none
	told := 0
	for _, s := range l.Sections {
		for _, span := range s.Ranges {
			entry := summarizeRange(span)
			entry.At = l.summaryValue(s.Y)
			summary.Ranges = append(summary.Ranges, entry)
			sentence := rangeSentence("At "+l.place(s)+", for "+l.Along.Name, span)
			switch {
			case s.Err != nil:
				r.warn(fmt.Sprintf("%s The search failed %v.", sentence, s.Err))
			case span.Behaviour == fixedpoint.Unresolved:
				r.warn(sentence)
			case lackOfMinimizer(span.Behaviour) != "" && len(s.Thresholds) > 0: // its threshold says as much
			case told < mostRangeNotes:
				r.note(sentence)
				told++
			default:
				untold = append(untold, l.Across.Text(s.Y))
			}
		}
	}
	if untold != nil {
		r.notef("The recursion also reaches no fixed point in some range at %s = %s; JSON has every range.",
			l.Across.Name, strings.Join(slices.Compact(untold), ", "))
	}
	if !l.HasMinimizer() && slices.ContainsFunc(l.Sections, func(s phase.Section) bool { return len(s.Thresholds) == 0 && len(s.Ranges) > 0 }) {
		r.note("At the values without a row, no transition was found where the recursion settles.")
		r.note(unsearchedRanges)
	}
	if len(summary.Ranges) > 0 {
		r.noteMissingLasso(&l.Setup)
	}
	summarize(r, summary)
}

// summaryValue returns a value of the second parameter as JSON can hold it.
func (l thresholdLines) summaryValue(value float64) any {
	if l.Across.Names != nil || math.IsInf(value, 0) {
		return l.Across.Text(value)
	}
	return value
}

// noteSmoothSections names the values that have no rows because nothing happens there.
func (l thresholdLines) noteSmoothSections(r *Result) {
	isSmooth := func(s phase.Section) bool { return len(s.Thresholds) == 0 && len(s.Ranges) == 0 }
	const shortestRun = 3 // that is named by its ends
	var places []string
	for first := 0; first < len(l.Sections); first++ {
		if !isSmooth(l.Sections[first]) {
			continue
		}
		end := first
		for !l.Across.Listed && end < len(l.Sections) && isSmooth(l.Sections[end]) {
			end++
		}
		place := l.Across.Text(l.Sections[first].Y)
		if end-first >= shortestRun {
			first = end - 1
			place += " to " + l.Across.Text(l.Sections[first].Y)
		}
		places = append(places, place)
	}
	if places != nil {
		r.notef("There is no transition for %s from %g to %g at %s = %s.", l.Along.Name, l.Along.Values[0], l.Along.Values[1], l.Across.Name, strings.Join(places, ", "))
	}
}

func (l thresholdLines) rows(yield func([]table.Value) bool) {
	for _, s := range l.Sections {
		for _, found := range s.Thresholds {
			if !yield(append([]table.Value{axisCell(l.Across, s.Y)}, thresholdCells(found)...)) {
				return
			}
		}
	}
}

// table has a row for each value, and a column for each kind that occurs.
func (l thresholdLines) table() table.View {
	view := table.View{Columns: []string{l.Across.Name}}
	var kinds []fixedpoint.Kind
	for _, line := range l.Lines() {
		if !slices.Contains(kinds, line.Kind) {
			kinds = append(kinds, line.Kind)
			view.Columns = append(view.Columns, line.Kind.String())
		}
	}
	if kinds == nil {
		return view
	}
	shown := sample(len(l.Sections)-1, job.ListedCells)
	for _, i := range shown {
		row := []string{l.Across.Text(l.Sections[i].Y)}
		for _, kind := range kinds {
			row = append(row, thresholdsOfKind(l.Sections[i], kind))
		}
		view.Add(row...)
	}
	view.Legend = fmt.Sprintf("The table has the thresholds in %s at each value of %s.", l.Along.Name, l.Across.Name)
	if len(shown) < len(l.Sections) {
		view.Say(fmt.Sprintf("%d of the %s are shown. -o FILE.csv has every row.", len(shown), words.Count(len(l.Sections), "value")))
	}
	return view
}

func thresholdsOfKind(s phase.Section, kind fixedpoint.Kind) string {
	var texts []string
	for _, found := range s.Thresholds {
		if found.Kind == kind {
			texts = append(texts, shownValue(found))
		}
	}
	if s.Incomplete() != nil {
		texts = append(texts, "unresolved")
	}
	return orNone(strings.Join(texts, ", "), texts != nil)
}

func (l thresholdLines) figure(ctx context.Context) (*chart.Figure, error) {
	plane := plane{along: plotAxis{Axis: l.Along}, across: sortAxis(l.Across, 1, 1)}
	panel := chart.Panel{X: plane.along.chart(), Y: plane.across.chart(), Caption: plane.across.caption()}
	// The axes span all that was searched.
	extent := chart.Series{Style: chart.Hidden}
	for _, y := range plane.across.places() {
		extent.X = append(extent.X, l.Along.Values...)
		extent.Y = append(extent.Y, y, y)
	}
	panel.Series = append(l.rangeBands(plane), extent)
	lines := l.Lines()
	if lines == nil {
		panel.Caption += " No threshold was found."
	}
	for _, b := range lines {
		line := plane.line(thresholdKinds[b.Kind].line, b)
		line.Y = withoutInfinity(line.Y)
		panel.Series = append(panel.Series, line)
	}
	regions, err := l.Regions(ctx)
	panel.Labels = plane.labels(regions)
	return &chart.Figure{Title: describe(l.Scenario), Panels: []chart.Panel{panel}}, err
}

// withoutInfinity turns each infinite value into a gap.
func withoutInfinity(values []float64) []float64 {
	for i, value := range values {
		if math.IsInf(value, 0) {
			values[i] = math.NaN()
		}
	}
	return values
}

// rangeBands returns a band for each range that has no fixed point, or may hide thresholds.
func (l thresholdLines) rangeBands(plane plane) (bands []chart.Series) {
	for _, s := range l.Sections {
		for _, span := range s.Ranges {
			band := chart.Series{Name: "no fixed point is reached", Style: chart.Band, Colour: chart.Grey}
			if lackOfMinimizer(span.Behaviour) != "" {
				band.Name = "no single minimizer"
			}
			if span.Behaviour == fixedpoint.Unresolved {
				band = chart.Series{Name: "unresolved", Style: chart.DashDotDot, Colour: chart.Grey}
			}
			band.X, band.Y = plane.points([]float64{span.Lo, span.Hi}, []float64{s.Y, s.Y})
			bands = append(bands, band)
		}
	}
	return bands
}
