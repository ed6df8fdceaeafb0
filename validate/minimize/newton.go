package minimize

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file is the proximal method of multipliers (Rockafellar 1976). Each round minimizes
//
//	Σ envelope_v(loss)((A·x)ᵢ + v·fᵢ) + Σ envelope_τ(penalty)(xⱼ + τ·gⱼ) + ε·‖x − x₀‖²/2
//
// by Newton's method, where the envelopes are Moreau's, and their gradients are the next multipliers
// f and g. That function is smooth, and the proximal maps give its first two derivatives.

type newton struct {
	referee
	// x is the iterate and fitted is A·x. f, g and centre are those that the round began with.
	x, fitted    []float64
	f, g, centre []float64
	// v is the losses' step. For a column of norm 1, tau is the penalty's step and pull is ε.
	v, tau, pull float64

	next     candidate
	gradient []float64
	// The Hessian is Aᵀ·diag(rowWeights)·A + diag(diagonal).
	rowWeights, diagonal []float64
	steps                int
}

const (
	// The steps and ε start at their natural scale, and shrink by tightening in each round. Shorter steps
	// than tightest would lose the multipliers' digits. ε goes on to weakest, as ill-conditioned data need.
	tightening, tightest, weakest = 0.2, 1e-5, 1e-13
	mostRounds                    = 300
	// They shrink only after a round of fewer than easyRound of Newton's steps.
	easyRound, mostStepsInRound = 12, 60
)

func newNewton(d *Data, o objective) *newton {
	d = d.stored()
	ofEntries := func() []float64 { return make([]float64, d.cols) }
	ofRows := func() []float64 { return make([]float64, d.rows) }
	return &newton{
		referee: newReferee(d, &o), next: newCandidate(d),
		x: ofEntries(), g: ofEntries(), centre: ofEntries(), gradient: ofEntries(), diagonal: ofEntries(),
		fitted: ofRows(), f: ofRows(), rowWeights: ofRows(),
	}
}

func (n *newton) solve(ctx context.Context, tolerance float64) (s Solution, err error) {
	z, force := n.scales()
	looseness := 1.0
	for range mostRounds {
		n.v = max(looseness, tightest) * z / force
		n.tau, n.pull = n.v, looseness*force/z
		before := n.steps
		finished := n.minimizeRound(ctx, tolerance)
		if err := ctx.Err(); err != nil {
			return s, err
		}
		n.data.apply(n.next.fitted, n.next.x)
		var done bool
		s, done, err = n.judge(&n.next, n.steps, tolerance)
		if done && err == nil {
			err = n.degeneracy()
		}
		if done {
			return s, err
		}
		if !finished { // its multipliers cannot be trusted, so a smoother round takes its place
			looseness /= tightening * tightening
			continue
		}
		copy(n.f, n.next.f)
		copy(n.g, n.next.g)
		copy(n.centre, n.x)
		// The scales follow the solution, but not faster than the steps tighten.
		z = max(rms(n.fitted), n.leastZ, tightening*z)
		force = max(rms(n.f), n.leastForce, tightening*tightening*force)
		if n.steps-before < easyRound {
			looseness = max(tightening*looseness, weakest)
		}
	}
	return s, ErrUnsettled
}

// minimizeRound takes Newton's steps until the gradient is small beside the round's own progress, and reports whether it got there.
func (n *newton) minimizeRound(ctx context.Context, tolerance float64) bool {
	const progressShare = 0.05
	direction, image := make([]float64, len(n.x)), make([]float64, len(n.f))
	for step := 0; ; step++ {
		size, progress := n.differentiate()
		wanted := max(progressShare*progress, progressShare*tolerance*max(rms(n.next.f), n.leastForce))
		if size <= wanted {
			return true
		}
		if step == mostStepsInRound || ctx.Err() != nil || !n.data.solveHessian(direction, n.rowWeights, n.diagonal, n.gradient) {
			return false
		}
		floats.Scale(-1, direction)
		n.data.apply(image, direction)
		length := n.searchLine(direction, image)
		floats.AddScaled(n.x, length, direction)
		n.steps++
		const rounding = 1e-15
		if length*rms(image) <= rounding*rms(n.fitted) && length*rms(direction) <= rounding*rms(n.x) {
			n.differentiate()
			return true
		}
	}
}

// weight returns the squared norm of column j, by which its steps are scaled.
func (n *newton) weight(j int) float64 { return n.data.columns[j] * n.data.columns[j] }

// differentiate sets the gradient, the Hessian and the candidate at x. It returns the size of the gradient, and how
// far the round has moved the point and the multipliers, both in the units of f.
func (n *newton) differentiate() (size, progress float64) {
	next := &n.next
	n.data.pass(next.back, n.x, func(first int, block []float64) {
		for k, z := range block {
			i := first + k
			prox := n.lossProx(i, z+n.v*n.f[i], n.v)
			n.fitted[i], next.z[i], next.f[i], n.rowWeights[i] = z, prox.Value, prox.Gradient, prox.Curvature
			block[k] = prox.Gradient
		}
	})
	next.free = 0
	moved := 0.0
	for j, x := range n.x {
		weight := n.weight(j)
		tau, pull := n.tau/weight, n.pull*weight
		prox := n.penaltyProx(j, x+tau*n.g[j], tau)
		next.x[j], next.g[j] = prox.Value, prox.Gradient
		if prox.Slope > 0 {
			next.free++
		}
		restoring := pull * (x - n.centre[j])
		n.gradient[j] = next.back[j] + prox.Gradient + restoring
		n.diagonal[j] = prox.Curvature + pull
		size += n.gradient[j] * n.gradient[j] / weight
		moved += restoring * restoring / weight
	}
	entries := float64(len(n.x))
	// A change of the multipliers counts as the change of z that causes it.
	shift := n.pull * n.v * floats.Distance(next.f, n.f, 2) / math.Sqrt(float64(len(n.f)))
	return math.Sqrt(size / entries), math.Sqrt(moved/entries) + shift
}

// searchLine returns a length of step at which the function has nearly stopped falling. image is A·direction.
func (n *newton) searchLine(direction, image []float64) float64 {
	const flatShare, mostTrials = 0.01, 60
	slope := func(length float64) (sum float64) {
		for i, z := range n.fitted {
			sum += image[i] * n.lossProx(i, z+length*image[i]+n.v*n.f[i], n.v).Gradient
		}
		for j, d := range direction {
			x, weight := n.x[j]+length*d, n.weight(j)
			tau := n.tau / weight
			sum += d * (n.penaltyProx(j, x+tau*n.g[j], tau).Gradient + n.pull*weight*(x-n.centre[j]))
		}
		return sum
	}
	flat := -flatShare * floats.Dot(direction, n.gradient)
	short, long := 0.0, math.Inf(1)
	length := 1.0
	for range mostTrials {
		switch here := slope(length); {
		case math.Abs(here) <= flat:
			return length
		case here < 0:
			short = length
		default:
			long = length
		}
		length = min(2*length, (short+long)/2)
	}
	return short
}

// degeneracy returns an error if a point that meets the conditions without any penalty is not the one minimizer.
func (n *newton) degeneracy() error {
	if !n.penalty.IsZero() || n.data.rows < n.data.cols {
		return nil
	}
	none, step := make([]float64, len(n.x)), make([]float64, len(n.x))
	if !n.data.hasFullRank() {
		return fmt.Errorf("%w: the columns of the matrix are linearly dependent", ErrNotUnique)
	}
	if n.loss.AttainsInfimum() {
		return nil
	}
	// If a hyperplane separates the labels but for ties, the gradient vanishes at infinity. The
	// loss's own Newton step then stays at a margin of about 1, where it would otherwise vanish too.
	const tinyStep, vanished = 1e-12, 0.01
	margins, back := make([]float64, len(n.f)), make([]float64, len(n.x))
	n.data.pass(back, n.next.x, func(first int, block []float64) {
		for k, z := range block {
			prox := n.lossProx(first+k, z, tinyStep)
			block[k], n.rowWeights[first+k] = prox.Gradient, prox.Curvature
		}
	})
	solved := n.data.solveHessian(step, n.rowWeights, none, back)
	n.data.apply(margins, step)
	if !solved || max(slices.Max(margins), -slices.Min(margins)) > vanished {
		return fmt.Errorf("%w: %w but for ties, so the loss falls for ever as the estimate grows", ErrNoMinimizer, errSeparable)
	}
	return nil
}
