package validate

import (
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/internal/kernel"
)

// What is scored at each node and iteration, under a loss or if a test error is wanted.
const (
	biasScore = iota
	spreadScore
	testErrorScore
	scoreCount
)

// Scores compare those of se.Scores. One is Counted if it applies.
type Scores struct {
	Bias, Spread, TestError Comparison
}

// scores reports whether the trials are scored.
func (p *plan) scores() bool { return p.Model.Convex() || p.testError }

// score records the scores of node l's estimate, and the errors of a support that the penalty selects.
// The test error is the exact one of this estimate and this signal, so it needs no fresh rows.
func (w *worker) score(l int, estimate []float64) error {
	if !w.scores() {
		return nil
	}
	entries := w.entries()
	power := kernel.Dot(estimate, estimate) / entries
	signalPower := kernel.Dot(w.signal, w.signal) / entries
	e := se.Estimate{MSE: kernel.SquaredDistance(estimate, w.signal) / entries, Power: power, Bias: power - kernel.Dot(estimate, w.signal)/entries}
	own := w.values[w.layout().score(w.t, l):]
	if signalPower == 0 { // a very sparse signal can be, and nothing of it is then kept
		own[spreadScore], own[testErrorScore] = math.Sqrt(power), 0.5
	} else {
		scores, err := w.Model.ScoresAt(signalPower, l, e, w.testError)
		if err != nil {
			return err
		}
		own[biasScore], own[spreadScore] = scores.Bias, scores.Spread
		if !math.IsNaN(scores.TestError) {
			own[testErrorScore] = scores.TestError
		}
	}
	if w.selects {
		w.countSupport(l, estimate)
	}
	return nil
}

// countSupport records the entries that node l's estimate misses, and its false alarms.
func (w *worker) countSupport(l int, estimate []float64) {
	own := w.values[w.layout().count(w.t, l):][:counts]
	clear(own)
	// Exact recovery leaves traces where the limit has none, since its minimizer is degenerate.
	trace := 0.0
	if w.states[w.t][l].MSE == 0 {
		trace = math.Sqrt(minimizerResolution * w.Model.Prior.Power() * float64(w.N))
	}
	for j, x := range w.signal {
		const missed, falseAlarm = 0, 1
		kind, wrong := missed, estimate[j] == 0
		if x == 0 {
			kind, wrong = falseAlarm, math.Abs(estimate[j]) > trace
		}
		own[firstChances+kind]++
		if wrong {
			own[firstErrors+kind]++
		}
	}
}

// addScores measures and judges the scores of every row. They scatter much as the MSE does.
func (s *Summary) addScores(j *judge, rows [][]Row) error {
	predicted, err := j.trajectory.Scores(&j.Model, j.testError)
	if err != nil {
		return err
	}
	for t := range rows {
		for l := range rows[t] {
			want, got := predicted[t][l], &rows[t][l].Scores
			spread := j.spread(stateAt(t, l, stateMSE))
			compare := func(c *Comparison, index int, value, unit float64) {
				if math.IsNaN(value) || s.unscored {
					return
				}
				*c = s.measured(j.layout().score(t, l)+index, 1)
				c.Predicted, c.Counted = value, true
				if !j.endsOnly() && j.states[t][l].MSE > j.floor {
					j.allowDifference(c, unit, spread, unit*j.scatter)
				}
			}
			// The bias errs by about the error's part along the signal.
			compare(&got.Bias, biasScore, want.Bias, math.Sqrt(j.states[t][l].MSE/j.Model.Prior.Power()))
			compare(&got.Spread, spreadScore, want.Spread, want.Spread)
			compare(&got.TestError, testErrorScore, want.TestError, want.TestError)
		}
	}
	return nil
}
