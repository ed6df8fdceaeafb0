package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/learn"
)

// warnOfConcerns gives the warnings. No other code of recover warns of its figures, so there is one only if fits is false.
func (v recovery) warnOfConcerns(r *Result) {
	for _, concern := range v.Concerns {
		if text := v.warning(concern); text != "" {
			r.warn(text)
		}
	}
	if v.FarFromPredicted && len(v.Concerns) == 0 {
		r.warn(v.farFromPrediction())
	}
}

func (v recovery) farFromPrediction() string {
	return "the run's own estimate of its MSE is far from the prediction, so at least one of them is wrong. The problem may lie near a threshold. " + v.checkModel()
}

// warning returns that for a concern. It is empty where another message says the same.
func (v recovery) warning(concern learn.Concern) string {
	switch concern {
	case learn.Contradicted:
		return "the data contradict the model, so neither the estimate nor these figures can be trusted. " + v.contradiction()
	case learn.UnsuitedMatrix:
		if !v.Model.Groups.Even() {
			return "a matrix does not have the stated gains, so these figures may be wrong. " + v.matrixAdvice()
		}
		return "a matrix is far from zero-mean i.i.d., which GAMP needs, so these figures may be wrong. " + v.matrixAdvice()
	case learn.UnmeasuredEntries:
		return v.unmeasured()
	case learn.ParallelColumns:
		return fmt.Sprintf("columns %d and %d of the matrix are all but parallel, so the data cannot tell their entries apart, and these figures are too small. Drop one of each such pair.",
			v.Diagnosis.Twins[0]+1, v.Diagnosis.Twins[1]+1)
	case learn.FailedRehearsal:
		return "the run's own estimate of its MSE cannot be trusted on this matrix. " + v.rehearsed() + " " + v.matrixAdvice()
	case learn.UnknownNoise:
		return "the matrix's rows are orthogonal and the signal is not sparse, so the noise cannot be told from the signal, and these figures cannot be trusted. State --noise-var."
	case learn.FewSpareRows:
		return "the estimate fits nearly all the measurements, so too few are left to learn the noise from, and these figures cannot be trusted. State --noise-var."
	case learn.UnknownSize:
		return "signs do not show the signal's size, so the estimate and its MSE hold only up to a positive factor; --prior states the size."
	}
	return "" // a run that has not converged says so in its notes, and in its error
}

func (v recovery) has(concern learn.Concern) bool { return slices.Contains(v.Concerns, concern) }

func (v recovery) unmeasured() string {
	const mostListed = 5
	var listed []string
	for _, j := range v.Unmeasured[:min(len(v.Unmeasured), mostListed)] {
		listed = append(listed, strconv.Itoa(j+1))
	}
	if more := len(v.Unmeasured) - mostListed; more > 0 {
		listed = append(listed, fmt.Sprintf("and %d more", more))
	}
	kind := "zero"
	if v.Intercept != nil || v.ConstantColumn != nil {
		kind = "zero, or constant like the intercept"
	}
	if len(listed) == 1 {
		return fmt.Sprintf("column %s of the matrix is %s, so the data say nothing about that entry. It has the prior's mean and variance.", listed[0], kind)
	}
	return fmt.Sprintf("columns %s of the matrix are %s, so the data say nothing about those entries. They have the prior's mean and variance.", strings.Join(listed, ", "), kind)
}

func (v recovery) rehearsed() string {
	r := v.Rehearsal
	opening := fmt.Sprintf("On %s drawn from its prior and measured by the same matrix, it ", words.Count(r.Runs, "signal"))
	if math.IsInf(r.Actual, 1) {
		return opening + "diverged."
	}
	return fmt.Sprintf("%sunderstated its error in %d: on average it estimated %s and had %s.", opening, r.Misses, words.InDB(r.Claimed), words.InDB(r.Actual))
}

// matrixAdvice says what can be done about a matrix that the algorithm does badly on.
func (v recovery) matrixAdvice() string {
	const alike = "The columns may be too much alike, or the singular vectors may line up with the signal."
	switch {
	case !v.Model.Groups.Even():
		return "Check --gains and --group-share, or give --auto without them, which measures the gains."
	case v.UnevenColumns && !v.auto():
		return "Its columns are uneven; add --auto, which evens them out and keeps what you state."
	case v.has(learn.UnsuitedMatrix) && v.Problem.Quantizes():
		return "VAMP takes any spectrum, but only over exact links; use --algorithm vamp with --protocol weighted, and drop --link-bits."
	case v.has(learn.UnsuitedMatrix) && !v.Problem.Protocol.SumsPrecisions() && v.Model.Len() > 1:
		return fmt.Sprintf("VAMP takes any spectrum, but does not run under %v; use --algorithm vamp with --protocol weighted and two-way links, or with --protocol central.", v.Problem.Protocol)
	case v.has(learn.UnsuitedMatrix):
		return "Try --algorithm vamp, which takes any spectrum."
	case v.Model.Len() > 1:
		return alike + " The nodes' rows may also be too much alike; then pool them at one node."
	}
	return alike
}

// statedOr returns a flag's name if the user gave it, and otherwise says that its default was used.
func statedOr(info *scenario.Info, noun string) string {
	if info.Chosen() {
		return "--" + info.Name
	}
	return fmt.Sprintf("the default %s (--%s)", noun, info.Name)
}

// checkModel asks the user to check the parts of the model that were not learned.
func (v recovery) checkModel() string {
	s := v.Settings
	var parts []string
	if !v.Unknown.Prior {
		parts = append(parts, statedOr(s.Prior.Info(), "prior"))
	}
	if !v.Unknown.Noise {
		parts = append(parts, statedOr(s.Noise().Info(), "noise"))
	}
	if s.Channel.Info().Chosen() {
		parts = append(parts, "--channel")
	}
	if parts == nil {
		return "State --prior or --noise-var if you know them, and --channel if the measurements are not linear."
	}
	return "Check " + strings.Join(parts, " and ") + "."
}

// contradiction says how the data contradict the model, and what to change. It is empty if they do not.
func (v recovery) contradiction() string {
	d := v.Diagnosis
	power := fmt.Sprintf("The measurements have a mean square of %.3g, where the prior and the noise imply %.3g", d.Power.Measured, d.Power.Expected)
	if v.Unknown.Noise {
		power = fmt.Sprintf("The measurements have a mean square of %.3g, which does not suit the prior", d.Power.Measured)
	}
	const rescale = "rescale the measurements, or give the signal's size in --prior mixture:weights=…,means=…,variances=…"
	switch {
	case d.Cause == learn.NoCause:
		return ""
	case d.Cause == learn.UnscaledSymbols:
		return fmt.Sprintf("%s. That suggests symbols with the levels ±1, ±3, …, whose power is %g, but constellations here have unit power. Multiply the matrix by √%[2]g, and the estimate by the same.", power, d.SymbolPower)
	case d.Cause == learn.UnfittedOffset:
		return fmt.Sprintf("The residuals have a mean of %s, which suggests an offset in the measurements; --intercept fits one.", v.text(d.Offset))
	case d.Cause == learn.WrongScale && d.Power.BelowNoise && !v.Unknown.Noise:
		return fmt.Sprintf("%s. The noise alone is more than that, so lower %s, and %s.", power, v.noiseName(), rescale)
	case d.Cause == learn.WrongScale && d.Power.Signal > 0:
		return fmt.Sprintf("%s. That suggests a signal of mean square %.3g, against the prior's %.3g; %s. %s", power, d.Power.Signal, v.Problem.Prior.Power(), rescale, v.checkModel())
	case d.Cause == learn.WrongScale:
		return power + "; " + rescale + ". " + v.checkModel()
	case d.Cause == learn.WrongNoise:
		return fmt.Sprintf("The residuals contradict %s. With this prior, the data fit at about --snr-db %.80s; if the noise is known, the prior or the channel is wrong.%s",
			v.noiseName(), snrList(d.Noise), v.constellationHint())
	case d.Cause == learn.WrongPrior:
		return "The residuals still hold a part of the signal, which the prior does not allow. " + v.checkModel() + v.constellationHint()
	}
	return fmt.Sprintf("The residuals have %.3g times the power that the model allows. %s%s", d.Residual, v.checkModel(), v.constellationHint())
}

func (v recovery) noiseName() string {
	if v.Settings.Noise().Info().Chosen() || v.Settings.AssumeSNR.Info().IsSet() {
		return "the stated noise"
	}
	return "the default noise"
}

// constellationHint reminds the user of the conventions, if the prior is a complex constellation.
func (v recovery) constellationHint() string {
	if v.Unknown.Prior || !v.inPlane() || v.Problem.Prior.CircularComponents() != nil {
		return ""
	}
	return " The constellation may be turned or scaled: all have unit power, qpsk has its points on the diagonals, and psk:order=4 has them on the axes."
}

func snrList(noises []float64) string {
	texts := make([]string, len(noises))
	for l, noise := range noises {
		texts[l] = words.Fixed(-se.Decibels(noise), 0)
	}
	return strings.Join(texts, ",")
}

// failureAdvice names the likeliest cause of a run that diverged or did not converge.
// An unsuited matrix upsets every other test, so it comes first.
func (v recovery) failureAdvice() string {
	damping := dampingAdvice(cmp.Or(v.Problem.Damping, 1), v.Problem.DampOuter)
	mayDamp := !v.auto() || v.Settings.Damping.Info().Chosen()
	steps := learn.ConsensusSteps(v.Problem.Plan)
	switch {
	case v.has(learn.UnsuitedMatrix) && mayDamp:
		return "The likely cause is a matrix that is far from zero-mean i.i.d. " + v.matrixAdvice() + " Failing that, " + damping
	case v.has(learn.UnsuitedMatrix):
		return "The likely cause is a matrix that is far from zero-mean i.i.d. " + v.matrixAdvice()
	case v.has(learn.Contradicted):
		return v.contradiction()
	case v.Problem.StepsPerRound() < steps && mayDamp:
		return fmt.Sprintf("Messages are stale when they arrive; try -J %d, with which they cross the network in each iteration. Failing that, %s", steps, damping)
	case v.Problem.StepsPerRound() < steps:
		return fmt.Sprintf("Messages are stale when they arrive; try -J %d, with which they cross the network in each iteration.", steps)
	case mayDamp:
		return "Nothing in the data contradicts the model; " + damping
	case v.Rehearsal.Unconverged > 0:
		return "It also fails on data simulated from the same model, so the cause is the matrix, or too few measurements. " + v.matrixAdvice()
	}
	if v.Rehearsal.Runs > 0 {
		return "It converges on data simulated from the same model, so the model may not suit these data. " + v.checkModel() + v.constellationHint()
	}
	return "There may be too few measurements. " + v.checkModel() + v.constellationHint()
}
