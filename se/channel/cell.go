package channel

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
)

// A cell is an interval of z + w that gives a single output.
type cell struct {
	lo, hi float64
}

func (c cell) probability(b Belief) float64 {
	return normal.Truncate(b.Mean, math.Sqrt(b.spread()), c.lo, c.hi).Mass
}

func (c cell) denoise(b Belief) (score, slope float64) {
	sd := math.Sqrt(b.spread())
	within := normal.Truncate(b.Mean, sd, c.lo, c.hi)
	return -within.Shift / sd, (1 - within.Variance) / b.spread()
}

// cellReach is the number of standard deviations beyond which a cell is too
// unlikely, at 1e-23, to count.
const cellReach = 10

// addCell adds the terms of a cell. The means of a and b are offsets from truth's.
func (p *products) addCell(c cell, truth, a, b Belief) {
	c = cell{lo: c.lo - truth.Mean, hi: c.hi - truth.Mean}
	truth.Mean = 0
	sd := math.Sqrt(truth.spread())
	if c.lo > cellReach*sd || c.hi < -cellReach*sd {
		return
	}
	scoreA, slopeA := c.denoise(a)
	scoreB := scoreA
	if b != a {
		scoreB, _ = c.denoise(b)
	}
	p.add(c.probability(truth), scoreA, slopeA, scoreB)
}

// tailShare is what the cell (edge, ∞) adds to the information, in units of
// 1/uncertain. That is E[φ(a)·hazard(a)] for a = (edge − θ)/√uncertain. Folding
// φ into the density of a leaves a smooth function of a normal variable of
// variance below 1, at any SNR.
func tailShare(edge, known, uncertain float64) (float64, error) {
	total := known + uncertain
	weight := normal.Density(edge/math.Sqrt(total)) * math.Sqrt(uncertain/total)
	if weight == 0 {
		return 0, nil
	}
	mean := edge * math.Sqrt(uncertain) / total
	sd := math.Sqrt(known / total)
	result, err := quadrature.Normal(func(u float64, out []float64) error {
		out[0] = normal.Hazard(mean + sd*u)
		return nil
	}, 1, []quadrature.Feature{{Width: 1 / sd}}, informationTolerance)
	return weight * result.Value[0], err
}

func (c cell) ends() cell { return c }

func (cell) blur() float64 { return 0 }

func (c cell) probabilityOf(origin, sd float64) func(mean float64) float64 {
	lo, hi := c.lo-origin, c.hi-origin
	unit := 1 / sd
	switch {
	case hi == inf:
		return func(mean float64) float64 { return normal.Tail((lo - mean) * unit) }
	case lo == -inf:
		return func(mean float64) float64 { return normal.Tail((mean - hi) * unit) }
	}
	return func(mean float64) float64 {
		if mean > (lo+hi)/2 { // the smaller tails keep their digits
			return normal.Tail((mean-hi)*unit) - normal.Tail((mean-lo)*unit)
		}
		return normal.Tail((lo-mean)*unit) - normal.Tail((hi-mean)*unit)
	}
}

func (c cell) scoreOf(origin, sd float64) func(mean float64) float64 {
	lo, hi := c.lo-origin, c.hi-origin
	unit := 1 / sd
	switch {
	case hi == inf:
		return func(mean float64) float64 { return -normal.Hazard((lo-mean)*unit) * unit }
	case lo == -inf:
		return func(mean float64) float64 { return normal.Hazard((mean-hi)*unit) * unit }
	}
	return func(mean float64) float64 { return -normal.Shift((lo-mean)*unit, (hi-mean)*unit) * unit }
}
