package piecewise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/function"
)

// A Density is a curve that is the logarithm of a density, up to a constant.
type Density struct {
	*Curve
	// LogTotal is the logarithm of the function's integral.
	LogTotal float64
	// Mean and Variance are of use only if [Density.CheckVariance] passes.
	Mean, Variance float64
	// Median and Spread, the distance between the quartiles, are rough but always exist.
	Median, Spread float64
	Symmetric      bool

	names Names
	cells []cell
}

// A cell is a part of a piece across which the density changes by a factor of at most e.
type cell struct {
	*polynomial
	lo, hi         float64
	top            float64 // the highest logarithm
	mass           float64 // its probability
	below          float64 // the probability of this cell and all before it
	mean, variance float64
}

const (
	// densityTolerance is the share of the mass or the variance that may be in doubt.
	densityTolerance = 1e-9
	// tailTolerance is the share of either that the last octave of the fitted range may hold.
	tailTolerance = 1e-13
)

// FitDensity fits a density that is given up to a factor, and checks that it can be integrated.
func FitDensity(f function.Real, variable string) (*Density, error) {
	d := &Density{names: Names{Function: "the density", Variable: variable}}
	var err error
	if d.Curve, err = FitLog(f, d.names); err != nil {
		return nil, err
	}
	if _, top := d.Extremes(); top == -inf {
		return nil, fmt.Errorf("the density is 0 for every %s", variable)
	}
	d.divide()
	mass := func(c *cell) float64 { return c.mass }
	if x, heavy := d.heavyTail(mass); heavy {
		return nil, fmt.Errorf("the density is not integrable, or its tail cannot be followed: it has not died away by %s = %.3g", variable, x)
	}
	if err := d.checkResolved(mass); err != nil {
		return nil, err
	}
	d.confine()
	d.Symmetric = d.Mirrors(d.Curve, 1)
	d.setMoments()
	return d, nil
}

// CheckVariance reports an error unless the variance is finite and was resolved.
func (d *Density) CheckVariance() error {
	share := func(c *cell) float64 { return c.mass * (c.variance + (c.mean-d.Mean)*(c.mean-d.Mean)) / d.Variance }
	if x, heavy := d.heavyTail(share); heavy {
		return fmt.Errorf("the density has an infinite variance, or too nearly so: %s² times the density has not died away by %[1]s = %.3g", d.variable, x)
	}
	return d.checkResolved(share)
}

// divide makes the cells. A part whose density is too low to count towards the variance is left whole.
func (d *Density) divide() {
	const negligibleLog = 600 // allows for the widest piece at the greatest distance, beside the narrowest peak
	_, top := d.Extremes()
	var divide func(p *polynomial, lo, hi float64)
	divide = func(p *polynomial, lo, hi float64) {
		values := spanOf(p.atPoint(lo), p.atPoint(hi))
		mid := lo/2 + hi/2
		switch {
		case values.most < top-negligibleLog:
		case values.most-values.least > 1 && mid > lo && mid < hi:
			divide(p, lo, mid)
			divide(p, mid, hi)
		default:
			d.cells = append(d.cells, newCell(p, lo, hi, values.most, top))
		}
	}
	for _, p := range d.pieces[1 : len(d.pieces)-1] {
		divide(p.polynomial, p.lo, p.hi)
	}
	total := 0.0
	for i := range d.cells {
		total += d.cells[i].mass
		d.cells[i].below = total
	}
	for i := range d.cells {
		d.cells[i].mass /= total
		d.cells[i].below /= total
	}
	d.LogTotal = top + math.Log(total)
}

// newCell integrates a cell, whose mass it gives in units of exp(reference).
func newCell(p *polynomial, lo, hi, top, reference float64) cell {
	r := &rules().long
	width := hi - lo
	var mass, sum, squares float64
	for k, node := range r.nodes {
		weight := r.weights[k] * math.Exp(p.at(p.coordinate(lo, node*width))-top)
		mass += weight
		sum += weight * (node - 0.5)
		squares += weight * (node - 0.5) * (node - 0.5)
	}
	return cell{
		polynomial: p, lo: lo, hi: hi, top: top, mass: mass * width * math.Exp(top-reference),
		mean: lo + width*(0.5+sum/mass), variance: width * width * (squares - sum*sum/mass) / mass,
	}
}

// heavyTail reports whether the outer part of the fitted range holds too large a share, and where that range ends.
func (d *Density) heavyTail(share func(*cell) float64) (end float64, heavy bool) {
	for _, end := range [...]float64{d.pieces[len(d.pieces)-1].lo, d.pieces[0].hi} {
		outer := 0.0
		for i := range d.cells {
			if c := &d.cells[i]; max(c.lo/end, c.hi/end) > 0.5 {
				outer += share(c)
			}
		}
		if !(outer <= tailTolerance) {
			return end, true
		}
	}
	return 0, false
}

// checkResolved reports an error if the fit's errors add up to too large a share.
func (d *Density) checkResolved(share func(*cell) float64) error {
	var total, most, where float64
	for i := range d.cells {
		c := &d.cells[i]
		doubt := share(c) * c.err
		total += doubt
		if doubt > most {
			most, where = doubt, c.mean
		}
	}
	if total <= densityTolerance {
		return nil
	}
	if math.Abs(where) < sliverAtZero {
		where = 0
	}
	return fmt.Errorf("the density is not integrable near %s = %.7g, or is too sharp there to be resolved in float64", d.variable, where)
}

// confine makes the density 0 outside the fitted range.
func (d *Density) confine() {
	for _, p := range [...]*piece{&d.pieces[0], &d.pieces[len(d.pieces)-1]} {
		p.level, p.first, p.last = -inf, -inf, -inf
	}
	d.confined = true
	d.setSpans()
}

func (d *Density) setMoments() {
	d.Median = d.quantile(0.5)
	d.Spread = d.quantile(0.75) - d.quantile(0.25)
	if !d.Symmetric {
		shift := 0.0
		for _, c := range d.cells {
			shift += c.mass * (c.mean - d.Median)
		}
		d.Mean = d.Median + shift
	}
	for _, c := range d.cells {
		d.Variance += c.mass * (c.variance + (c.mean-d.Mean)*(c.mean-d.Mean))
	}
	if math.Abs(d.Mean) < fitTolerance*d.Spread { // centred, but for rounding
		d.Mean = 0
	}
}

func (d *Density) cellAt(probability float64) *cell {
	return &d.cells[sort.Search(len(d.cells)-1, func(i int) bool { return d.cells[i].below > probability })]
}

// quantile takes the density as constant within a cell.
func (d *Density) quantile(probability float64) float64 {
	c := d.cellAt(probability)
	return c.hi - (c.hi-c.lo)*(c.below-probability)/c.mass
}

// Sample draws a cell by inverting the tabulated distribution, and a point within it by rejection.
func (d *Density) Sample(rng *rand.Rand) float64 {
	c := d.cellAt(rng.Float64())
	for {
		x := c.lo + (c.hi-c.lo)*rng.Float64()
		if rng.ExpFloat64() >= c.top-c.atPoint(x) {
			return x
		}
	}
}

// Features lists those that count towards the mass, and also towards the variance
// if that is asked for, or else the Fisher information.
func (d *Density) Features(withVariance bool) []quadrature.Feature {
	return d.Curve.Features(func(f quadrature.Feature, value float64) bool {
		width := f.Width
		if width == 0 {
			width = max(d.Spread, math.Abs(f.At-d.Median))
		}
		weight := max(1, d.Spread/width*d.Spread/width)
		if withVariance {
			weight = max(1, (f.At-d.Mean)*(f.At-d.Mean)/d.Variance)
		}
		return math.Exp(value-d.LogTotal)*width*weight > negligibleShare
	})
}
