package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Monotone is an iteration x ← f(x) in which raising any coordinate of x lowers none
// of f(x). Its coordinates are those that a [Problem] has.
type Monotone interface {
	Apply(next, x []float64) error
	// Band returns how far apart two coordinates can be that act on each other.
	Band() int
}

const (
	// climbBudget bounds the values of f, and implicitBudget the implicit steps for each unknown.
	climbBudget    = 20_000_000
	implicitBudget = 1000
	// slowShare is the least part of a residual that is left by an iteration that crawls.
	slowShare = 0.7
	// crawlStep is the largest residual at which it can be said to crawl.
	crawlStep = 0.05
	// climbMove is the farthest that an implicit step goes in any coordinate.
	climbMove = 1
	// climbMiss bounds the correction that a step turns out to need, as a share of the step.
	climbMiss = 0.3
	// climbNoise is a residual that the error in evaluating f can make.
	climbNoise = 1e-11
)

// Climb moves x to the fixed point that iterating leads to, or until done, which may be nil, says so.
//
// It is [Settle] for a monotone iteration with many unknowns, such as a wave that
// crosses them one by one. The Jacobian is then a band with no negative entry, so an
// implicit step costs little more than an iteration.
func Climb(ctx context.Context, f Monotone, x []float64, done func(x []float64) bool) error {
	c := newClimb(f, len(x))
	if err := c.residual(c.r, x); err != nil {
		return err
	}
	lastSize, level := math.Inf(1), math.Inf(1)
	crawled, stalled, implicit := 0, 0, 0
	for c.values < climbBudget && implicit < implicitBudget*len(x) {
		size := Largest(c.r)
		stalled++
		if size < level/2 || size > climbNoise {
			level, stalled = size, 0
		}
		if size < roundingStep || stalled > stallSteps+c.cost || done != nil && done(x) {
			return nil
		}
		crawled++
		if size > crawlStep || size < slowShare*lastSize && c.shift == firstShift {
			crawled, c.shift = 0, firstShift
		}
		lastSize = size
		step := c.iterate
		if crawled > c.cost { // as much has been spent on crawling as an implicit step takes
			step = c.stepImplicitly
			implicit++
			stalled += c.cost / 2
		}
		if err := cmp.Or(step(x), ctx.Err()); err != nil {
			return err
		}
	}
	return fmt.Errorf("%w in %d iterations", ErrBudget, c.values)
}

type climb struct {
	f      Monotone
	values int // of f, so far
	// cost is about that of an implicit step, in values of f.
	cost  int
	shift float64
	// jacobian is f′, and factors the LU factors of (1 + shift)·I − f′.
	jacobian, factors band
	// r is the residual, move the step on trial, and after the residual beyond it.
	r, move, moved, after, miss []float64
}

func newClimb(f Monotone, n int) *climb {
	const productsPerValue = 100 // for each unknown, that a value of f is worth
	reach := min(f.Band(), n-1)
	c := &climb{f: f, shift: firstShift, cost: min(2*reach+1, n) + reach*reach/productsPerValue}
	c.jacobian = band{size: n, reach: reach}
	c.factors = c.jacobian
	for _, vector := range []*[]float64{&c.r, &c.move, &c.moved, &c.after, &c.miss} {
		*vector = make([]float64, n)
	}
	return c
}

func (c *climb) residual(r, x []float64) error {
	c.values++
	err := c.f.Apply(r, x)
	floats.Sub(r, x)
	return err
}

func (c *climb) iterate(x []float64) error {
	floats.Add(x, c.r)
	return c.residual(c.r, x)
}

// stepImplicitly takes the longest sound implicit Euler step of dx/dt = f(x) − x.
func (c *climb) stepImplicitly(x []float64) error {
	if err := c.linearize(x); err != nil {
		return err
	}
	for c.shift = max(c.shift/shiftRise, minShift); c.shift < 1; c.shift *= 2 {
		// The factors exist only while the shift exceeds the rate at which any departure grows.
		if !c.factors.factor(1+c.shift, &c.jacobian) {
			continue
		}
		c.factors.solve(c.move, c.r)
		if Largest(c.move) > climbMove {
			continue
		}
		if err := c.residual(c.after, floats.AddTo(c.moved, x, c.move)); err != nil {
			return err
		}
		// The linear model expects the residual shift·move there. A step that needs
		// only a small correction has passed no pair of fixed points.
		c.factors.solve(c.miss, floats.AddScaledTo(c.miss, c.after, -c.shift, c.move))
		if Largest(c.miss) <= climbMiss*Largest(c.move) {
			return c.residual(c.r, floats.AddTo(x, c.moved, c.miss))
		}
	}
	c.shift = firstShift
	return c.iterate(x)
}

// linearize takes f′ by differences. Coordinates that act on none in common are moved together.
func (c *climb) linearize(x []float64) error {
	j := &c.jacobian
	j.allocate()
	stride := min(2*j.reach+1, len(x))
	for first := range stride {
		copy(c.moved, x)
		for column := first; column < len(x); column += stride {
			c.moved[column] += forwardStep
		}
		c.values++
		if err := c.f.Apply(c.after, c.moved); err != nil {
			return err
		}
		for column := first; column < len(x); column += stride {
			for row := max(column-j.reach, 0); row <= min(column+j.reach, len(x)-1); row++ {
				j.row(row)[column] = (c.after[row] - x[row] - c.r[row]) / forwardStep
			}
		}
	}
	return nil
}
