package channel

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/lattice"
	"example.com/dgamp/se/internal/normal"
)

// Clip returns the channel that limits z + w to ±threshold.
func Clip(threshold float64) (Channel, error) {
	if !positive(threshold) {
		return nil, fmt.Errorf("threshold is %g; give a number from %g to %g", threshold, minScale, maxScale)
	}
	return clip{lo: -threshold, hi: threshold}, nil
}

// ReLU returns the channel y = max(0, z + w).
func ReLU() Channel { return clip{lo: 0, hi: inf} }

// A clip limits z + w to [lo, hi]. Only hi may be infinite.
type clip struct {
	lo, hi float64
}

func (c clip) Sample(z, noise float64, rng *rand.Rand) float64 {
	return min(max(noisy(z, noise, rng), c.lo), c.hi)
}

// below and above return the cells in which y is at a limit.
func (c clip) below() cell { return cell{lo: -inf, hi: c.lo} }
func (c clip) above() cell { return cell{lo: c.hi, hi: inf} }

// saturated returns the cell of y if y is at a limit, but for rounding to
// single precision.
func (c clip) saturated(y float64) (cell, bool) {
	switch {
	case float32(y) == float32(c.lo):
		return c.below(), true
	case float32(y) == float32(c.hi):
		return c.above(), true
	}
	return cell{}, false
}

func (c clip) Likelihood(y float64, b Belief) (float64, error) {
	tail, ok := c.saturated(y)
	if ok {
		return tail.probability(b), nil
	}
	if y < c.lo || y > c.hi {
		return 0, nil
	}
	return linear{}.Likelihood(y, b)
}

func (c clip) Denoise(y float64, b Belief) (score, slope float64, err error) {
	tail, ok := c.saturated(y)
	if ok {
		score, slope = tail.denoise(b)
		return score, slope, nil
	}
	if y < c.lo || y > c.hi {
		return 0, 0, fmt.Errorf("%g is outside the channel's range [%g, %g]", y, c.lo, c.hi)
	}
	return linear{}.Denoise(y, b)
}

func (c clip) Outputs(b Belief) Outputs {
	outputs := linear{}.Outputs(b)
	outputs.Lo, outputs.Hi = c.lo, c.hi
	for _, edge := range c.Edges() {
		outputs.Atoms = append(outputs.Atoms, edge.At)
	}
	return outputs
}

func (c clip) Edges() []quadrature.Feature {
	if c.hi == inf {
		return []quadrature.Feature{{At: c.lo}}
	}
	return []quadrature.Feature{{At: c.lo}, {At: c.hi}}
}

func (c clip) symmetric() bool { return c.lo == -c.hi }

func (clip) isPlain() {}

func (clip) sees() {}

func (clip) tabulable() {}

func (c clip) information(known, unknown, noise float64) (float64, error) {
	uncertain := unknown + noise
	total := known + uncertain
	// The part that passes is closed-form, since θ given z + w is normal.
	passed := normal.Truncate(0, math.Sqrt(total), c.lo, c.hi)
	share := passed.Mass * (known + uncertain*(passed.Variance+passed.Shift*passed.Shift)) / total
	tails, err := tailShare(-c.lo, known, uncertain)
	if c.hi < inf {
		tails *= 2
	}
	return (share + tails) / uncertain, err
}

func (c clip) correlate(truth, a, b Belief) (products, error) {
	var p products
	p.addCell(c.below(), truth, a, b)
	p.addCell(c.above(), truth, a, b)
	p.addPassed(normal.Truncate(truth.Mean, math.Sqrt(truth.spread()), c.lo, c.hi), truth, a, b)
	return p, nil
}

// meshMoments takes the cell below as the one above its mirror image, since θ is symmetric.
func (c clip) meshMoments(s setting) (Moments, bool) {
	copies := 1.0
	if c.symmetric() {
		copies = 2
	}
	return s.settle(s.passedMoments(cell(c)), -c.lo, copies)
}

func (c clip) meshCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	pair := newOutcomePair(noise, a, b, factor(a, b, errorCovariance))
	if !pair.regular() {
		return 0, false
	}
	copies := 1.0
	if c.symmetric() { // the upper limit mirrors the lower
		copies = 2
	}
	saturated, ok := lattice.Settle(tol, func(mesh *lattice.Mesh) float64 {
		return copies * pair.sum(mesh, c.below(), tol)
	})
	return saturated + c.passedCovariance(noise, a, b, errorCovariance), ok
}

// passedCovariance is the part of E[M_a·M_b] in which y = s = z + w. There M is
// (θ − s) over the assumed variance, and θ − s is normal given s.
func (c clip) passedCovariance(noise float64, a, b Estimate, errorCovariance float64) float64 {
	total := b.inputVariance(noise)
	passed := normal.Truncate(0, math.Sqrt(total), c.lo, c.hi)
	shrink := passed.Variance + passed.Shift*passed.Shift - 1
	product := errorCovariance + noise + a.missCovariance(noise)*b.missCovariance(noise)/total*shrink
	return passed.Mass * product / (a.Variance + a.Noise) / (b.Variance + b.Noise)
}
