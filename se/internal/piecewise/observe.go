package piecewise

import (
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// A Gaussian is the law N(Origin + Offset, SD²). The mean is in two parts, so
// that its distance from a jump at Origin is exact however small SD is.
type Gaussian struct {
	Origin, Offset, SD float64
}

// standardize returns (x − mean)/SD.
func (g Gaussian) standardize(x float64) float64 { return ((x - g.Origin) - g.Offset) / g.SD }

// A Posterior describes a [Gaussian] variable X, given a likelihood.
type Posterior struct {
	// LogMass is the logarithm of the likelihood's mean. If it is −Inf, nothing else is set.
	LogMass float64
	Mean    float64
	// Shift and Variance are the mean and the variance of the standardized X.
	Shift, Variance float64
}

// A Score is the logarithm of a likelihood's mean over a [Gaussian], with minus
// its first two derivatives in the Gaussian's mean.
type Score struct {
	LogMass, Score, Slope float64
}

// ErrRemote means that the likelihood and the Gaussian are so far apart that the
// logarithm of their product has no digits left. LogMass is then an upper bound.
var ErrRemote = errors.New("the observation is too unlikely for its posterior to be resolved")

// An observation is one integral of a likelihood against a Gaussian.
type observation struct {
	*Curve
	link Link
	Gaussian
	// differentiate asks for the sums of the likelihood's own derivatives.
	differentiate bool

	// The variable t is (x − anchor)/SD, where the anchor is anchorOrigin + anchorOffset.
	// It lies near the posterior's peak, at the standardized distance lead from the mean.
	anchorOrigin, anchorOffset, lead float64

	// The sums so far. Masses are in units of exp(reference), and are integrals over t.
	reference, mass, mean, scatter float64
	first, second                  float64 // of the likelihood's two derivatives in x
	finest                         float64 // the least scale of the pieces that counted
}

// Observe returns the posterior of X ~ g, for the log likelihood link(curve(X)).
// Its error is about 1e-14, however narrow or far apart the two factors are. SD must be positive.
func (c *Curve) Observe(link Link, g Gaussian) (Posterior, error) {
	o := observation{Curve: c, link: link, Gaussian: g}
	if o.integrateNarrow() {
		return o.posterior(), nil
	}
	return o.integrate()
}

// Score differentiates the result of [Curve.Observe]. SD may be 0.
//
// The posterior's moments give the derivatives without differentiating the
// likelihood, but they cancel where the likelihood barely changes across the
// Gaussian. There the polynomials are differentiated, and the jumps added.
func (c *Curve) Score(link Link, g Gaussian) (Score, error) {
	const (
		// slight is the change from the Gaussian's moments below which they lose two digits.
		slight = 0.01
		// Differentiating a polynomial loses fewer digits than that if its scale is this many SD.
		leastScale = 64
	)
	if c.steps != nil && link.kind == identity && g.SD > 0 {
		if s, ok := scoreOfStairs(c.steps, g); ok {
			return s, nil
		}
	}
	o := observation{Curve: c, link: link, Gaussian: g, differentiate: true}
	if g.SD == 0 {
		return o.atPoint()
	}
	if o.integrateNarrow() && o.finest > leastScale*g.SD {
		return o.differentiated(), nil
	}
	p := o.posterior()
	if o.mass == 0 {
		o.differentiate = false
		var err error
		if p, err = o.integrate(); err != nil || p.LogMass == -inf {
			return Score{LogMass: p.LogMass}, err
		}
	}
	if math.Abs(1-p.Variance)+p.Shift*p.Shift > slight || o.finest <= leastScale*g.SD {
		return Score{LogMass: p.LogMass, Score: -p.Shift / g.SD, Slope: (1 - p.Variance) / g.SD / g.SD}, nil
	}
	if o.finest < inf { // constant pieces add nothing between their jumps
		o = observation{Curve: c, link: link, Gaussian: g, differentiate: true}
		if _, err := o.integrate(); err != nil {
			return Score{}, err
		}
	}
	o.addJoints()
	return o.differentiated(), nil
}

func (o *observation) posterior() Posterior {
	if o.mass == 0 {
		return Posterior{LogMass: -inf}
	}
	return Posterior{
		LogMass:  o.logMass(o.reference + fast.Log(o.mass)),
		Mean:     o.anchorOrigin + (o.anchorOffset + o.SD*o.mean),
		Shift:    o.lead + o.mean,
		Variance: o.scatter / o.mass,
	}
}

// logMass restores the constant factors of an integral over t.
func (o *observation) logMass(overT float64) float64 {
	return overT - o.lead*o.lead/2 - normal.LogRoot2Pi
}

func (o *observation) differentiated() Score {
	first := o.first / o.mass
	return Score{LogMass: o.posterior().LogMass, Score: -first, Slope: first*first - o.second/o.mass}
}

// likelihoodSlopes returns the likelihood's two derivatives in x, divided by the likelihood.
func (o *observation) likelihoodSlopes(p *polynomial, xi, value float64) (first, second float64) {
	if p.degree == 0 {
		return 0, 0
	}
	linkFirst, linkSecond := o.link.derivatives(value)
	slope := p.slope.At(xi)
	first = linkFirst * slope
	return first, first*first + linkSecond*slope*slope + linkFirst*p.bend.At(xi)
}

func (o *observation) atPoint() (Score, error) {
	index := o.locate(o.Origin, o.Offset)
	if o.isOutside(index) {
		return Score{}, o.outside(index)
	}
	p := &o.pieces[index]
	xi := p.coordinate(o.Origin, o.Offset)
	value := p.at(xi)
	first, second := o.likelihoodSlopes(p.polynomial, xi, value)
	return Score{LogMass: o.link.At(value), Score: -first, Slope: first*first - second}, nil
}

// outside is the error for a result that depends on a piece outside the fitted range.
func (c *Curve) outside(index int) error {
	limit := c.pieces[index].lo
	if index == 0 {
		limit = c.pieces[index].hi
	}
	return fmt.Errorf("the result depends on the function beyond %s = %.6g, where it is too large or changes too often to be followed", c.variable, limit)
}

// addJoints adds to the derivatives what the jumps and kinks contribute.
func (o *observation) addJoints() {
	const reach = 38 // where the normal density underflows
	for i := max(o.locate(o.Origin, o.Offset-reach*o.SD), 1); i < len(o.pieces); i++ {
		after := &o.pieces[i]
		u := o.standardize(after.lo)
		if u > reach {
			break
		}
		if after.joint == smooth || u < -reach {
			continue
		}
		var step, bend float64
		for side, p := range [...]*piece{&o.pieces[i-1], after} {
			xi := p.coordinate(after.lo, 0)
			value := p.at(xi)
			weight := float64(2*side-1) * fast.Exp(o.link.At(value)+(o.lead-u)*(o.lead+u)/2-o.reference) / o.SD
			if weight != 0 {
				slope, _ := o.likelihoodSlopes(p.polynomial, xi, value)
				step += weight
				bend += weight * slope
			}
		}
		if after.joint == jump {
			o.first += step
			o.second += step * u / o.SD
		}
		o.second += bend
	}
}

// integrateNarrow applies a Gauss–Hermite rule if the likelihood is smooth and
// nearly constant wherever the Gaussian counts, and reports whether it did.
func (o *observation) integrateNarrow() bool {
	const (
		negligibleLog = 40
		mostChange    = 3 // of the log likelihood across the window
	)
	home := o.locate(o.Origin, o.Offset)
	p := &o.pieces[home]
	central := o.link.At(p.at(p.coordinate(o.Origin, o.Offset)))
	reach := o.SD * math.Sqrt(2*(o.link.highest(o.pieces[0].ahead)-central+negligibleLog))
	if !(2*reach < p.scale()) {
		return false
	}
	from, to := o.locate(o.Origin, o.Offset-reach), o.locate(o.Origin, o.Offset+reach)
	finest := inf
	for i := from; i <= to; i++ {
		finest = min(finest, o.pieces[i].scale())
		if i > from && o.pieces[i].joint != smooth || 2*reach >= finest || o.isOutside(i) {
			return false
		}
	}
	values := o.spanBetween(from, to, o.Gaussian, reach)
	if !(o.link.highest(values)-min(o.link.At(values.least), o.link.At(values.most)) <= mostChange) {
		return false
	}
	var mass, sum, squares float64
	for k, u := range rules().hermiteNodes {
		offset := o.Offset + o.SD*u
		if from < to {
			p = &o.pieces[o.locate(o.Origin, offset)]
		}
		xi := p.coordinate(o.Origin, offset)
		value := p.at(xi)
		weight := rules().hermiteWeights[k] * fast.Exp(o.link.At(value)-central)
		mass += weight
		sum += weight * u
		squares += weight * u * u
		if o.differentiate {
			first, second := o.likelihoodSlopes(p.polynomial, xi, value)
			o.first += weight * first
			o.second += weight * second
		}
	}
	o.anchorOrigin, o.anchorOffset, o.finest = o.Origin, o.Offset, finest
	o.reference, o.mass, o.mean, o.scatter = central+normal.LogRoot2Pi, mass, sum/mass, squares-sum*sum/mass
	return true
}

// spanBetween returns the values within a distance of the Gaussian's mean, which lie on the given pieces.
func (c *Curve) spanBetween(from, to int, g Gaussian, distance float64) span {
	left, right := &c.pieces[from], &c.pieces[to]
	values := spanOf(left.at(left.coordinate(g.Origin, g.Offset-distance)), right.at(right.coordinate(g.Origin, g.Offset+distance)))
	for i := from; i < to; i++ {
		values = values.with(spanOf(c.pieces[i].last, c.pieces[i+1].first))
	}
	return values
}
