package fixedpoint

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"example.com/dgamp/se"
)

const (
	// minimizerCells is the number of intervals that a search along a family of convex problems starts from.
	minimizerCells = 32
	// A change is narrowed to ruleWidth where a formula decides both sides. Where the relaxed equations do,
	// they become singular within solvedWidth of it.
	ruleWidth   = 1e-11
	solvedWidth = 1e-7
)

// A verdict is what the convex problem has at one value of the parameter. Its status is se.Unfinished if that is not known.
type verdict struct {
	value  float64
	status se.Status
	solved bool // it took the solver
}

func (v verdict) behaviour() Behaviour {
	if v.status == se.Unfinished {
		return Unresolved
	}
	return behaviourOfMinimum(v.status)
}

// traceMinimizer is [Trace] for a loss and a penalty. It bisects each change of the status.
func (t *tracer) traceMinimizer() (Transitions, error) {
	verdicts := []verdict{t.judge(t.lo)}
	for i := 1; i <= minimizerCells; i++ {
		verdicts = t.appendVerdicts(verdicts, t.judge(t.between(t.lo, t.hi, float64(i)/minimizerCells)))
	}
	if t.err != nil {
		return Transitions{}, t.err
	}
	verdicts = t.withoutBlur(verdicts)
	var found Transitions
	for i, v := range verdicts {
		before, after := verdicts[max(i-1, 0)], verdicts[min(i+1, len(verdicts)-1)]
		if v.behaviour() != Settles {
			found.Ranges = append(found.Ranges, Range{Lo: (before.value + v.value) / 2, Hi: (v.value + after.value) / 2, Behaviour: v.behaviour()})
		}
		if threshold, ok := t.thresholdBetween(before, v); ok {
			found.Thresholds = append(found.Thresholds, threshold)
		}
	}
	found.Ranges = joinRanges(found.Ranges)
	slices.SortStableFunc(found.Thresholds, func(a, b Threshold) int { return cmp.Compare(a.Kind, b.Kind) })
	return found, nil
}

func (t *tracer) judge(value float64) verdict {
	v := verdict{value: value}
	if !t.load(value, se.DefaultOverlap) {
		return v
	}
	model := &t.solver.model
	loss, _ := model.Model().Objective()
	status, err := existence(t.ctx, model)
	mayBeExact := !model.Model().Noisy() && !loss.Classifies()
	if err == nil && (status == se.Unfinished || status == se.Converged && mayBeExact) {
		var found minimum
		found, err = solveConvex(t.ctx, model, status == se.Converged)
		status, v.solved = found.status, true
	}
	switch {
	case err == nil:
		v.status = status
	case !errors.Is(err, ErrUnsettled):
		t.fail(value, err)
	}
	return v
}

// appendVerdicts appends next, after as many verdicts as narrow down any change on the way to it.
func (t *tracer) appendVerdicts(verdicts []verdict, next verdict) []verdict {
	last := verdicts[len(verdicts)-1]
	narrow := ruleWidth
	if last.solved && next.solved {
		narrow = solvedWidth / 4
	}
	if last.status != next.status && t.err == nil && t.width(last.value, next.value) > narrow {
		verdicts = t.appendVerdicts(verdicts, t.judge((last.value+next.value)/2))
		return t.appendVerdicts(verdicts, next)
	}
	return append(verdicts, next)
}

// withoutBlur drops each status that holds only within a narrow stretch between two others. Beside a
// threshold the solver may find nothing, or what holds at the threshold alone. The one singular
// point of a family, such as δ = 1 for the least-norm fit, is dropped too.
func (t *tracer) withoutBlur(verdicts []verdict) (kept []verdict) {
	const widestBlur = 1e-3
	for first := 0; first < len(verdicts); {
		end := first + 1
		for end < len(verdicts) && verdicts[end].status == verdicts[first].status {
			end++
		}
		blur := 10 * solvedWidth
		if verdicts[first].status == se.Unfinished {
			blur = widestBlur
		}
		inner := first > 0 && end < len(verdicts)
		isBlur := inner && t.width(verdicts[first-1].value, verdicts[end].value) < blur
		if !isBlur {
			kept = append(kept, verdicts[first:end]...)
		}
		first = end
	}
	return kept
}

// thresholdBetween returns the threshold between two neighbouring verdicts, if there is one.
func (t *tracer) thresholdBetween(a, b verdict) (Threshold, bool) {
	middle := (a.value + b.value) / 2
	threshold := Threshold{Value: middle, Uncertainty: (b.value - a.value) / 2}
	if a.solved && b.solved {
		threshold.Uncertainty = max(threshold.Uncertainty, solvedWidth*math.Abs(middle))
	}
	existsAtA, existsAtB := a.behaviour() == Settles, b.behaviour() == Settles
	switch {
	case a.status == se.Unfinished || b.status == se.Unfinished:
		return threshold, false
	case existsAtA != existsAtB:
		threshold.Kind, threshold.EasierAbove = Existence, existsAtB
		return threshold, true
	}
	threshold.Kind, threshold.EasierAbove = Algorithmic, b.status == se.ExactRecovery
	return threshold, existsAtA && a.status != b.status
}
