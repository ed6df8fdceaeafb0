package piecewise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se/internal/chebyshev"
)

const (
	// farthest is how far from 0 a function is fitted.
	farthest = 0x1p128
	// maxPieces bounds the work on each side of 0. The range ends where they run out.
	maxPieces = 8192

	// fitTolerance is the error allowed in a piece, relative to its values.
	fitTolerance = 4e-15
	// noisyTolerance takes its place where halving a piece no longer helps.
	noisyTolerance = 1e-11
	// ulp is the relative spacing of floating-point numbers.
	ulp = 0x1p-52

	// A piece is not halved below sliverShare of its distance from 0. Beside 0 the
	// limit is sliverAtZero, or sliverAtPole if the function grows without bound there.
	sliverShare  = 0x1p-44
	sliverAtZero = 0x1p-80
	sliverAtPole = 0x1p-400
	// markSlack is the relative error allowed in the place of a mark.
	markSlack = 8 * ulp
)

// errEnd stops the fit of one side. The pieces so far are kept.
var errEnd = errors.New("the fitted range ends")

// An end is one end of an interval.
type end struct {
	x      float64
	marked bool
}

// A fitter fits one side of 0, from the inside outwards.
type fitter struct {
	*source
	pieces []piece
}

func (s *source) fit() (*Curve, error) {
	var sides [2][]piece
	for i, sign := range [...]float64{-1, 1} {
		f := fitter{source: s}
		err := f.side(s.cuts(sign))
		if distance, stalled := f.stalled(); stalled && s.log && s.noise == 0 {
			// Near a zero that comes of cancellation, the values are rounding errors.
			noisy := *s
			noisy.noise, noisy.noisyReach = valueRounding*s.typicalSize(), 2*max(distance, 1)
			f = fitter{source: &noisy}
			err = f.side(s.cuts(sign))
		}
		if err != nil && !errors.Is(err, errEnd) {
			return nil, err
		}
		if len(f.pieces) == 0 {
			return nil, fmt.Errorf("%s cannot be resolved near %s = 0, where it is infinite or changes too quickly", s.Function, s.Variable)
		}
		sides[i] = f.pieces
	}
	slices.Reverse(sides[0])
	return assemble(slices.Concat(sides[0], sides[1]), s), nil
}

// cuts returns the first ends on one side, outwards from 0: the marks, and the powers of two.
func (s *source) cuts(sign float64) []end {
	reach := farthest
	if s.Reach > 0 {
		reach = min(reach, s.Reach)
	}
	distances := []float64{reach}
	for _, mark := range s.Marks {
		if distance := sign * mark; distance > sliverAtZero && distance < reach {
			distances = append(distances, distance)
		}
	}
	slices.Sort(distances)
	ends := []end{{marked: true}}
	last, power := 0.0, 1.0
	for _, distance := range distances {
		for ; power < 0.8*distance; power *= 2 {
			if power > 1.25*last {
				ends = append(ends, end{x: sign * power})
			}
		}
		if distance > last*(1+markSlack/2) {
			ends = append(ends, end{x: sign * distance, marked: true})
			last = distance
		}
	}
	return ends
}

func (f *fitter) side(ends []end) error {
	for i := 1; i < len(ends); i++ {
		if err := f.between(ends[i-1], ends[i], inf); err != nil {
			return err
		}
	}
	return nil
}

// stalled reports whether the pieces ran out at one place, and how far from 0 that is.
func (f *fitter) stalled() (distance float64, stalled bool) {
	const local = 0.01
	if len(f.pieces) < maxPieces {
		return 0, false
	}
	distance = math.Abs(f.pieces[len(f.pieces)-1].mid)
	return distance, distance-math.Abs(f.pieces[maxPieces/2].mid) < local*max(distance, 1)
}

// between fits an interval, halving it as often as it must. before is the error of the interval that was halved.
func (f *fitter) between(inner, outer end, before float64) error {
	if len(f.pieces) >= maxPieces {
		return errEnd
	}
	lo, hi := min(inner.x, outer.x), max(inner.x, outer.x)
	t, err := f.try(inner, outer)
	if err != nil {
		return err
	}
	middle := end{x: lo/2 + hi/2}
	switch {
	case t.values.least > hugeValue || t.values.most < -hugeValue && !f.log:
		return errEnd
	case f.log && t.values.most < f.floorOn(lo, hi):
		return f.keep(constant(-inf, lo, hi), lo, hi)
	case f.accepts(&t, before):
		return f.keep(t.finish(), lo, hi)
	case hi-lo <= t.narrowest(inner, outer):
		sliver := constant(t.central, lo, hi)
		sliver.sliver, sliver.err = true, min(t.values.most-t.values.least, 1)
		return f.keep(sliver, lo, hi)
	case f.log && t.values.least == -inf:
		if middle, err = f.endOfSupport(&t, middle, hi-lo); err != nil {
			return err
		}
	}
	if err := f.between(inner, middle, t.err); err != nil {
		return err
	}
	return f.between(middle, outer, t.err)
}

func (f *fitter) keep(p *polynomial, lo, hi float64) error {
	if p.level == inf || p.level == -inf && !f.log {
		return errEnd
	}
	f.pieces = append(f.pieces, piece{polynomial: p, lo: lo, hi: hi})
	return nil
}

// A trial is a polynomial with the samples that it was checked against.
type trial struct {
	polynomial
	values  span
	central float64 // the value near the middle
	// Where the least and the greatest value were found.
	atLeast, atMost float64
	log             bool
}

// probes are the values of ξ at which every fit is checked: near both ends, and off every node.
var probes = [...]float64{-0.9999, -0.37, 0.61, 0.9999}

// try interpolates on an interval, and measures the error.
func (f *fitter) try(inner, outer end) (trial, error) {
	t := trial{values: span{inf, -inf}, log: f.log}
	t.mid, t.half = inner.x/2+outer.x/2, math.Abs(outer.x/2-inner.x/2)
	var failure error
	sample := func(x float64) float64 {
		value, err := f.sample(x)
		if failure == nil {
			failure = err
		}
		if value < t.values.least {
			t.values.least, t.atLeast = value, x
		}
		if value > t.values.most {
			t.values.most, t.atMost = value, x
		}
		return value
	}
	var values [chebyshev.Order]float64
	for i := range values {
		values[i] = sample(t.mid + t.half*chebyshev.Node(i))
	}
	t.central = values[len(values)/2]
	t.value = chebyshev.Interpolate(&values)
	check := func(x float64) {
		t.err = max(t.err, math.Abs(sample(x)-t.value.At(t.coordinate(x, 0))))
	}
	for _, xi := range probes {
		check(t.mid + t.half*xi)
	}
	// A peak at a mark can be of any width, so the samples close in on each mark.
	const closer = 8
	for _, e := range [...]end{inner, outer} {
		nearest := max(markSlack*math.Abs(e.x), min(sliverAtZero, t.half*sliverShare))
		for distance := t.half / closer; e.marked && distance > nearest; distance /= closer {
			check(e.x + math.Copysign(distance, t.mid-e.x))
		}
	}
	if math.IsNaN(t.err) {
		t.err = inf
	}
	return t, failure
}

// accepts reports whether a trial is as accurate as the function's own values.
func (f *fitter) accepts(t *trial, before float64) bool {
	const (
		// A piece's error is relative to its largest value, so that must be near its smallest.
		mostGrowth, mostUnits = 4, 8
		// leastGain is by how much halving must reduce the error to be worth it.
		leastGain = 8
		// finestUnit is the share of the unit below which the error need not be relative.
		finestUnit = 1e-3
		// evenLog is the range of a logarithm over which an absolute error is about the same share of the value.
		evenLog = 2
	)
	largest := max(math.Abs(t.values.least), math.Abs(t.values.most))
	smallest := max(t.values.least, -t.values.most, 0)
	if !(largest <= mostGrowth*smallest+mostUnits*f.unit) || t.err == inf {
		return false
	}
	t.size = max(largest, finestUnit*f.unit)
	allowed := 0.0
	if f.log {
		t.size = max(largest, f.unit)
		if noise := f.noiseOn(t.mid-t.half, t.mid+t.half); noise > 0 && t.values.most-t.values.least < evenLog {
			allowed = noise * math.Exp(-t.values.least)
		}
	}
	// Rounding x moves the value by the slope times an ulp.
	allowed += fitTolerance*t.size + 2*ulp*math.Abs(t.mid)/t.half*(t.values.most-t.values.least)
	return t.err <= allowed || t.err <= noisyTolerance*t.size && t.err > before/leastGain
}

// narrowest returns the width at which an interval is no longer halved.
func (t *trial) narrowest(inner, outer end) float64 {
	const growth = 0.5 // of a logarithm, which shows a pole
	switch {
	case inner.x != 0:
		return sliverShare * math.Abs(outer.x)
	case t.log && t.values.most > t.central+growth:
		return sliverAtPole
	}
	return sliverAtZero
}

// endOfSupport returns the place between a trial's samples at which the function
// becomes 0. If that is too near an end of the interval to divide it, it returns the middle.
func (f *fitter) endOfSupport(t *trial, middle end, width float64) (end, error) {
	outside, inside := t.atLeast, t.atMost
	for x := outside/2 + inside/2; x != outside && x != inside; x = outside/2 + inside/2 {
		value, err := f.sample(x)
		if err != nil {
			return middle, err
		}
		if value == -inf {
			outside = x
		} else {
			inside = x
		}
	}
	const margin = 0.499
	if math.Abs(inside-middle.x) > margin*width {
		return middle, nil
	}
	return end{x: inside, marked: true}, nil
}

// finish drops the terms that are rounding errors, and adds the derivatives.
func (t *trial) finish() *polynomial {
	p := t.polynomial
	p.degree = p.value.Trim(ulp * p.size / 2)
	p.level = t.central
	if t.values.least == t.values.most {
		p.err = 0
	}
	p.slope = p.value.Derivative(1 / p.half)
	p.bend = p.slope.Derivative(1 / p.half)
	p.steepest, p.sharpest = p.slope.Bound(), p.bend.Bound()
	return &p
}
