package view

import (
	"fmt"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
)

type validation struct {
	*job.Validation
	names  nodeNames
	rates  rates
	groups groups
	scores scores
	last   int // iteration
}

// runAccuracy is the relative error of what seeded runs measure. Their rounding depends on the processor, and grows with the iterations.
const runAccuracy = 1e-6

// ValidateSchema describes the rows of real runs beside the prediction.
func ValidateSchema(c *scenario.Scenario) table.Schema {
	rates := rates{c.Detector()}
	schema := newSchema("n", "t", "node")
	columns := []string{
		"n", "t", "node", "mse_se", "mse_mean", "mse_stderr", "mse_median", "diverged", "gap_db", "verdict", "damping", "gaussian",
		"inner_variance_se", "inner_variance", "inner_kurtosis", "outer_variance_se", "outer_variance", "outer_kurtosis",
	}
	if c.Settings.Covariance.Value() {
		columns = append(columns, "tau", "sigma_se", "sigma_mean", "sigma_stderr", "cov_se", "cov_mean", "cov_stderr")
		schema.Keys = append(schema.Keys, "tau")
	}
	schema.Columns = append(namesIn(c.Settings).columns(columns...), "allowance_db")
	schema.Columns = append(schema.Columns, rates.columns("_se", "_mean", "_stderr", "_verdict")...)
	schema.Columns = append(schema.Columns, scoresOf(c).columns("_se", "_mean", "_stderr", "_verdict")...)
	for _, across := range c.Axes {
		if name := addAxis(&schema, across); !slices.Contains(schema.Columns, name) {
			schema.Columns = append(schema.Columns, name)
		}
	}
	verdicts := slices.Concat(rates.columns("_verdict"), scoresOf(c).columns("_verdict"), []string{"verdict"})
	for _, name := range verdicts {
		schema.Words[name] = wordsOf(validate.Agrees, validate.Inconclusive, validate.Differs)
	}
	schema.Commentary = slices.Concat(verdicts, []string{"allowance_db", "gaussian"})
	schema.Hint = rates.hint()
	schema.Accuracy = runAccuracy
	return withGroups(c, schema, "node")
}

// Validate presents real runs beside the prediction.
func Validate(result *job.Validation) *Result {
	v := validation{Validation: result, names: namesIn(result.Settings), rates: rates{result.Detector()}, last: result.Settings.Iterations()}
	v.groups = groups{&v.Setup}
	v.scores = scoresOf(v.Scenario)
	if v.minimized() {
		v.last = 0
	}
	r := newResult(&v.Setup)
	v.judge(r)
	r.Schema = ValidateSchema(v.Scenario)
	r.Rows = v.rows
	r.Table = v.table
	r.Figure = v.figure
	return r
}

// varies reports whether the experiment is repeated across a parameter.
func (v validation) varies() bool { return len(v.Axes) > 0 }

// value returns that parameter's in a report.
func (v validation) value(report *validate.Report) float64 {
	return v.Axes[0].Values[slices.Index(v.Reports, report)/len(v.Settings.N.Values)]
}

// place names a report's experiment, as in "snr-db = 10, N = 1000".
func (v validation) place(report *validate.Report) string {
	if v.varies() {
		return fmt.Sprintf("%s = %s, N = %d", v.Axes[0].Name, words.Short(v.value(report)), report.N)
	}
	return fmt.Sprintf("N = %d", report.N)
}

func standardError(report *validate.Report, c validate.Comparison) table.Value {
	return table.Float(c.StdErr).If(report.Trials > 1)
}

// hasAllowance reports whether a comparison is judged by its gap.
func hasAllowance(c validate.Comparison) bool { return c.Judged && !c.BelowFloor() && !c.Unbounded() }

// row returns that of group c at node l in iteration t, with any cells of a covariance.
func (v validation) row(report *validate.Report, t, l, c int, covariance ...table.Value) []table.Value {
	r := groupRow(report, t, l, c)
	cells := append(keyed(c, table.Int(report.N), table.Int(t), table.Int(l+1)),
		table.Float(r.MSE.Predicted), table.Float(r.MSE.Mean), standardError(report, r.MSE), table.Float(r.Median),
		table.Int(r.Diverged), table.Float(r.MSE.GapDB()), table.String(r.MSE.Verdict().String()), table.Float(report.Damping),
		table.Bool(r.Gaussian()).If(r.InnerVariance.Judged))
	measured := !report.TrueSize && (c == wholeSignal || report.Groups == nil)
	for _, x := range []float64{r.InnerVariance.Predicted, r.InnerVariance.Mean, r.InnerKurtosis.Mean, r.OuterVariance.Predicted, r.OuterVariance.Mean, r.OuterKurtosis.Mean} {
		cells = append(cells, table.Float(x).If(measured))
	}
	cells = v.names.row(l, append(cells, covariance...)...)
	cells = append(cells, table.Float(r.MSE.AllowanceDB()).If(hasAllowance(r.MSE)))
	for i := 0; v.rates.wanted() && i < len(r.Rates); i++ {
		rate := r.Rates[i]
		cells = append(cells, table.Float(rate.Predicted).If(rate.Counted), table.Float(rate.Mean).If(rate.Counted),
			standardError(report, rate).If(rate.Counted), table.String(rate.Verdict().String()))
	}
	cells = v.scores.appendComparisons(cells, report, r.Scores)
	if v.varies() && !v.Varies("damping") { // which has its column already
		cells = append(cells, table.Float(v.value(report)))
	}
	return cells
}

func (v validation) rows(yield func([]table.Value) bool) {
	for _, report := range v.Reports {
		for _, p := range report.Pairs {
			row := v.row(report, p.T, p.Node, wholeSignal, table.Int(p.Tau),
				table.Float(p.Sigma.Predicted), table.Float(p.Sigma.Mean), standardError(report, p.Sigma),
				table.Float(p.Error.Predicted), table.Float(p.Error.Mean), standardError(report, p.Error))
			if !yield(row) {
				return
			}
		}
		if report.Pairs != nil {
			continue
		}
		for t, rows := range report.Rows {
			for l := range rows {
				for c := range v.groups.upTo(v.groupsIn(report)) {
					if !yield(v.row(report, t, l, c)) {
						return
					}
				}
			}
		}
	}
}

// errorDB is the standard error of a mean, in dB.
func errorDB(c validate.Comparison, trials int) string {
	return orNone(words.Fixed(se.Decibels(1+c.StdErr/c.Mean), 3), trials > 1 && c.Mean > 0)
}

// fewestIterations is the least that the short table shows for each N.
const fewestIterations = 5

func (v validation) table() table.View {
	if v.minimized() {
		return v.minimizerTable()
	}
	if v.ByGroup() && len(v.Reports) == 1 {
		return v.groups.table(v.outcomes(v.Reports[0])...)
	}
	view := table.View{Columns: []string{"N", "t", "predicted", "mean", "± error", "median", "gap", "allowance", "verdict", "diverged"}}
	iterations := sample(v.last, max(tableIterations/len(v.Reports), fewestIterations))
	if v.varies() {
		view.Columns[1], iterations = v.Axes[0].Name, []int{v.last}
	}
	if v.rates.wanted() {
		label := v.rates.label(v.rates.headline())
		view.Columns = append(view.Columns, label+" predicted", "measured")
	}
	if v.HasTestError() {
		view.Columns = append(view.Columns, testErrorScore.heading+" predicted", "measured")
	}
	for _, report := range v.Reports {
		for _, t := range iterations {
			worst := report.Worst(t)
			mse := worst.MSE
			row := []string{strconv.Itoa(report.N), strconv.Itoa(t), words.Decibels(mse.Predicted), words.Decibels(mse.Mean), errorDB(mse, report.Trials),
				words.Decibels(worst.Median), words.Fixed(mse.GapDB(), 3), orNone(words.Fixed(mse.AllowanceDB(), 3), hasAllowance(mse)),
				mse.Verdict().String(), strconv.Itoa(worst.Diverged)}
			if v.varies() {
				row[1] = words.Short(v.value(report))
			}
			if v.rates.wanted() {
				rate := worst.Rates[v.rates.headline()]
				row = append(row, orNone(rateText(rate.Predicted), rate.Counted), orNone(rateText(rate.Mean), rate.Counted))
			}
			if test := worst.Scores.TestError; v.HasTestError() {
				row = append(row, orNone(rateText(test.Predicted), test.Counted), orNone(rateText(test.Mean), test.Counted))
			}
			view.Add(row...)
		}
	}
	if v.AtTrueSize() && !v.varies() {
		view.Say("t = 1 is the end of each run.")
	}
	view.Legend = fmt.Sprintf("The table has the MSE in dB over %s, at the worst node. --format csv has every row.", words.Count(v.Settings.Trials.Value(), "trial"))
	return view
}

// worstPrediction returns the largest predicted MSE at each iteration.
func worstPrediction(report *validate.Report) func(t int) float64 {
	return func(t int) (worst float64) {
		for _, row := range report.Rows[t] {
			worst = max(worst, row.MSE.Predicted)
		}
		return worst
	}
}

// mostMarkers is about as many as fit along a plot.
const mostMarkers = 45

// runsName adds to a name how the runs were damped, and how many diverged.
func runsName(name string, report *validate.Report) string {
	if report.Damping < 1 {
		name += fmt.Sprintf(", χ = %g", report.Damping)
	}
	if report.Diverged() > 0 {
		name += fmt.Sprintf(" (%d diverged)", report.Diverged())
	}
	return name
}

// markers returns the runs of a report, with bars of one standard error.
func markers(name string, report *validate.Report, m *se.Model, along Abscissa) chart.Series {
	series := chart.Series{Name: runsName(name, report), Style: chart.Dots}
	iterations, xs := along.points(m, len(report.Rows)-1)
	for _, i := range sample(len(xs)-1, mostMarkers) {
		mse := report.Worst(iterations[i]).MSE
		series.X = append(series.X, xs[i])
		series.Y = append(series.Y, se.Decibels(mse.Mean))
		series.Low = append(series.Low, se.Decibels(mse.Mean-mse.StdErr))
		series.High = append(series.High, se.Decibels(mse.Mean+mse.StdErr))
	}
	return series
}

func runsCaption(trials int) string {
	return fmt.Sprintf("Lines are state evolution. Markers are means of %s, at the node whose mean is largest, with bars of one standard error. Crowded markers take turns.", words.Count(trials, "trial"))
}
