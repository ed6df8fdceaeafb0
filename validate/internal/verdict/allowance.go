// Package verdict is the statistics by which a mean over trials is held against
// a prediction. It knows nothing of what was measured.
package verdict

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// falseAlarm is the chance that sampling error alone fails an experiment.
	falseAlarm = 1e-3
	// enoughTrials is the number from which trials show their own spread reliably.
	enoughTrials = 30
	// excusedScatter is how far a standard error counts beyond what is expected.
	// Otherwise a few trials that are stuck far above the rest would excuse, by
	// their scatter, the gap that they make.
	excusedScatter = 3
	// decibelsPerLog turns a natural logarithm of a ratio into dB.
	decibelsPerLog = 10 / math.Ln10
)

// A Test sets the allowances of one experiment's comparisons.
type Test struct {
	trials   float64
	quantile float64 // the standard errors by which a mean may miss
}

// NewTest returns the test of so many comparisons, each of a mean over the trials.
func NewTest(trials, comparisons int) Test {
	tail := falseAlarm / 2 / float64(comparisons)
	return Test{trials: float64(trials), quantile: distuv.UnitNormal.Quantile(1 - tail)}
}

// A Quantity is a mean over trials, with what is expected of one trial.
type Quantity struct {
	Mean, StdErr float64
	// Size is the size that is predicted for it.
	Size float64
	// Spread is the standard deviation of its logarithm.
	Spread float64
	// Jitter is a standard deviation that does not shrink with Size.
	Jitter float64
}

// An Allowance is how far a mean may lie from its prediction, on the side where
// it does lie: by chance, and because the mean of a spread-out logarithm is biased.
type Allowance struct {
	Sampling, Bias     float64
	SamplingDB, BiasDB float64
	// Imprecision is SamplingDB to first order. It stays finite where the jitter
	// exceeds the size, and falls as the root of the sample's size.
	Imprecision float64
}

// Allow returns the allowance of a quantity.
func (t Test) Allow(q Quantity) Allowance {
	side := math.Copysign(1, math.Abs(q.Mean)-q.Size)
	logSampling := t.quantile * t.relativeError(q)
	jitter := t.Sampling(q.Jitter)
	logBias := q.Spread * q.Spread
	a := Allowance{Sampling: jitter, BiasDB: decibelsPerLog * logBias}
	if q.Size == 0 {
		return a
	}
	a.Sampling += q.Size * math.Abs(math.Expm1(side*logSampling))
	a.Bias = q.Size * math.Abs(math.Expm1(side*logBias))
	a.SamplingDB = decibelsPerLog * logSampling
	if jitter > 0 {
		farthest := max(math.Exp(side*logSampling)+side*jitter/q.Size, 0)
		a.SamplingDB = decibelsPerLog * math.Abs(math.Log(farthest))
	}
	a.Imprecision = decibelsPerLog * (logSampling + jitter/q.Size)
	return a
}

// Sampling returns how far a mean may miss by chance, if one trial has the given standard deviation.
func (t Test) Sampling(deviation float64) float64 {
	return t.quantile * deviation / math.Sqrt(t.trials)
}

// relativeError returns the standard error of the logarithm of the mean.
func (t Test) relativeError(q Quantity) float64 {
	expected := q.Spread / math.Sqrt(t.trials)
	measured := 0.0
	if q.Mean != 0 {
		measured = min(q.StdErr/math.Abs(q.Mean), excusedScatter*expected)
	}
	if t.trials < enoughTrials {
		return max(measured, expected)
	}
	return measured
}

// Growth returns the factors by which the size of each trial, or else the number
// of trials, must grow for the two allowances to add up to goalDB. Sampling error
// falls as the root of either, and bias as the size. The second factor is +Inf
// if the bias alone is too large.
func Growth(samplingDB, biasDB, goalDB float64) (size, trials float64) {
	root := (samplingDB + math.Sqrt(samplingDB*samplingDB+4*goalDB*biasDB)) / (2 * goalDB)
	if biasDB >= goalDB {
		return root * root, math.Inf(1)
	}
	excess := samplingDB / (goalDB - biasDB)
	return root * root, excess * excess
}
