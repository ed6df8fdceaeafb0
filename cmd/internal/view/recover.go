package view

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/learn"
)

type recovery struct{ *job.Recovery }

type recoverySummary struct {
	Converged  bool `json:"converged"`
	Iterations int  `json:"iterations"`
	// Fits is set if nothing in the data contradicts the model.
	Fits      bool     `json:"fits"`
	Predicted *float64 `json:"predicted_mse,omitempty"`
	Own       *float64 `json:"own_mse,omitempty"`
	// Rehearsed is the MSE on a signal like the one that is believed, where that was tried.
	Rehearsed *float64 `json:"rehearsed_mse,omitempty"`
	Algorithm string   `json:"algorithm"`
	Damping   float64  `json:"damping"`
	// Flags describe the problem to evolve and sweep, apart from its total δ.
	Flags []string `json:"flags,omitempty"`
	Delta float64  `json:"delta"`
}

// Recover presents an estimate of the signal. If the run diverged there is
// nothing to present, and the error says what to do.
func Recover(result *job.Recovery) (*Result, error) {
	v := recovery{result}
	if v.Divergence != nil {
		return nil, fmt.Errorf("%w\nNo estimate is written. %s", v.Divergence, v.divergenceAdvice())
	}
	r := newResult(&v.Setup)
	v.noteChoices(r)
	if v.DoubtfulMatrix {
		r.note("A matrix is far from zero-mean i.i.d., so the figures below may be wrong.")
	}
	v.noteConvergence(r)
	v.noteErrors(r)
	if v.Model.Len() > 1 {
		r.notef("The estimate is the mean of the %d nodes', which agree with it to a mean square of %.3g.", v.Model.Len(), v.Disagreement)
	}
	v.noteLimitsOfLearning(r)
	v.noteFlags(r)
	r.Columns = v.columns()
	r.Rows = v.rows
	r.Table = v.table
	r.Array = func() table.Array {
		return table.Array{Shape: []int{len(v.Variance)}, Data: v.Estimate, Complex: v.inPlane()}
	}
	r.Figure = drawn(v.figure)
	return r, nil
}

// contradiction says how the data contradict the model, and what to change. It is empty if they do not.
func (v recovery) contradiction() string {
	d := v.Diagnosis
	power := fmt.Sprintf("The measurements have a mean square of %.3g, where the prior and the noise imply %.3g", d.Power.Measured, d.Power.Expected)
	const rescale = "rescale the measurements, or give the signal's size in --prior mixture:weights=…,means=…,variances=…"
	switch {
	case d.Cause == learn.UnscaledSymbols:
		return fmt.Sprintf("%s. That suggests symbols with the levels ±1, ±3, …, whose power is %g, but constellations here have unit power. Multiply the matrix by √%[2]g, and the estimate by the same.", power, d.SymbolPower)
	case d.Cause == learn.WrongScale && d.Power.BelowNoise:
		return power + ". The stated noise alone is more than that, so raise --snr-db, and " + rescale + "."
	case d.Cause == learn.WrongScale && d.Power.Signal > 0:
		return fmt.Sprintf("%s. That suggests a signal of mean square %.3g, against the prior's %.3g; %s, and check --snr-db.",
			power, d.Power.Signal, v.Model.BelievedPrior().Power(), rescale)
	case d.Cause == learn.WrongScale:
		return power + "; check --channel, and " + rescale + "."
	case d.Cause == learn.WrongNoise:
		return fmt.Sprintf("The residuals contradict the stated noise. With this prior, the data fit at about --snr-db %.80s; if the noise is known, check --prior and --channel.", snrList(d.Noise))
	case d.Cause == learn.WrongModel:
		return fmt.Sprintf("The residuals are %.3g times what the model claims. Check --prior, --channel and --snr-db.", d.Residual)
	}
	return ""
}

func snrList(noises []float64) string {
	texts := make([]string, len(noises))
	for l, noise := range noises {
		texts[l] = words.Fixed(-se.Decibels(noise), 0)
	}
	return strings.Join(texts, ",")
}

// divergenceAdvice names the cause that was found, and damping only if none was.
// A doubtful matrix upsets every other test, so it comes first.
func (v recovery) divergenceAdvice() string {
	if v.Learned != nil && !v.DoubtfulMatrix {
		return cmp.Or(v.contradiction(), "Check --channel, and state --prior or --snr-db if you know them. There may also be too few measurements.")
	}
	damping := dampingAdvice(cmp.Or(v.Problem.Damping, 1), v.Problem.DampOuter)
	if v.DoubtfulMatrix {
		return "The likely cause is the matrix: try --algorithm vamp, or remove its mean and even out its rows and columns. Failing that, " + damping
	}
	return cmp.Or(v.contradiction(), "The measurements' power fits the model, and no other noise explains the failure; "+damping)
}

func (v recovery) noteConvergence(r *Result) {
	iterations := words.Count(v.Iterations, "iteration")
	if v.Converged {
		r.notef("Converged after %s.", iterations)
		return
	}
	r.notef("Not converged after %s.", iterations)
	if v.Settings.Iterations() == se.UntilConverged {
		r.Failure = fmt.Errorf("the estimate is still moving after %s. %s", iterations, v.divergenceAdvice())
	}
}

// discordDB is the gap between the run's own MSE and the prediction that needs a warning.
const discordDB = 6

// noteErrors notes how good the estimate is said to be, and whether to believe it.
func (v recovery) noteErrors(r *Result) {
	summary := recoverySummary{Converged: v.Converged, Iterations: v.Iterations, Fits: v.Diagnosis.Cause == learn.NoCause}
	summary.Algorithm, summary.Damping = v.algorithm(), cmp.Or(v.Problem.Damping, 1)
	summary.Flags, summary.Delta = v.Flags(), v.Delta()
	if v.Unpredicted == nil {
		summary.Predicted = &v.Predicted
		r.notef("State evolution's predicted MSE for data of this size is %s.", bothWays(v.Predicted))
	} else {
		r.notef("State evolution has no predicted MSE: %v.", v.Unpredicted)
	}
	own := stat.Mean(v.Variance, nil)
	if v.Settings.PosteriorMean() {
		summary.Own = &own
		r.notef("The run's own estimate of its MSE is %s.", bothWays(own))
	} else {
		r.note("With this denoiser the variance column is the algorithm's working variance, not a posterior one.")
	}
	resolvable := v.Converged && v.Model.BayesOptimal() && v.Predicted > 0 && v.Model.Noisy() && v.Decisions == nil && v.Problem.Start == nil
	switch {
	case !summary.Fits:
		r.warn("the data contradict the model, so neither the estimate nor these figures can be trusted. " + v.contradiction())
	case v.Rehearsal != nil && !v.Rehearsal.Honest:
		summary.Fits = false
		r.warn("the run's own estimate of its MSE cannot be trusted on this matrix. " + v.rehearsed())
	case v.Diagnosis.Twins != nil:
		summary.Fits = false
		r.warn(fmt.Sprintf("columns %d and %d of the matrix are all but parallel, so the data cannot tell their entries apart, and these figures are too small. Drop one of each such pair.",
			v.Diagnosis.Twins[0]+1, v.Diagnosis.Twins[1]+1))
	case v.Learned != nil && v.Learned.HiddenNoise:
		summary.Fits = false
		r.warn("the matrix's rows are orthogonal and the signal is not sparse, so the noise cannot be told from the signal, and these figures cannot be trusted. State --noise-var.")
	case resolvable && math.Abs(se.Decibels(own/v.Predicted)) > discordDB:
		r.warn("the run's own estimate is far from the prediction. Check --prior and --snr-db; or the problem may lie near a threshold.")
	}
	if v.Rehearsal != nil && !math.IsInf(v.Rehearsal.Actual, 1) {
		summary.Rehearsed = &v.Rehearsal.Actual
	}
	summarize(r, summary)
}

func (v recovery) rehearsed() string {
	r := v.Rehearsal
	const opening = "On a signal like the one that it believes in, measured by the same matrix, it "
	cause := " Its columns may be too much alike, or its singular vectors may line up with the signal."
	if v.Model.Len() > 1 {
		cause += " The nodes' rows may also be too much alike; then pool them at one node."
	}
	if math.IsInf(r.Actual, 1) {
		return opening + "diverged." + cause
	}
	return fmt.Sprintf("%sclaimed %s and had %s.%s", opening, words.InDB(r.Claimed), words.InDB(r.Actual), cause)
}

func bothWays(mse float64) string {
	if mse == 0 {
		return "0, which is exact recovery"
	}
	return fmt.Sprintf("%s (%s)", words.Short(mse), words.InDB(mse))
}
