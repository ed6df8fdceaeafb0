// Package phase sweeps a grid of models: where recovery is easy, hard or
// impossible, and what it costs.
package phase

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// A Phase describes the pooled Bayes-optimal problem.
type Phase int

const (
	// Unknown is the phase of a cell that failed.
	Unknown Phase = iota
	// Unique means that there is one stable fixed point.
	Unique
	// Impossible means that there are several, and that the one reached is the
	// optimum: no algorithm finds the better one.
	Impossible
	// Hard means that the one reached is not the optimum.
	Hard
)

func (p Phase) String() string { return [...]string{"", "unique", "impossible", "hard"}[p] }

// A Cell is the result for one model.
type Cell struct {
	// Converged is set if MSE is: the worst node's, at the fixed point reached.
	Converged bool
	MSE       float64
	// Rates are the worst node's error rates there, if they were asked for and Rated is set.
	Rated bool
	Rates prior.Rates
	// Scores are set if Scored is: under a loss, or if error rates were asked for and there is a test error.
	Scored bool
	Scores se.Scores
	// Stalled is set if that MSE is no fixed point's, as for fixedpoint.Stalls.
	Stalled bool
	// NoisyLinks is set if links of few bits leave rounding noise that does not die out.
	NoisyLinks bool
	// MMSE is that of the pooled problem. It is set unless Phase is Unknown.
	MMSE  float64
	Phase Phase
	// Settled is set if the next two are. They are the cost of bringing every
	// node within 0.1 dB of its fixed point, or to the target if there is one. A target that is never reached is no error.
	Settled                    bool
	Iterations, ConsensusSteps int
	// Err says why a value that was asked for is not set.
	Err error
}

var (
	errCycles       = errors.New("the recursion cycles")
	errCreeps       = errors.New("the recursion stalls, and its MSE is still creeping up")
	errNeverSettles = errors.New("the recursion never settles")

	errNoMinimizer    = errors.New(se.NoMinimizer.String())
	errManyMinimizers = errors.New(se.ManyMinimizers.String())
)

// LacksMinimizer reports whether the cell's loss and penalty have no single minimizer. That
// is a result and no failure. Err then has the text of se.NoMinimizer or se.ManyMinimizers.
func (c *Cell) LacksMinimizer() bool {
	// The texts are compared, because a stored cell keeps only that of its error.
	return c.Err != nil && (c.Err.Error() == errNoMinimizer.Error() || c.Err.Error() == errManyMinimizers.Error())
}

// solve returns a model's cell. target is as [Sweep.TargetMSE] gives it. It puts the fixed points in points, unless that is nil.
func solve(ctx context.Context, solver *fixedpoint.Solver, m se.Model, wanted *Sweep, target float64, points *solved) (cell Cell) {
	landscape, err := solver.Outline(ctx, m)
	reached, converged := landscape.Reached()
	if points != nil {
		points.reached = reached
	}
	cell.MSE = reached.MSE
	cell.Converged = converged
	cell.Stalled = landscape.Behaviour == fixedpoint.Stalls
	cell.NoisyLinks = reached.RoundingLossDB > 0
	switch {
	case err != nil:
		cell.Err = err
	case landscape.Behaviour == fixedpoint.Diverges:
		cell.Err = se.ErrDiverged
	case landscape.Behaviour == fixedpoint.Cycles:
		cell.Err = errCycles
	case landscape.Behaviour == fixedpoint.LacksMinimizer:
		cell.Err = errNoMinimizer
	case landscape.Behaviour == fixedpoint.HasManyMinimizers:
		cell.Err = errManyMinimizers
	case !converged && cell.Stalled:
		cell.Err = errCreeps
	case !converged:
		cell.Err = errNeverSettles
	case wanted.Steps:
		cell.countSteps(ctx, m, reached, target)
	}
	if converged && (wanted.Errors || m.Convex()) {
		cell.assess(m, reached, wanted.Errors)
	}
	if !landscape.HasPotential {
		if err != nil && m.Validate() == nil && m.Pools() { // the pooled problem would fail alike
			return cell
		}
		landscape, err = solver.Outline(ctx, fixedpoint.Pooled(m))
		if err != nil {
			cell.Err = cmp.Or(cell.Err, err)
			return cell
		}
	}
	cell.MMSE, cell.Phase = classify(landscape.Points)
	if points != nil {
		points.optimal, _ = landscape.Optimal()
	}
	return cell
}

// assess sets the scores that apply, and the error rates if they are wanted.
func (c *Cell) assess(m se.Model, reached fixedpoint.Point, withErrors bool) {
	testError := withErrors && m.HasTestError()
	if testError || m.Convex() {
		var err error
		c.Scores, err = reached.Scores(&m, testError)
		c.Scored = err == nil
		c.Err = cmp.Or(c.Err, err)
	}
	if !withErrors {
		return
	}
	// A cell with scores need not have error rates too.
	if _, err := m.Detector(); err == nil || !c.Scored {
		c.rate(m, reached)
	}
}

// rate sets the error rates of the node whose input is the worst. With unequal gains, that is the node with the largest MSE.
func (c *Cell) rate(m se.Model, reached fixedpoint.Point) {
	detector, err := m.Detector()
	switch {
	case err != nil:
	case m.Groups.Even() && !m.SelectsSupport():
		c.Rates, err = detector.Rates(reached.SNR)
	default:
		c.Rates, err = reached.ModelRates(&m, reached.WorstNode())
	}
	c.Rated = err == nil
	c.Err = cmp.Or(c.Err, err)
}

func (c *Cell) countSteps(ctx context.Context, m se.Model, reached fixedpoint.Point, target float64) {
	iterations, err := iterationsTo(ctx, m, reached, target)
	if err != nil || iterations == fixedpoint.Never {
		c.Err = err
		return
	}
	c.Settled = true
	c.Iterations = iterations
	c.ConsensusSteps = m.ConsensusSteps(c.Iterations)
}

// iterationsTo returns those that bring every node to a target MSE, or near its fixed point if the target is 0.
func iterationsTo(ctx context.Context, m se.Model, reached fixedpoint.Point, target float64) (int, error) {
	if target > 0 {
		arrivals, err := fixedpoint.Reaching(ctx, m, reached, target)
		return arrivals.All, err
	}
	iterations, err := fixedpoint.Settling(ctx, m, reached)
	if err != nil {
		return 0, err
	}
	return slices.Max(iterations), nil
}

func classify(points []fixedpoint.Point) (mmse float64, phase Phase) {
	stable := 0
	var optimal *fixedpoint.Point
	for i := range points {
		if points[i].Stable {
			stable++
		}
		if points[i].Optimal {
			optimal = &points[i]
		}
	}
	switch {
	case stable == 1:
		return optimal.MSE, Unique
	case optimal.Reached:
		return optimal.MSE, Impossible
	}
	return optimal.MSE, Hard
}
