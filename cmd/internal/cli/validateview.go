package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
)

// present writes the reports, and turns them into an error if there is a tolerance.
func (v *validation) present() error {
	columns := []string{
		"n", "t", "node", "mse_se", "mse_mean", "mse_stderr", "mse_median", "diverged", "gap_db", "verdict", "damping", "gaussian",
		"inner_variance_se", "inner_variance", "inner_kurtosis", "outer_variance_se", "outer_variance", "outer_kurtosis",
	}
	if v.settings.Covariance.Value() {
		columns = append(columns, "tau", "sigma_se", "sigma_mean", "sigma_stderr", "cov_se", "cov_mean", "cov_stderr")
	}
	var failures []error
	for i, report := range v.reports {
		sentence, passed := v.verdict(report)
		if v.note(fmt.Sprintf("N = %d: %s", v.experiments[i].N, sentence)); !passed && v.tolerance.IsSet {
			failures = append(failures, fmt.Errorf("at N = %d the runs are not within --tolerance-db %g of the prediction", v.experiments[i].N, v.tolerance.Value))
		}
		if report.Damping < 1 {
			v.note("State evolution describes undamped runs. A damped one is judged at its last iteration alone, where mse_se is the fixed point.")
		}
		if report.Overlap > 0 {
			v.note("The runs were given the same start, made from the true signal. It stands in for a spectral method. Runs from so weak a start are fragile, and a larger --overlap or --n steadies them.")
		}
	}
	return cmp.Or(v.emit(result{columns: v.named(columns...), rows: v.rows, view: v.view, figure: v.figure}), errors.Join(failures...))
}

// largestGap returns the judged gap of greatest size, in dB. An MSE of 0 has none.
func largestGap(report *validate.Report) (gap float64) {
	for _, row := range slices.Concat(report.Rows...) {
		if g := row.MSE.GapDB(); row.MSE.Judged && math.Abs(g) > math.Abs(gap) && !math.IsInf(g, 0) {
			gap = g
		}
	}
	return gap
}

func (v *validation) verdict(report *validate.Report) (sentence string, passed bool) {
	allowance := "sampling error and finite-size bias"
	if passed = report.Agrees(); v.tolerance.IsSet {
		passed, allowance = report.Within(v.tolerance.Value), fmt.Sprintf("sampling error and %g dB", v.tolerance.Value)
	}
	either := func(ok bool, yes, no string) string {
		if ok {
			return yes
		}
		return no
	}
	sentence = fmt.Sprintf("the runs %s the prediction, allowing for %s. The largest gap is %s dB.",
		either(passed, "agree with", "differ from"), allowance, fixed(largestGap(report), 2))
	if diverged := report.Diverged(); diverged > 0 {
		sentence += fmt.Sprintf(" %d of %s diverged; try --damping 0.9.", diverged, count(report.Trials, "trial"))
	} else if !passed {
		sentence += " If N is too small for the limit, a larger --n shrinks the gap."
	}
	if v.settings.Damping.Value().Best {
		sentence += fmt.Sprintf(" The best damping is %g.", report.Damping)
	}
	if report.Damping == 1 {
		sentence += fmt.Sprintf(" The denoisers' inputs %s Gaussian with the predicted variances (Theorem 1).", either(report.Gaussian(), "are", "are not"))
		if report.Pairs != nil {
			sentence += fmt.Sprintf(" The covariances %s the integrals.", either(report.CovariancesAgree(), "agree with", "differ from"))
		}
	}
	return sentence, passed
}

func (v *validation) agrees(c validate.Comparison) table.Value {
	if agrees := c.Agrees(); v.tolerance.IsSet && c.Within(v.tolerance.Value) || !v.tolerance.IsSet && agrees {
		return table.String("agrees").If(c.Judged)
	}
	return table.String("differs")
}

func (v *validation) rows(yield func([]table.Value) bool) {
	for i, report := range v.reports {
		stdErr := func(c validate.Comparison) table.Value { return table.Float(c.StdErr).If(report.Trials > 1) }
		cells := func(t, l int) []table.Value {
			r := report.Rows[t][l]
			return []table.Value{
				table.Int(v.experiments[i].N), table.Int(t), table.Int(l + 1), table.Float(r.MSE.Predicted), table.Float(r.MSE.Mean), stdErr(r.MSE),
				table.Float(r.Median), table.Int(r.Diverged), table.Float(r.MSE.GapDB()), v.agrees(r.MSE), table.Float(report.Damping),
				table.Bool(r.Gaussian()).If(r.InnerVariance.Judged),
				table.Float(r.InnerVariance.Predicted), table.Float(r.InnerVariance.Mean), table.Float(r.InnerKurtosis.Mean),
				table.Float(r.OuterVariance.Predicted), table.Float(r.OuterVariance.Mean), table.Float(r.OuterKurtosis.Mean),
			}
		}
		for _, p := range report.Pairs {
			if !yield(v.withName(p.Node, append(cells(p.T, p.Node), table.Int(p.Tau), table.Float(p.Sigma.Predicted), table.Float(p.Sigma.Mean), stdErr(p.Sigma),
				table.Float(p.Error.Predicted), table.Float(p.Error.Mean), stdErr(p.Error))...)) {
				return
			}
		}
		for t := 0; t < len(report.Rows) && report.Pairs == nil; t++ {
			for l := range report.Rows[t] {
				if !yield(v.withName(l, cells(t, l)...)) {
					return
				}
			}
		}
	}
}

// errorDB is the standard error of a mean, in dB.
func errorDB(c validate.Comparison, trials int) string {
	if trials < 2 || c.Mean == 0 {
		return "none"
	}
	return fixed(se.Decibels(1+c.StdErr/c.Mean), 3)
}

func (v *validation) view() table.View {
	view := table.View{Columns: []string{"N", "t", "predicted", "mean", "± error", "median", "gap", "diverged"}}
	for i, report := range v.reports {
		for _, t := range sample(v.iterations(), max(16/len(v.reports), 5)) {
			r := report.Worst(t)
			view.Add(strconv.Itoa(v.experiments[i].N), strconv.Itoa(t), decibels(r.MSE.Predicted), decibels(r.MSE.Mean),
				errorDB(r.MSE, report.Trials), decibels(r.Median), fixed(r.MSE.GapDB(), 3), strconv.Itoa(r.Diverged))
		}
	}
	view.Say(fmt.Sprintf("The MSE in dB over %s, at the node whose mean is largest. --format csv has every row.", count(v.settings.Trials.Value(), "trial")))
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

// markers returns the runs of a report, with bars of one standard error.
func markers(report *validate.Report, m *se.Model, along abscissa) chart.Series {
	series := chart.Series{Style: chart.Dots}
	iterations, xs := along.points(m, len(report.Rows)-1)
	for _, i := range sample(len(xs)-1, 45) {
		mse := report.Worst(iterations[i]).MSE
		series.X, series.Y = append(series.X, xs[i]), append(series.Y, se.Decibels(mse.Mean))
		series.Low, series.High = append(series.Low, se.Decibels(mse.Mean-mse.StdErr)), append(series.High, se.Decibels(mse.Mean+mse.StdErr))
	}
	return series
}

func runsCaption(trials int) string {
	return fmt.Sprintf("Lines are state evolution. Markers are means of %s, at the node whose mean is largest, with bars of one standard error.", count(trials, "trial"))
}

func (v *validation) figure() (*chart.Figure, error) {
	m := &v.experiments[0].Model
	theory := byIteration.curve(m, v.iterations(), worstPrediction(v.reports[len(v.reports)-1]))
	theory.Name, theory.Colour = "state evolution", chart.Black
	panel := chart.Panel{X: byIteration.axis(), Y: chart.Axis{Label: "largest MSE (dB)"}, Series: []chart.Series{theory}}
	for i, report := range v.reports {
		series := markers(report, m, byIteration)
		if series.Name, series.Colour = fmt.Sprintf("N = %d", v.experiments[i].N), i; report.Damping < 1 {
			series.Name += fmt.Sprintf(", χ = %g", report.Damping)
		}
		if report.Diverged() > 0 {
			series.Name += fmt.Sprintf(" (%d diverged)", report.Diverged())
		}
		panel.Series = append(panel.Series, series)
	}
	return &chart.Figure{Title: v.describe(), Caption: runsCaption(v.settings.Trials.Value()), Panels: []chart.Panel{panel}}, nil
}
