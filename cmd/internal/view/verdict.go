package view

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
)

// An experimentSummary is the verdict at one N, with its count of rows.
type experimentSummary struct {
	trafficSummary
	N            int     `json:"n"`
	Verdict      string  `json:"verdict"`
	Judged       int     `json:"judged"`
	Differing    int     `json:"differing"`
	Inconclusive int     `json:"inconclusive"`
	Unbounded    int     `json:"unbounded,omitempty"`
	HiddenNorm   float64 `json:"hidden_norm,omitempty"`
	Diverged     int     `json:"diverged"`
	SettleN      int     `json:"settle_n,omitempty"`
	SettleTrials int     `json:"settle_trials,omitempty"`
	Gaussian     string  `json:"gaussian,omitempty"`
	Covariances  string  `json:"covariances,omitempty"`
	Errors       string  `json:"errors,omitempty"`
	// Residual is the largest relative error of the optimality conditions, if the trials solved for a minimizer.
	Residual float64 `json:"residual,omitempty"`
}

type validationSummary struct {
	Experiments []experimentSummary `json:"experiments"`
}

// judge puts the verdicts into the result. Under a tolerance, all but agreement is a failure.
func (v validation) judge(r *Result) {
	var summary validationSummary
	var failures []error
	v.noteVerdicts(r)
	for _, report := range v.Reports {
		tally := report.Tally()
		summary.Experiments = append(summary.Experiments, experimentSummary{
			N: report.N, Verdict: report.Verdict().String(), Judged: tally.Judged, Differing: tally.Differing, Inconclusive: tally.Inconclusive,
			Unbounded: tally.Unbounded, HiddenNorm: report.HiddenNorm, Diverged: report.Diverged(), SettleN: tally.N, SettleTrials: tally.Trials,
			Gaussian: report.GaussianVerdict().String(), Covariances: report.CovarianceVerdict().String(), Errors: report.RateVerdict().String(),
			Residual:       report.Residual,
			trafficSummary: summarizeTraffic(report.Traffic),
		})
		if v.ToleranceDB != nil && !report.Agrees() {
			failures = append(failures, v.toleranceFailure(report, tally))
		}
	}
	for _, report := range v.Reports {
		noteMethod(r, report)
		r.noteTraffic("At "+v.place(report)+" a trial", report.Traffic)
		if report.Overlap > 0 && report.Damping == 1 && v.Model.Prior.Complex() {
			r.note("On complex magnitudes, undamped runs stall at an MSE that falls only as 1/N; give --damping 0.8.")
		}
	}
	r.Verdict = v.Verdict().String()
	r.Failure = errors.Join(failures...)
	summarize(r, summary)
}

// mostInFull is the number of experiments up to which each has a note of its own.
const mostInFull = 4

// noteVerdicts says what the experiments show. Of many, it gives a count first, and then
// the details of those in which something differs and of the first that is inconclusive.
func (v validation) noteVerdicts(r *Result) {
	counts := map[validate.Verdict]int{}
	var details []string
	for _, report := range v.Reports {
		counts[report.Verdict()]++
		differs := max(report.Verdict(), report.GaussianVerdict(), report.CovarianceVerdict(), report.RateVerdict()) == validate.Differs
		firstInconclusive := report.Verdict() == validate.Inconclusive && counts[validate.Inconclusive] == 1
		if len(v.Reports) <= mostInFull || differs || firstInconclusive {
			sentences := v.sentences(report, report.Tally())
			sentences[0] = v.place(report) + ": " + sentences[0]
			details = append(details, sentences...)
		}
	}
	if len(v.Reports) > mostInFull {
		r.notef("Of %d experiments, the MSE agrees in %d, is inconclusive in %d and differs in %d.",
			len(v.Reports), counts[validate.Agrees], counts[validate.Inconclusive], counts[validate.Differs])
	}
	r.Notes = append(r.Notes, details...) // two experiments may have the same sentence
}

func noteMethod(r *Result, report *validate.Report) {
	if report.TrueSize {
		r.note("Each trial draws the system at its true size, and solves it as recover --auto does, with the true prior and noise.")
		return
	}
	if report.Damping < 1 {
		r.note("Damped runs are judged only at their last iteration, where mse_se is the fixed point.")
	}
	if report.Learned {
		r.note("Runs that learn are judged only at their last iteration, against the fixed point of the true model.")
	}
	if report.Overlap > 0 {
		r.note("The runs have the same start, made from the true signal in place of a spectral method.")
		if !report.Agrees() {
			r.note("Runs from so weak a start are fragile; a larger --overlap or --n steadies them.")
		}
	}
	if end := report.Worst(len(report.Rows) - 1).MSE; end.BelowFloor() {
		r.notef("An MSE below %.0f dB is rounding error here, so a prediction and runs that are both there agree.", se.Decibels(end.Floor))
	}
}

func (v validation) toleranceFailure(report *validate.Report, tally validate.Tally) error {
	if report.Verdict() == validate.Differs {
		return fmt.Errorf("at %s the runs are not within --tolerance-db %g of the prediction", v.place(report), *v.ToleranceDB)
	}
	cause := fmt.Sprintf("their sampling error is not within %d dB", validate.ConclusiveDB)
	if tally.Moving > 0 || tally.Judged == 0 {
		cause = "they have not come to rest"
	}
	if report.TrueSize {
		cause = "runs at the true size are not judged"
	}
	return fmt.Errorf("at %s the runs are inconclusive, so they do not meet --tolerance-db %g: %s", v.place(report), *v.ToleranceDB, cause)
}

// notableShare is the part of the predicted MSE from which a finite-size effect is named.
const notableShare = 0.05

// sentences says what one experiment shows.
func (v validation) sentences(report *validate.Report, tally validate.Tally) []string {
	sentences := append(v.verdictSentences(report, tally), v.groupSentences(report, tally)...)
	add := func(wanted bool, sentence string) {
		if wanted {
			sentences = append(sentences, sentence)
		}
	}
	diverged := report.Diverged()
	add(report.Minimized, optimalitySentence(report))
	add(diverged > 0 && !report.Minimized, fmt.Sprintf("%d of %s diverged; %s.", diverged, words.Count(report.Trials, "trial"), dampingAdvice(report.Damping, v.Settings.DampOuter.Value())))
	add(report.HiddenNorm > notableShare*report.Worst(v.last).MSE.Predicted, fmt.Sprintf(
		"The measurements hide the signal's norm; the allowance covers the %.2g that this adds to the MSE.", report.HiddenNorm))
	add(diverged == 0 && tally.Differing > 0, "If N is too small for the limit, a larger --n shrinks the gap.")
	add(diverged == 0 && tally.Inconclusive > 0 && !report.TrueSize, v.inconclusiveSentence(tally))
	add(v.Settings.Damping.Value().Best && !report.Minimized, fmt.Sprintf("The best damping is %g.", report.Damping))
	gaussian, covariances := report.GaussianVerdict(), report.CovarianceVerdict()
	add(gaussian != validate.NotJudged, gaussianSentences[gaussian])
	add(covariances != validate.NotJudged, covarianceSentences[covariances])
	add(report.RateVerdict() != validate.NotJudged, rateSentences[report.RateVerdict()])
	return sentences
}

var gaussianSentences = [...]string{
	validate.Agrees:       "The denoisers' inputs are Gaussian with the predicted variances (Theorem 1).",
	validate.Inconclusive: "The test of Theorem 1, that the denoisers' inputs are Gaussian, is inconclusive.",
	validate.Differs:      "The denoisers' inputs are not Gaussian with the predicted variances (Theorem 1).",
}

var rateSentences = [...]string{
	validate.Agrees:       "The error rates agree with the prediction.",
	validate.Inconclusive: "The test of the error rates is inconclusive; a larger --n or more --trials gives more errors.",
	validate.Differs:      "The error rates differ from the prediction.",
}

var covarianceSentences = [...]string{
	validate.Agrees:       "The covariances agree with the integrals.",
	validate.Inconclusive: "The test of the covariances is inconclusive.",
	validate.Differs:      "The covariances differ from the integrals.",
}

func (v validation) verdictSentences(report *validate.Report, tally validate.Tally) []string {
	allowance := "sampling error and finite-size bias"
	if v.ToleranceDB != nil {
		allowance = fmt.Sprintf("sampling error and %g dB", *v.ToleranceDB)
	}
	gap := fmt.Sprintf("The largest gap is %s dB.", words.Fixed(tally.LargestGap.GapDB(), 2))
	if tally.LargestGap.Verdict() == validate.Inconclusive {
		gap = strings.TrimSuffix(gap, ".") + ", in a row that is inconclusive."
	}
	switch {
	case report.TrueSize:
		return []string{v.measuredGap(report), "The theory is for large groups, so at one user a group it is a guide, and there is no allowance to judge it by."}
	case report.Verdict() == validate.Agrees:
		return []string{fmt.Sprintf("the runs agree with the prediction, allowing for %s.", allowance), gap}
	case tally.Differing > 0:
		return []string{fmt.Sprintf("the runs differ from the prediction in %d of %s, allowing for %s.", tally.Differing, words.Count(tally.Judged+tally.Unbounded, "row"), allowance), gap}
	case report.Verdict() == validate.Differs:
		return []string{"the runs differ from the prediction."}
	case tally.Judged+tally.Unbounded == 0:
		return []string{"the runs are inconclusive: the recursion has no fixed point to compare damped runs with."}
	}
	return []string{v.measuredGap(report), "The runs are inconclusive about large N, because their allowance is too wide to show an error."}
}

// measuredGap says how far the runs end from the prediction. That holds at their N, whatever the verdict.
func (v validation) measuredGap(report *validate.Report) string {
	end := report.Worst(v.last)
	side := "above"
	if end.MSE.GapDB() < 0 {
		side = "below"
	}
	sentence := fmt.Sprintf("the runs end %s dB %s the predicted MSE", words.Fixed(math.Abs(end.MSE.GapDB()), 2), side)
	if math.IsInf(end.MSE.GapDB(), 0) {
		sentence = fmt.Sprintf("the runs end at an MSE of %.3g, where %.3g is predicted", end.MSE.Mean, end.MSE.Predicted)
	}
	if !v.rates.wanted() || !end.Rates[v.rates.headline()].Counted {
		return sentence + "."
	}
	rate := end.Rates[v.rates.headline()]
	sentence += fmt.Sprintf(", with %s at %s against %s", v.rates.label(v.rates.headline()), rateText(rate.Mean), rateText(rate.Predicted))
	if ratio := rate.Mean / rate.Predicted; ratio >= 2 && !math.IsInf(ratio, 1) {
		sentence += fmt.Sprintf(" (%.3g times as high)", ratio)
	}
	return sentence + "."
}

// inconclusiveSentence counts the inconclusive rows, and says what would settle them.
func (v validation) inconclusiveSentence(tally validate.Tally) string {
	var remedies []string
	if tally.Moving > 0 {
		remedies = append(remedies, fmt.Sprintf("the damped runs are still moving, so give more than --iters %d", v.last))
	}
	if tally.N > 0 {
		remedy := fmt.Sprintf("about --n %d", tally.N)
		if tally.Trials > 0 {
			remedy += fmt.Sprintf(", or --trials %d,", tally.Trials)
		}
		which := "them"
		if tally.Moving+tally.Hopeless > 0 {
			which = fmt.Sprint(tally.Inconclusive - tally.Moving - tally.Hopeless)
		}
		remedies = append(remedies, remedy+" would settle "+which)
	}
	if tally.Hopeless > 0 {
		remedies = append(remedies, fmt.Sprintf("in %d the MSE is too small for any --n or --trials to measure", tally.Hopeless))
	}
	if tally.Unbounded > 0 {
		remedies = append(remedies, fmt.Sprintf("%d test nothing, since runs so small have no finite allowance", tally.Unbounded))
	}
	verb := "are"
	if tally.Inconclusive == 1 {
		verb = "is"
	}
	return fmt.Sprintf("%d of %s %s inconclusive: %s.", tally.Inconclusive, words.Count(tally.Judged+tally.Unbounded, "row"), verb, strings.Join(remedies, "; "))
}

// dampingAdvice says what to try after runs with the given damping diverged.
func dampingAdvice(damping float64, outer bool) string {
	switch {
	case damping == 1:
		return "try --damping 0.9"
	case !outer:
		return "damping the estimate alone can itself be the cause, so add --damp-outer"
	}
	return fmt.Sprintf("try --damping %.2g", damping/2)
}
