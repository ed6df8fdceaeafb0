package view

import (
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
)

// A score is one column of [se.Scores].
type score struct {
	column, heading string
	of              func(se.Scores) float64
	measured        func(validate.Scores) validate.Comparison
	text            func(float64) string
}

var (
	biasScore = score{
		column: "bias", heading: "bias", text: words.Short,
		of: func(s se.Scores) float64 { return s.Bias }, measured: func(s validate.Scores) validate.Comparison { return s.Bias },
	}
	spreadScore = score{
		column: "spread", heading: "spread", text: words.Short,
		of: func(s se.Scores) float64 { return s.Spread }, measured: func(s validate.Scores) validate.Comparison { return s.Spread },
	}
	testErrorScore = score{
		column: "test_error", heading: "test error", text: rateText,
		of: func(s se.Scores) float64 { return s.TestError }, measured: func(s validate.Scores) validate.Comparison { return s.TestError },
	}
)

// scores presents those that a scenario has. With none, it adds nothing.
type scores []score

func scoresOf(c *scenario.Scenario) (shown scores) {
	if c.Settings.Convex() {
		shown = append(shown, biasScore, spreadScore)
	}
	if c.HasTestError() {
		shown = append(shown, testErrorScore)
	}
	return shown
}

// columns returns the name of each score with each of the suffixes.
func (shown scores) columns(suffixes ...string) (columns []string) {
	for _, s := range shown {
		for _, suffix := range suffixes {
			columns = append(columns, s.column+suffix)
		}
	}
	return columns
}

// appendCells appends the scores, which are empty unless they are known.
func (shown scores) appendCells(row []table.Value, values se.Scores, known bool) []table.Value {
	for _, s := range shown {
		row = append(row, table.Float(s.of(values)).If(known))
	}
	return row
}

// appendComparisons appends each score's prediction, mean, standard error and verdict.
func (shown scores) appendComparisons(row []table.Value, report *validate.Report, measured validate.Scores) []table.Value {
	for _, s := range shown {
		c := s.measured(measured)
		row = append(row, table.Float(c.Predicted).If(c.Counted), table.Float(c.Mean).If(c.Counted),
			standardError(report, c).If(c.Counted), table.String(c.Verdict().String()))
	}
	return row
}

// headings returns the short table's columns.
func (shown scores) headings() (headings []string) {
	for _, s := range shown {
		headings = append(headings, s.heading)
	}
	return headings
}

// texts returns the short table's cells.
func (shown scores) texts(values se.Scores, known bool) (texts []string) {
	for _, s := range shown {
		texts = append(texts, orNone(s.text(s.of(values)), known && !math.IsNaN(s.of(values))))
	}
	return texts
}

// worstScores returns the scores of the node with the largest MSE, with the largest test error of any node.
func worstScores(states []se.State, nodes []se.Scores) se.Scores {
	mse := se.WorstMSE(states)
	worst := nodes[slices.IndexFunc(states, func(s se.State) bool { return s.MSE == mse })]
	for _, node := range nodes {
		if node.TestError > worst.TestError || math.IsNaN(worst.TestError) {
			worst.TestError = node.TestError
		}
	}
	return worst
}
