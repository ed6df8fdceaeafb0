package view

import (
	"fmt"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/validate"
)

// This file has what the commands say of a loss and a penalty, and of the lasso denoiser beside them.

// noteObjective says where the nodes do not minimize what the user may think they do.
func (r *Result) noteObjective(setup *job.Setup) {
	if !setup.Settings.Convex() && !setup.UsesLasso() {
		return
	}
	for _, m := range setup.LayoutModels() {
		switch {
		case setup.UsesLasso() && !m.Linear():
			r.note("With this channel the result is no minimizer, since the outer denoiser is a posterior mean.")
			r.notePenaltyCommand(setup)
		case !m.Convex() || m.MinimizesSum() || setup.Settings.EveryProtocol:
		case m.HasMinimizer():
			r.notef("Under %v, unequal nodes minimize a sum in which each node's loss has another weight; --protocol weighted minimizes the plain sum.", m.Protocol)
		default:
			r.notef("Under %v each node ends with its own estimate, which is not the minimizer; --protocol weighted reaches that.", m.Protocol)
		}
	}
}

// noteMissingLasso points from a lasso denoiser whose iteration has no limit to the minimizer, which exists all the same.
func (r *Result) noteMissingLasso(setup *job.Setup) {
	if setup.UsesLasso() {
		r.note("The lasso denoiser describes an iteration. The minimizer exists even where that has no limit.")
		r.notePenaltyCommand(setup)
	}
}

func (r *Result) notePenaltyCommand(setup *job.Setup) {
	r.note("This describes the minimizer:")
	r.note("  " + setup.PenaltyCommand(&setup.Model))
}

// lackOfMinimizer says why a loss and a penalty have no fixed point. It is empty for any other behaviour.
func lackOfMinimizer(behaviour fixedpoint.Behaviour) string {
	switch behaviour {
	case fixedpoint.LacksMinimizer:
		return "there is no minimizer, since the estimate grows without bound"
	case fixedpoint.HasManyMinimizers:
		return "the minimizer is not unique"
	}
	return ""
}

// whyNoMinimizer is the failure of a model that has no single minimizer, with what to do about it.
func (l landscape) whyNoMinimizer() error {
	remedy := "a ridge penalty with a lambda above 0 always has one"
	if l.Behaviour == fixedpoint.HasManyMinimizers && !l.Settings.Penalty.Info().IsSet() {
		remedy = "--penalty ridge:lambda=0 picks the one of least norm"
	}
	return fmt.Errorf("%s; %s, and 'dgamp threshold' finds where that changes", lackOfMinimizer(l.Behaviour), remedy)
}

// describeMinimizer says what the one fixed point of a loss and a penalty is.
func (l landscape) describeMinimizer(view *table.View) {
	minimizer, exists := l.Reached()
	if !exists {
		return
	}
	view.Say(fmt.Sprintf("The minimizer has an MSE of %s.", words.InDB(minimizer.MSE)))
	if !minimizer.Stable {
		view.Say("The undamped iteration is unstable there, so a run needs damping to reach it.")
	}
}

// minimizerSweepSummary takes the place of a [sweepSummary] under a loss, which has no phases.
type minimizerSweepSummary struct {
	Cells int `json:"cells"`
	// NoMinimizer counts the cells without a single minimizer, and Failed the others that lack a value.
	NoMinimizer int `json:"no_minimizer"`
	Failed      int `json:"failed"`
}

func minimizerCounts(total int, summary *job.SweepSummary) string {
	if summary.NoMinimizer == 0 {
		return words.Count(total, "cell") + "."
	}
	return fmt.Sprintf("%s. There is no single minimizer in %d of them.", words.Count(total, "cell"), summary.NoMinimizer)
}

// thresholdEvent says what happens at a threshold.
func thresholdEvent(setup *job.Setup, kind fixedpoint.Kind) string {
	if kind == fixedpoint.Algorithmic && setup.Model.HasMinimizer() {
		return "the minimizer becomes the signal itself"
	}
	return thresholdKinds[kind].event
}

// optimalitySentence says how well the trials' minimizers were found.
func optimalitySentence(report *validate.Report) string {
	if diverged := report.Diverged(); diverged > 0 {
		return fmt.Sprintf("%d of %s had no single minimizer that met the optimality conditions, and count as diverged; near the existence threshold a larger --n helps.",
			diverged, words.Count(report.Trials, "trial"))
	}
	return fmt.Sprintf("Each trial's minimizer meets the optimality conditions to %.0e, relative to their terms.", roundedUp(report.Residual))
}

// roundedUp rounds a bound up to one significant digit.
func roundedUp(x float64) float64 {
	if x == 0 {
		return 0
	}
	return roundUp(x)
}

// minimized reports whether the trials solved for a minimizer, and so have no iterations.
func (v validation) minimized() bool {
	return !slices.ContainsFunc(v.Reports, func(r *validate.Report) bool { return !r.Minimized })
}

// minimizerTable has a row for each experiment.
func (v validation) minimizerTable() table.View {
	view := table.View{Columns: []string{"N", "predicted", "mean", "± error", "gap", "allowance", "verdict"}}
	if v.varies() {
		view.Columns = slices.Insert(view.Columns, 0, v.Axes[0].Name)
	}
	shown := slices.DeleteFunc(slices.Clone(v.scores), func(s score) bool { return s.column == spreadScore.column })
	for _, s := range shown {
		view.Columns = append(view.Columns, s.heading, "measured")
	}
	for _, i := range v.rates.shown() {
		view.Columns = append(view.Columns, v.rates.label(i), "measured")
	}
	for _, report := range v.Reports {
		worst := report.Worst(0)
		mse := worst.MSE
		row := []string{strconv.Itoa(report.N), words.Decibels(mse.Predicted), words.Decibels(mse.Mean), errorDB(mse, report.Trials),
			orNone(words.Fixed(mse.GapDB(), 3), !mse.BelowFloor()), orNone(words.Fixed(mse.AllowanceDB(), 3), hasAllowance(mse)), mse.Verdict().String()}
		if v.varies() {
			row = slices.Insert(row, 0, words.Short(v.value(report)))
		}
		beside := func(c validate.Comparison, text func(float64) string) {
			row = append(row, orNone(text(c.Predicted), c.Counted), orNone(text(c.Mean), c.Counted))
		}
		for _, s := range shown {
			beside(s.measured(worst.Scores), s.text)
		}
		for _, i := range v.rates.shown() {
			beside(worst.Rates[i], rateText)
		}
		view.Add(row...)
	}
	view.Legend = fmt.Sprintf("The table has the minimizer's MSE in dB over %s.", words.Count(v.Settings.Trials.Value(), "trial"))
	return view
}

// bySize returns the prediction and the trials' minimizers against N.
func (v validation) bySize(q quantity) []chart.Series {
	theory, runs := theoryLine(), chart.Series{Name: "minimizers", Style: chart.Rings}
	if len(v.Reports) == 1 { // a line needs two points
		theory.Style = chart.Dots
	}
	for _, report := range slices.SortedFunc(slices.Values(v.Reports), func(a, b *validate.Report) int { return a.N - b.N }) {
		q.addPoint(&theory, &runs, float64(report.N), report.Rows[0])
	}
	return []chart.Series{theory, runs}
}
