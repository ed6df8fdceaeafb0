package engine

import (
	"math"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/prior"
)

// Steps are relative changes of the MSE in one round.
const (
	// convergenceTolerance bounds the sum of all the steps to come.
	convergenceTolerance = 1e-10
	// roundingStep is a step that the integrals' error alone can make, and
	// generalRoundingStep one that those of other denoisers can.
	roundingStep        = 2e-13
	generalRoundingStep = 2 * denoise.Tolerance
	// calmRounds is how many rounds in a row must pass either test.
	calmRounds = 3
	// A recursion cycles if it takes steps above cycleStep, and yet returns to an
	// earlier state within cycleReturn times its step.
	cycleStep   = 1e-6
	cycleReturn = 1e-9
	// tinyMSE is where an MSE counts as exponentially small: its rounding error
	// is then in proportion to its logarithm.
	tinyMSE = 1e-8
)

// An endRule is an engine's part in deciding that a recursion has converged.
type endRule struct {
	// tolerance bounds the sum of the steps to come, and rounding is a step that
	// the integrals' error alone can make.
	tolerance, rounding float64
	monotone            bool // so it cannot cycle
	// atRest, if set, is a further condition on the states of two rounds in a row.
	atRest func(last, states []State) bool
}

// A watch decides, round by round, whether a recursion has ended.
type watch struct {
	endRule
	noisy       bool
	period      int
	delay       int // rounds before the last message arrives
	round, calm int
	step        float64
	last, mark  []State // the previous round, and one at a power of two
}

func (c *Checked) newWatch() *watch {
	m := &c.model
	return &watch{endRule: c.engine.endRule(c), noisy: m.Noisy(), period: m.Period(), delay: m.Delay()}
}

// observe takes the states at the start of a round, and keeps them.
func (w *watch) observe(states []State) Status {
	status := Unfinished
	if w.round > w.delay {
		status = w.judge(states)
	}
	w.last = states
	if w.round&(w.round-1) == 0 {
		w.mark = states
	}
	w.round++
	return status
}

func (w *watch) judge(states []State) Status {
	// Near a threshold the steps are small long before the end, so what counts
	// is the sum of all the steps to come, at the present rate of decay.
	step := distance(states, w.last)
	if step < w.rounding || step < w.tolerance*(1-step/w.step) {
		w.calm++
	} else {
		w.calm = 0
	}
	w.step = step
	switch {
	case WorstMSE(states) == 0 && !w.noisy && w.calm > 0:
		return ExactRecovery
	case w.calm >= calmRounds && (w.atRest == nil || w.atRest(w.last, states)):
		return Converged
	case !w.monotone && step > cycleStep && distance(states, w.mark) < cycleReturn*step:
		return Cycling
	}
	return Unfinished
}

// distance is the largest change of any node's MSE, or of any group's.
func distance(a, b []State) float64 {
	most := 0.0
	for l := range a {
		most = largerChange(most, a[l].MSE, b[l].MSE)
		x, y := a[l].before, b[l].before
		if x == nil || l > 0 && x == a[l-1].before && y == b[l-1].before {
			continue
		}
		for c := range x.groups {
			most = largerChange(most, x.groups[c].mse, y.groups[c].mse)
		}
	}
	return most
}

// largerChange returns the larger of most and the change of the log MSE from x to y. Once the
// MSE is exponentially small, that change is taken relative to the log.
func largerChange(most, x, y float64) float64 {
	if x == y {
		return most
	}
	change := math.Abs(x-y) / max(x, y)
	if x < tinyMSE && change > most {
		change /= math.Log(max(x, prior.Underflow)) / math.Log(tinyMSE)
	}
	return max(most, change)
}
