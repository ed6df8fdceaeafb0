// Package solve finds the limits of iterations, and the eigenvalues of their
// Jacobians. It knows nothing of what the functions mean.
package solve

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Residual sets r to f(x) − x, the change that one iteration of f makes to x.
type Residual func(r, x []float64) error

// A Problem is an iteration x ← f(x), in coordinates of which each matters
// about equally, and over whose unit f is about straight.
type Problem interface {
	Residual(r, x []float64) error
	// Measure returns the size of a residual r at x, and how large the error in
	// evaluating f could alone make that.
	Measure(x, r []float64) (size, noise float64)
	// AtBoundary reports whether x + r is on an edge of the domain, to stay.
	AtBoundary(x, r []float64) bool
}

// Settings say how [Settle] begins and when it may stop early. The zero value goes on to rounding error.
type Settings struct {
	// Opening is the number of plain iterations to begin with, if more than a few.
	Opening int
	// Tolerance is a residual that is small enough.
	Tolerance float64
	// Done, if set, reports whether the caller knows where x will end.
	Done func(x []float64) bool
}

// ErrBudget means that [Settle] used up its steps.
var ErrBudget = errors.New("did not settle")

const (
	// The budget of steps is baseBudget, and budgetPerUnknown for each unknown,
	// since a front may have to cross them one by one.
	baseBudget       = 800
	budgetPerUnknown = 20
	// openingSteps are always plain iterations.
	openingSteps = 6
	// largeStep is a residual across which no linear model is trusted.
	largeStep = 0.2
	// An iteration is quick if it shrinks the residual to quickShare. For a few
	// unknowns, from smallStep on, Newton's method beats all but a fastShare.
	quickShare = 0.5
	fastShare  = 0.1
	smallStep  = 1e-2
	// straightShare is the most that a step differs from the last on a straight run.
	straightShare = 0.02
	// roundingStep is a residual that is all rounding error.
	roundingStep = 1e-14
	// stallSteps within the noise that do not halve the residual show that only noise is left.
	stallSteps = 6
)

// Settle moves x to the fixed point that iterating leads to.
//
// It iterates while that is quick. Where it crawls, it takes implicit Euler
// steps of the flow dx/dt = f(x) − x, as long as the linear model stays true
// (pseudo-transient continuation). They follow the iteration through a
// bottleneck, and turn into Newton's method at the end.
//
// If the iteration keeps swinging, the flow alone finds the point that it swings
// about, and swings is true, even beside an error. The flow also finds a point
// that repels in small swings, which only [Eigenvalues] tell.
func Settle(ctx context.Context, p Problem, x []float64, settings Settings) (swings bool, err error) {
	opening := max(openingSteps, settings.Opening)
	budget := opening + baseBudget + budgetPerUnknown*len(x)
	r := make([]float64, len(x))
	flow := newFlow(p, len(x))
	swing := swingWatch{previous: make([]float64, len(x)), lastPeak: math.Inf(1)}
	lastSize := math.Inf(1) // before the last plain iteration
	level, stalled := math.Inf(1), 0
	err = p.Residual(r, x)
	for step := range budget {
		if err := errors.Join(err, ctx.Err()); err != nil {
			return swing.persists, err
		}
		size, noise := p.Measure(x, r)
		stalled++
		if size < level/2 || size >= noise {
			level = size
			stalled = 0
		}
		quick := size < quickShare*lastSize
		if len(x) <= fewUnknowns && size < smallStep {
			quick = size < fastShare*lastSize
		}
		// A large step that repeats the last one is a straight run, which the flow can hasten.
		straight := size < maxMove/4.0 && floats.Distance(r, swing.previous, math.Inf(1)) < straightShare*size
		switch {
		case p.AtBoundary(x, r):
			floats.Add(x, r)
			return swing.persists, nil
		case size < max(roundingStep, settings.Tolerance), stalled > stallSteps:
			return swing.persists, nil
		case settings.Done != nil && settings.Done(x):
			return swing.persists, nil
		case !swing.persists && (step < opening || quick && !flow.reusable || size > largeStep && !straight):
			swing.observe(r, size)
			floats.Add(x, r)
			lastSize = size
			err = p.Residual(r, x)
		default:
			lastSize = math.Inf(1)
			copy(swing.previous, r)
			err = flow.step(x, r)
		}
	}
	return swing.persists, fmt.Errorf("%w in %d steps", ErrBudget, budget)
}

const (
	// swingWindow is the number of swings whose largest is taken for their amplitude.
	swingWindow = 20
	// Swings are dying out if the amplitude falls below dyingShare of the last
	// window's, for at most maxWindows.
	dyingShare = 0.97
	maxWindows = 15
)

// A swingWatch counts the large steps that turn back.
type swingWatch struct {
	previous       []float64
	count          int
	peak, lastPeak float64
	persists       bool
}

func (w *swingWatch) observe(r []float64, size float64) {
	turns := size > largeStep && floats.Dot(r, w.previous) < 0
	copy(w.previous, r)
	if !turns {
		return
	}
	w.count++
	w.peak = max(w.peak, size)
	if w.count%swingWindow == 0 {
		w.persists = w.peak > dyingShare*w.lastPeak || w.count >= maxWindows*swingWindow
		w.lastPeak = w.peak
		w.peak = 0
	}
}
