// Package minimize finds the minimizer of Σ loss(yᵢ, (A·x)ᵢ) + Σ penalty(xⱼ) for actual data,
// and checks its optimality conditions. It uses only the two proximal maps, and takes
// nothing from state evolution.
//
// GAMP's fixed points are these minimizers, but its iteration need not reach them. The methods
// here converge for any matrix. One is a primal–dual iteration, which is GAMP with fixed steps
// that are short enough, and needs only products with the matrix. The other is Newton's method
// on an augmented Lagrangian, which factors the matrix and suits ill-conditioned data.
package minimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se/denoise"
)

// A Problem is a loss, a penalty and the data.
type Problem struct {
	Loss    *denoise.Loss
	Penalty *denoise.Penalty
	Data    *Data
	// Tolerance is the largest [Solution.Residual] that is accepted. Zero means [DefaultTolerance].
	Tolerance float64
	// RoughTolerance, if set, takes its place once the primal–dual iteration has been slow to reach it.
	RoughTolerance float64
	// Iterations is the most that the primal–dual iteration makes. Zero means [DefaultIterations].
	Iterations int
	// Memory, if set, is the bytes that Newton's method may use. It is not tried if it needs more.
	Memory float64
}

// The defaults of a [Problem].
const (
	DefaultTolerance  = 1e-10
	DefaultIterations = 5000
)

// A Solution is a point that meets the optimality conditions.
type Solution struct {
	// Estimate is x. If the data have an intercept, that is its last entry.
	Estimate []float64
	// Subgradient is the g below.
	Subgradient []float64
	// Residual is the larger relative error of the two conditions: that subgradients f of the
	// losses and g of the penalty have Aᵀ·f + g = 0, and that the f are taken at z = A·x.
	Residual float64
	// Iterations counts those of the primal–dual iteration and the steps of Newton's method.
	Iterations int

	fitted []float64 // A·x
	free   int       // the entries at which the penalty has no corner
}

var (
	// ErrNoMinimizer means that the objective falls without end.
	ErrNoMinimizer = errors.New("there is no minimizer")
	// ErrNotUnique means that many points have the least objective.
	ErrNotUnique = errors.New("the minimizer is not unique")
	// ErrUnsettled means that the optimality conditions were not met within the limits.
	ErrUnsettled = errors.New("the optimality conditions were not met")

	errSeparable = errors.New("a hyperplane separates the labels")
)

// A LabelError is about a measurement that a classification loss cannot take. Row counts from 0.
type LabelError struct {
	Row   int
	Value float64
}

func (e *LabelError) Error() string {
	return fmt.Sprintf("a classification loss needs the labels +1 and −1, and value %d is %g", e.Row+1, e.Value)
}

// Check reports why the problem cannot be posed, if it cannot. The error may be a *[LabelError].
func (p Problem) Check() error {
	if p.Loss == nil || p.Penalty == nil || p.Data == nil {
		return errors.New("the problem needs a loss, a penalty and data")
	}
	y := p.Data.y
	if row := slices.IndexFunc(y, func(y float64) bool { return math.Abs(y) != 1 }); row >= 0 && p.Loss.Classifies() {
		return &LabelError{Row: row, Value: y[row]}
	}
	return cmp.Or(p.Loss.Validate(), p.Penalty.Validate())
}

// Solve returns the minimizer. With [ErrNotUnique] and [ErrUnsettled], and for labels that
// are separable, it also returns the last point that it reached.
func (p Problem) Solve(ctx context.Context) (Solution, error) {
	if err := p.Check(); err != nil {
		return Solution{}, err
	}
	p.Tolerance = cmp.Or(p.Tolerance, DefaultTolerance)
	p.Iterations = cmp.Or(p.Iterations, DefaultIterations)
	if p.Penalty.Vanishing() {
		return p.solveLimit(ctx)
	}
	return p.solve(ctx, objective{loss: p.Loss, penalty: p.Penalty, y: p.Data.y, lossWeight: 1})
}

// solveLimit serves a penalty whose weight falls to 0. Of the loss's own minimizers, the limit has the least penalty.
func (p Problem) solveLimit(ctx context.Context) (Solution, error) {
	const overwhelming = 1e30 // a weight that turns a loss into the constraint to be at its least
	fit, err := p.solve(ctx, objective{loss: p.Loss, penalty: denoise.NoPenalty(), y: p.Data.y, lossWeight: 1})
	if !errors.Is(err, ErrNotUnique) {
		return fit, err
	}
	constrained := objective{loss: denoise.Square(), penalty: p.Penalty, y: fit.fitted, lossWeight: overwhelming}
	if errors.Is(err, errSeparable) {
		constrained.loss, constrained.y = p.Loss, p.Data.y
	}
	least, err := p.solve(ctx, constrained)
	least.Iterations += fit.Iterations
	return least, err
}

// Newton's method is tried first up to quickFactoring, and after the iteration has failed up to
// slowFactoring. Both bound the shorter side of the matrix, squared, times the longer.
const quickFactoring, slowFactoring = 2e9, 1e12

// solve chooses between the two methods.
func (p Problem) solve(ctx context.Context, o objective) (best Solution, err error) {
	d := p.Data
	o.penalized = d.cols - d.unpenalized
	short, long := float64(min(d.rows, d.cols)), float64(max(d.rows, d.cols))
	work := short * short * long
	if d.entries == nil { // finding the entries costs as much again
		work *= slowFactoring / (10 * quickFactoring)
	}
	mayFactor := work <= slowFactoring && (p.Memory == 0 || d.newtonBytes() <= p.Memory)
	methods := []func() (Solution, error){func() (Solution, error) { return p.iterate(ctx, o) }}
	if mayFactor {
		methods = append(methods, func() (Solution, error) { return newNewton(d, o).solve(ctx, p.Tolerance) })
	}
	if d.entries != nil && work <= quickFactoring {
		slices.Reverse(methods)
	}
	for _, method := range methods {
		spent := best.Iterations
		best, err = method()
		best.Iterations += spent
		if !errors.Is(err, ErrUnsettled) {
			break
		}
	}
	switch {
	case errors.Is(err, ErrUnsettled):
		return best, fmt.Errorf("%w: their residual is %.2g after %d iterations, and should be %g", err, best.Residual, best.Iterations, p.Tolerance)
	case err == nil && !o.penalty.Coercive() && best.free > d.rows:
		return best, fmt.Errorf("%w: %d measurements cannot fix %d free entries", ErrNotUnique, d.rows, best.free)
	}
	return best, err
}
