package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// This file bounds a mean from above where a few trials can dominate it. A
// standard error then says little, since it depends on whether they occurred.

// tailChance is the chance that a correct mean exceeds one of these bounds.
const tailChance = falseAlarm / 4

// Luck lists values of a standard normal variable that stands for a trial's luck,
// from good to bad. The last is the worst that any of the trials is likely to have.
func (t Test) Luck() []float64 {
	worst := distuv.UnitNormal.Quantile(1 - tailChance/t.trials)
	return []float64{-1, 0, 1, (2 + worst) / 3, (1 + 2*worst) / 3, worst}
}

// Ceiling returns the most that the mean over the trials is likely to be, if a trial
// gives values[i] at Luck()[i]. It is Chernoff's bound, with the logarithm of
// the value taken as linear between those points. The values must be positive.
func (t Test) Ceiling(values []float64) float64 {
	outcomes, logWeights := t.outcomes(values)
	largest := slices.Max(outcomes)
	const (
		leastRate, mostRate = 1e-2, 1e6 // per largest value
		rateRatio           = 1.25
	)
	ceiling := largest
	terms := make([]float64, len(outcomes))
	for rate := leastRate; rate < mostRate; rate *= rateRatio {
		floats.AddScaledTo(terms, logWeights, rate/largest, outcomes)
		bound := (floats.LogSumExp(terms) - math.Log(tailChance)/t.trials) / rate
		ceiling = min(ceiling, bound*largest)
	}
	return ceiling
}

// outcomes returns a trial's value on a fine grid of its luck, with the log of each one's probability.
func (t Test) outcomes(values []float64) (outcomes, logWeights []float64) {
	const best, step = -4, 1.0 / 8
	luck := t.Luck()
	for u := luck[len(luck)-1]; u > best; u -= step {
		segment := max(slices.IndexFunc(luck, func(at float64) bool { return at >= u })-1, 0)
		share := (u - luck[segment]) / (luck[segment+1] - luck[segment])
		logValue := (1-share)*math.Log(values[segment]) + share*math.Log(values[segment+1])
		outcomes = append(outcomes, math.Exp(min(logValue, math.Log(slices.Max(values)))))
		logWeights = append(logWeights, -u*u/2)
	}
	floats.AddConst(-floats.LogSumExp(logWeights), logWeights)
	return outcomes, logWeights
}

// SquareCeiling returns the most that the mean over the trials of a squared standard normal variable is likely to be.
func (t Test) SquareCeiling() float64 {
	return distuv.ChiSquared{K: t.trials}.Quantile(1-tailChance) / t.trials
}
