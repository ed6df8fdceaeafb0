package validate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// countErrors records those of node l's decisions on the input scale·sum, at each group's SNR.
// They go with the estimate of iteration t.
func (w *worker) countErrors(t, l int, sum []float64, scale float64, snr func(c int) float64) {
	if !w.Errors || t > w.Iterations {
		return
	}
	y := w.layout()
	all := w.values[y.count(t, l):][:counts]
	clear(all)
	for c := range len(w.bounds) - 1 {
		own := w.countGroup(c, sum, scale, snr(c))
		floats.Add(all, own)
		if y.groups > 0 {
			copy(w.values[y.group(t, l, c)+1:], own)
		}
	}
}

// countGroup returns the errors and then the chances of one group.
func (w *worker) countGroup(c int, sum []float64, scale, snr float64) []float64 {
	var counts prior.Counts
	decide := w.detector.Decide(snr)
	signal, length := w.Model.Prior, w.rowLength()
	noise := make([]float64, length)
	for i := w.bounds[c] * length; i < w.bounds[c+1]*length; i += length {
		var input complex128 // with no information, whose sign must not show x either
		if snr > 0 {
			input = complex(scale, 0) * signal.Statistic(sum[i:i+length])
		} else if signal.FalseAlarm() > 0 { // the detector guesses, from noise of unit variance
			for k := range noise {
				noise[k] = w.rng.NormFloat64() / math.Sqrt(float64(w.parts))
			}
			input = signal.Statistic(noise)
		}
		w.detector.Count(&counts, signal.Statistic(w.signal[i:i+length]), decide(input))
	}
	return slices.Concat(counts.Errors[:], counts.Chances[:])
}

// carryCounts gives the next iteration the counts of this one, until a node makes new ones.
func (w *worker) carryCounts() {
	if y := w.layout(); w.Errors && w.t < w.Iterations {
		copy(w.values[y.count(w.t+1, 0):], w.values[y.count(w.t, 0):y.count(w.t+1, 0)])
		copy(w.values[y.group(w.t+1, 0, 0):], w.values[y.group(w.t, 0, 0):y.group(w.t+1, 0, 0)])
	}
}

// measuredRate returns the i-th rate of the counts at a place, as all the trials'
// errors over all their chances, with the number of those in a trial.
func (s *Summary) measuredRate(at, i int) (rate Comparison, chances float64) {
	chances, _ = s.means.At(at + firstChances + i)
	if chances == 0 {
		return Comparison{}, 0
	}
	return s.measured(at+firstErrors+i, 1/chances), chances
}

// addRates measures and judges the error rates of every row.
func (s *Summary) addRates(j *judge, rows [][]Row) {
	for t := range rows {
		for l := range rows[t] {
			for i := range rows[t][l].Rates {
				rate, chances := s.measuredRate(s.plan.layout().count(t, l), i)
				rate.Predicted = j.rates[t][l][i]
				rate.Counted = j.detector.Defined(i) && chances > 0
				if rate.Counted && !j.endsOnly() && j.resolvesCut(j.trajectory.SNR(t, l)) {
					j.judgeRate(&rate, rateAt(t, l, i), j.misjudged(rateAt(t, l, i), t, l, stateNoise), chances, j.length)
				}
				rows[t][l].Rates[i] = rate
			}
		}
	}
}

// resolvesCut reports whether the runs can place the detector's cut at an SNR. One that is set for
// a false-alarm rate follows the noise, and below the floor that noise is rounding error.
func (j *judge) resolvesCut(snr float64) bool {
	return j.Model.Prior.FalseAlarm() == 0 || snr*j.floor < 1
}

// judgeRate allows for the scatter of a count, and for the finite N that moves the
// rate itself. With few errors that allowance is wide, and so inconclusive.
// unlucky is the rate of an unlucky trial, which has so many chances among so many entries.
func (j *judge) judgeRate(c *Comparison, rate, unlucky quantity, chances, entries float64) {
	one := 1 / chances
	// A wrong symbol can have several wrong bits.
	together := max(chances/entries/2, 1)
	jitter := func(rate float64) float64 { return math.Sqrt(together * one * (rate + one/j.trials)) }
	if c.Predicted*chances*j.trials >= leastExpectedErrors {
		allowRatio(j.test, c, j.spread(rate), jitter(c.Predicted))
	} else { // so few errors have no ratio to judge, but many would contradict the prediction
		j.allowDifference(c, one/j.trials, j.spread(rate), jitter(c.Predicted))
	}
	if c.isAbove() {
		slow := j.ceiling.of(j.test, unlucky, one*negligibleErrors/j.trials)
		c.widenTo(slow + j.test.Sampling(jitter(slow)))
	}
}

// misjudged returns a rate of an unlucky trial, whose detector may be set
// for the predicted noise and meet more. A Gaussian tail's logarithm is inversely
// proportional to the noise.
func (j *judge) misjudged(rate quantity, t, l int, noiseOf func(se.State) float64) quantity {
	noise := stateAt(max(t-1, 0), l, noiseOf)
	return func(c course) float64 {
		excess := (noise(c) + j.hidden[t][l]) * c.loudness / noise(j.predicted)
		if t == 0 || !(excess > 1) {
			return rate(c)
		}
		return max(rate(c), math.Pow(rate(j.predicted), 1/excess))
	}
}

// negligibleErrors is a number of errors, in all the trials, that is as good as none.
const negligibleErrors = 1e-6

// leastExpectedErrors is the number, in all the trials, from which a rate is judged in dB.
const leastExpectedErrors = 20

// RateVerdict judges the error rates as [Report.Verdict] does the MSE. Too few errors are inconclusive.
func (r *Report) RateVerdict() Verdict {
	judge := func(row Row) Verdict {
		return max(row.Rates[0].Verdict(), row.Rates[1].Verdict(), row.Scores.TestError.Verdict())
	}
	last := len(r.Rows) - 1
	if judge(r.Rows[last][0]) == NotJudged {
		return NotJudged
	}
	return r.overall(last, judge)
}
