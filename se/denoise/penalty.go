package denoise

import (
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// A Penalty is a convex function of each entry of the estimate (see [Loss]). It is a
// [Denoiser], whose rule is the proximal map with the assumed variance τ for its step:
//
//	x̂ = prox_{τ·penalty}(r).
//
// A Penalty is safe for concurrent use.
type Penalty struct {
	// The penalty is weight·convex(x) + ridge·x²/2.
	convex        Convex
	weight, ridge float64
	vanishing     bool
}

// The range of a penalty's weight, apart from 0.
const minWeight, maxWeight = 1e-20, 1e12

var (
	noPenalty     = NewPenalty(wholeLine)
	magnitude     = ramp{low: -1, high: 1}
	errNoFunction = errors.New("a loss or a penalty needs a convex function")
)

// NewPenalty returns the penalty c(x).
func NewPenalty(c Convex) *Penalty { return &Penalty{convex: c, weight: 1} }

// NoPenalty returns the penalty that is 0 everywhere.
func NoPenalty() *Penalty { return noPenalty }

// Ridge returns the penalty λ·x²/2. A λ of 0 means the limit from above, which is
// the least-norm fit where the loss alone has many minimizers.
func Ridge(lambda float64) (*Penalty, error) {
	if lambda == 0 {
		return &Penalty{convex: wholeLine, weight: 1, ridge: 1, vanishing: true}, nil
	}
	if err := checkWeight("lambda", lambda); err != nil {
		return nil, err
	}
	return ElasticNet(0, lambda)
}

// L1 returns the penalty λ·|x|. A λ of 0 means the limit from above, which is basis
// pursuit where the loss alone has many minimizers.
func L1(lambda float64) (*Penalty, error) {
	if lambda == 0 {
		return &Penalty{convex: magnitude, weight: 1, vanishing: true}, nil
	}
	if err := checkWeight("lambda", lambda); err != nil {
		return nil, err
	}
	return ElasticNet(lambda, 0)
}

// ElasticNet returns the penalty l1·|x| + l2·x²/2. If both weights are 0 it is no
// penalty, since the limit would depend on their ratio.
func ElasticNet(l1, l2 float64) (*Penalty, error) {
	if err := errors.Join(checkWeight("l1", l1), checkWeight("l2", l2)); err != nil {
		return nil, err
	}
	if l1 == 0 {
		return &Penalty{convex: wholeLine, weight: 1, ridge: l2}, nil
	}
	return &Penalty{convex: magnitude, weight: l1, ridge: l2}, nil
}

func checkWeight(name string, weight float64) error {
	switch {
	case weight < 0:
		return fmt.Errorf("%s is %g, and a negative weight makes the penalty concave; give 0 or more", name, weight)
	case weight != 0 && !(weight >= minWeight && weight <= maxWeight):
		return fmt.Errorf("%s is %g; give 0, or a number from %g to %g", name, weight, minWeight, maxWeight)
	}
	return nil
}

// Box returns the constraint low ≤ x ≤ high. Either end may be infinite.
func Box(low, high float64) (*Penalty, error) {
	switch {
	case low == high && !math.IsInf(low, 0):
		return nil, fmt.Errorf("the box holds only the point %g, which leaves nothing to estimate; give a low that is below high", low)
	case !(low < high):
		return nil, fmt.Errorf("the box from %g to %g is empty; give a low that is below high", low, high)
	}
	return NewPenalty(interval{low: low, high: high}), nil
}

// Validate reports why the penalty cannot be used, if it cannot.
func (p *Penalty) Validate() error {
	if p.convex == nil {
		return errNoFunction
	}
	return nil
}

// Vanishing reports whether the penalty stands for the limit in which its weight falls
// to 0. Its methods then describe the penalty of weight 1.
func (p *Penalty) Vanishing() bool { return p.vanishing }

// IsZero reports whether the penalty is 0 everywhere.
func (p *Penalty) IsZero() bool { return p.ridge == 0 && p.convex == wholeLine }

// Selects reports whether the penalty sets entries to exactly 0, as the ℓ1 norm does.
func (p *Penalty) Selects() bool { return p.convex == magnitude }

// Coercive reports whether the penalty is known to grow without bound in both
// directions. With a random matrix the minimizer then exists, and is unique.
func (p *Penalty) Coercive() bool { return p.ridge > 0 || p.Selects() }

// Convexity returns the weight of the penalty's term x²/2.
func (p *Penalty) Convexity() float64 { return p.ridge }

// Recession returns the constraint to the directions in which x can go to infinity at no
// cost, if the penalty is a box that is open on one side.
func (p *Penalty) Recession() (cone *Penalty, ok bool) {
	box, isBox := p.convex.(interval)
	if !isBox || p.ridge > 0 || math.IsInf(box.low, 0) == math.IsInf(box.high, 0) {
		return nil, false
	}
	if math.IsInf(box.low, 0) {
		return NewPenalty(interval{low: box.low}), true
	}
	return NewPenalty(interval{high: box.high}), true
}

// Scaled returns the penalty factor·p(x) + ridge·x²/2, for a positive factor.
func (p *Penalty) Scaled(factor, ridge float64) Penalty {
	return Penalty{convex: p.convex, weight: factor * p.weight, ridge: float64(factor*p.ridge) + ridge} // the conversion keeps a ridge that cancels the other exact
}

// Prox returns the proximal map of step·penalty at r.
func (p *Penalty) Prox(r, step float64) Proximal {
	shrink := 1 / (1 + step*p.ridge)
	inner := p.convex.Prox(shrink*r, shrink*step*p.weight)
	slope := shrink * inner.Slope
	return Proximal{
		Value:     inner.Value,
		Slope:     slope,
		Gradient:  p.weight*inner.Gradient + p.ridge*inner.Value,
		Curvature: p.weight*shrink*inner.Curvature + p.ridge*slope,
	}
}

// leastStep takes the place of a step of 0, at which a proximal map has no Gradient.
const leastStep = 1e-200

// Tune returns the proximal map whose step is the assumed variance.
func (p *Penalty) Tune(assumed, _ float64) Rule {
	return &proximalRule{penalty: *p, step: max(assumed, leastStep)}
}

type proximalRule struct {
	penalty Penalty
	step    float64
}

func (r *proximalRule) Apply(x float64) (Denoised, error) {
	p := r.penalty.Prox(x, r.step)
	return Denoised{Value: p.Value, Slope: p.Slope, Shift: -r.step * p.Gradient}, nil
}

func (r *proximalRule) Features() []quadrature.Feature {
	stretch := 1 + r.step*r.penalty.ridge
	return mapFeatures(r.penalty.convex.Features(r.step*r.penalty.weight/stretch), 0, stretch)
}
