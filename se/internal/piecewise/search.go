package piecewise

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// This file integrates by branch and bound. Every piece is monotone, so the
// values at the ends of a segment bound the integrand on it. The segment with the
// highest bound is taken first, and is integrated, divided, or dropped as negligible.

const (
	// negligibleShare is that of the mass or the variance which a segment may be dropped with.
	negligibleShare = 1e-17
	// ruleTolerance is the error allowed in one segment, relative to the mass so far.
	ruleTolerance = 1e-15
	// maxSteps is far more than the pieces and divisions of any integral.
	maxSteps = 100_000

	// The long rule is tried on a segment that is at most longWidth standard deviations
	// of the integrand wide, and across which its logarithm changes by at most longChange.
	longWidth, longChange   = 5.2, 40
	shortWidth, shortChange = 1, 2.5
)

// A segment is a part of one piece, or all the pieces from one onwards.
type segment struct {
	index int
	// It starts at t, where the piece's coordinate is xi, and has a signed length in t.
	t, xi, length float64
	from, to      float64 // the curve's values at its ends
	top           float64 // a bound on the logarithm of the integrand
	extent        float64 // its mass is at most exp(top) times this
	onwards       bool    // it stands for every piece from index on, in the direction of length
}

// logGaussian is the logarithm of the normal density at t, relative to that at the anchor.
func (o *observation) logGaussian(t float64) float64 { return -t * (o.lead + t/2) }

func (o *observation) integrate() (Posterior, error) {
	if !(math.Abs(o.Origin+o.Offset) < outermost) {
		return Posterior{LogMass: -inf}, ErrRemote
	}
	var storage [16]segment
	pending := o.start(storage[:0])
	o.finest = inf
	for range maxSteps {
		if len(pending) == 0 {
			return o.posterior(), nil
		}
		best := 0
		for i := range pending {
			if pending[i].top > pending[best].top {
				best = i
			}
		}
		s := pending[best]
		pending[best] = pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		switch {
		case o.isNegligible(&s):
		case s.onwards:
			pending = o.enter(pending, s.index, s.length)
		case o.isOutside(s.index):
			return Posterior{}, o.outside(s.index)
		case o.isRemote(&s):
			return Posterior{LogMass: o.logMass(max(s.top, o.reference))}, ErrRemote
		case !o.addSegment(&s):
			near, far := o.divide(&s)
			pending = append(pending, near, far)
		}
	}
	return Posterior{}, fmt.Errorf("%w near %s = %g", quadrature.ErrTolerance, o.variable, o.Origin+o.Offset)
}

// start puts the anchor at the mean or at the end of a piece, wherever the integrand
// is highest, and appends the first segments.
func (o *observation) start(pending []segment) []segment {
	home := o.locate(o.Origin, o.Offset)
	p := &o.pieces[home]
	xi := p.coordinate(o.Origin, o.Offset)
	central := p.at(xi)
	best, boundary := o.link.At(central), 0 // the anchor is the lower end of the piece at boundary
	for _, step := range [...]int{1, -1} {
		for i := home + max(step, 0); i > 0 && i < len(o.pieces); i += step {
			before, after := &o.pieces[i-1], &o.pieces[i]
			beyond := after.ahead.with(span{before.last, before.last})
			if step < 0 {
				beyond = before.behind.with(span{after.first, after.first})
			}
			u := o.standardize(after.lo)
			if o.link.highest(beyond)-u*u/2 <= best {
				break
			}
			if height := max(o.link.At(before.last), o.link.At(after.first)) - u*u/2; height > best {
				best, boundary = height, i
			}
		}
	}
	o.reference = -inf
	if boundary > 0 {
		o.anchorOrigin = o.pieces[boundary].lo
		o.lead = o.standardize(o.anchorOrigin)
		return o.enter(o.enter(pending, boundary, 1), boundary-1, -1)
	}
	o.anchorOrigin, o.anchorOffset = o.Origin, o.Offset
	pending = append(pending,
		o.bounded(segment{index: home, xi: xi, length: o.position(p.hi), from: central, to: p.last}),
		o.bounded(segment{index: home, xi: xi, length: o.position(p.lo), from: central, to: p.first}))
	return o.appendOnwards(o.appendOnwards(pending, home+1, 1), home-1, -1)
}

// farthestT keeps the squares of positions finite.
const farthestT = 1e150

// position returns the t of x.
func (o *observation) position(x float64) float64 {
	return min(max(((x-o.anchorOrigin)-o.anchorOffset)/o.SD, -farthestT), farthestT)
}

// enter appends a whole piece, and the segment of all that lie beyond it.
func (o *observation) enter(pending []segment, index int, direction float64) []segment {
	p := &o.pieces[index]
	start, from, to := p.lo, p.first, p.last
	if direction < 0 {
		start, from, to = p.hi, to, from
	}
	length := direction * min((p.hi-p.lo)/o.SD, 2*farthestT)
	pending = append(pending, o.bounded(segment{index: index, t: o.position(start), xi: p.coordinate(start, 0), length: length, from: from, to: to}))
	return o.appendOnwards(pending, index+int(direction), direction)
}

func (o *observation) appendOnwards(pending []segment, index int, direction float64) []segment {
	if index < 0 || index >= len(o.pieces) {
		return pending
	}
	p := &o.pieces[index]
	start, values := p.lo, p.ahead
	if direction < 0 {
		start, values = p.hi, p.behind
	}
	s := segment{index: index, t: o.position(start), length: direction, onwards: true}
	gaussian, extent := o.gaussianBound(s.t, direction*inf)
	s.top, s.extent = o.link.highest(values)+gaussian, extent
	return append(pending, s)
}

// gaussianBound returns the highest logGaussian on a segment, and the length over which it counts.
func (o *observation) gaussianBound(t, length float64) (top, extent float64) {
	const tailLength = 3 // in units of the decay length, which allows for the second moment
	ahead := math.Copysign(1, length) * -(o.lead + t)
	switch size := math.Abs(length); {
	case ahead <= 0:
		return o.logGaussian(t), min(size, tailLength/max(1, -ahead))
	case ahead >= size:
		return o.logGaussian(t + length), size
	default:
		return o.lead * o.lead / 2, min(size, ahead+tailLength)
	}
}

// bounded fills in a segment's bound. Where the two factors slope against each
// other, the chord and a bound on the curvature give a much closer one.
func (o *observation) bounded(s segment) segment {
	gaussian, extent := o.gaussianBound(s.t, s.length)
	s.top, s.extent = o.link.highest(spanOf(s.from, s.to))+gaussian, extent
	const loose = 10
	ends := max(o.link.At(s.from)+o.logGaussian(s.t), o.link.At(s.to)+o.logGaussian(s.t+s.length))
	if s.top-ends > loose {
		p := o.pieces[s.index].polynomial
		firstA, secondA := o.link.derivatives(s.from)
		firstB, secondB := o.link.derivatives(s.to)
		curvature := -min(secondA, secondB)*p.steepest*p.steepest + max(math.Abs(firstA), math.Abs(firstB))*p.sharpest
		width := s.length * o.SD
		if chord := ends + (s.length*s.length+curvature*width*width)/8; chord < s.top {
			s.top, s.extent = chord, math.Abs(s.length)
		}
	}
	return s
}

func (o *observation) isNegligible(s *segment) bool {
	if s.top == -inf || s.length == 0 {
		return true
	}
	if o.mass == 0 {
		return false
	}
	mass := fast.Exp(s.top-o.reference) * s.extent
	distance := math.Abs(s.t-o.mean) + s.extent
	return mass == 0 || mass <= negligibleShare*o.mass && mass*distance*distance <= negligibleShare*o.scatter
}

// isRemote reports whether the logarithm of the integrand is too large to have two decimals.
func (o *observation) isRemote(s *segment) bool {
	const hugeLog = 0.01 / ulp
	return math.Abs(o.link.highest(spanOf(s.from, s.to))) > hugeLog
}

// divide cuts a segment in two: at the Gaussian's mean, where its tail has fallen away, or in the middle.
func (o *observation) divide(s *segment) (near, far segment) {
	const tailFall, tailWidth = 34, 4.9 // a little less than the long rule takes
	size := math.Abs(s.length)
	ahead := math.Copysign(1, s.length) * -(o.lead + s.t)
	cut := size / 2
	switch rise := o.link.highest(spanOf(s.from, s.to)) - o.link.At(s.from); {
	case ahead > 1 && ahead < size-1 && size > 2*longWidth:
		cut = ahead
	case ahead > 1:
	case rise > tailFall: // the Gaussian must first make up for the likelihood's rise
		if reach := 2 * (rise + tailFall) / (math.Sqrt(ahead*ahead+2*(rise+tailFall)) - min(ahead, 0)); reach < cut {
			cut = reach
		}
	default:
		cut = min(cut, max(ahead, 0)+tailWidth, tailFall/max(-ahead, 1))
	}
	cut = math.Copysign(cut, s.length)
	p := o.pieces[s.index].polynomial
	xi := s.xi + cut*o.SD/p.half
	value := p.at(xi)
	near = o.bounded(segment{index: s.index, t: s.t, xi: s.xi, length: cut, from: s.from, to: value})
	far = o.bounded(segment{index: s.index, t: s.t + cut, xi: xi, length: s.length - cut, from: value, to: s.to})
	return near, far
}

// addSegment integrates a segment, unless it must be divided first.
func (o *observation) addSegment(s *segment) bool {
	p := o.pieces[s.index].polynomial
	if o.mass == 0 {
		o.reference = s.top
	}
	if p.degree == 0 && o.addConstant(s) {
		o.finest = min(o.finest, p.scale())
		return true
	}
	likelihoodA, likelihoodB := o.link.At(s.from), o.link.At(s.to)
	gaussianA, gaussianB := o.logGaussian(s.t), o.logGaussian(s.t+s.length)
	change := s.top - min(likelihoodA+gaussianA, likelihoodB+gaussianB)
	squaredWidth := s.length * s.length
	if !(change <= longChange && squaredWidth <= longWidth*longWidth) {
		return false
	}
	rounding := max(math.Abs(likelihoodA), math.Abs(likelihoodB)) + max(math.Abs(gaussianA), math.Abs(gaussianB))
	if p.degree > 0 {
		firstA, secondA := o.link.derivatives(s.from)
		firstB, secondB := o.link.derivatives(s.to)
		squaredWidth -= min(secondA, secondB) * (s.to - s.from) * (s.to - s.from)
		rounding += max(math.Abs(firstA), math.Abs(firstB)) * p.size
	}
	const roundingGain = 64 // from the values to a rule's tails
	noise := roundingGain * ulp * rounding
	const tooWide = 2 // times longWidth², beyond which the rule is not worth trying
	short := squaredWidth <= shortWidth*shortWidth && change <= shortChange
	if !(short && o.apply(&rules().short, s, noise) || squaredWidth <= tooWide*longWidth*longWidth && o.apply(&rules().long, s, noise)) {
		return false
	}
	o.finest = min(o.finest, p.scale())
	return true
}

// addConstant integrates a constant likelihood in closed form, unless that would lose digits.
func (o *observation) addConstant(s *segment) bool {
	const farLead, leastLength = 30, 0.5
	if math.Abs(o.lead) > farLead || math.Abs(s.length) < leastLength {
		return false
	}
	start := o.lead + s.t
	within := normal.Truncate(0, 1, min(start, start+s.length), max(start, start+s.length))
	if within.Mass < leastValue {
		return false
	}
	mass := fast.Exp(o.link.At(s.from) + o.lead*o.lead/2 + normal.LogRoot2Pi + fast.Log(within.Mass) - o.reference)
	o.merge(mass, within.Shift-o.lead, within.Variance)
	return true
}

// apply adds a segment by one rule, if that meets the tolerance. noise is the
// size of the rule's tails that rounding explains.
func (o *observation) apply(r *rule, s *segment, noise float64) bool {
	p := o.pieces[s.index].polynomial
	stretch := s.length * o.SD / p.half
	var mass, sum, squares, even, odd, firsts, seconds float64
	for k, node := range r.nodes {
		xi := s.xi + node*stretch
		value := p.at(xi)
		weight := r.weights[k] * fast.Exp(o.link.At(value)+o.logGaussian(s.t+node*s.length)-s.top)
		centred := node - 0.5
		mass += weight
		sum += weight * centred
		squares += weight * centred * centred
		even += weight * r.tails[0][k]
		odd += weight * r.tails[1][k]
		if o.differentiate {
			first, second := o.likelihoodSlopes(p, xi, value)
			firsts += weight * first
			seconds += weight * second
		}
	}
	unit := math.Abs(s.length) * fast.Exp(s.top-o.reference)
	mean := s.t + s.length*(0.5+sum/mass)
	tail := (math.Abs(even) + math.Abs(odd)) / mass
	// A distant segment may carry the variance, though it has next to none of the mass.
	share := unit * mass / (o.mass + unit*mass)
	if far := unit * mass * (mean - o.mean) * (mean - o.mean); o.mass > 0 {
		share = max(share, far/(o.scatter+far))
	}
	if tail > noise && tail*tail*share > ruleTolerance {
		return false
	}
	o.merge(unit*mass, mean, s.length*s.length*(squares-sum*sum/mass)/mass)
	o.first += unit * firsts
	o.second += unit * seconds
	return true
}

// merge adds a part's moments to the sums, without cancellation.
func (o *observation) merge(mass, mean, variance float64) {
	if mass == 0 {
		return
	}
	total := o.mass + mass
	gap := mean - o.mean
	o.scatter += mass*variance + gap*gap*(o.mass*(mass/total))
	o.mean += gap * (mass / total)
	o.mass = total
}
