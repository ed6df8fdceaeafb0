package channel

import (
	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/piecewise"
)

// A comparison holds the three laws of a fitted function's argument that
// [correlate] takes: the true one, and those that two denoisers believe.
type comparison struct {
	truth, a, b piecewise.Gaussian
	wanted      want
}

// A want is how many of the products are wanted, in the order in which they are stored.
type want int

const (
	wantProduct want = 1 // E[f_a·f_b]
	wantAll     want = 3
)

// newComparison takes the means of a and b as offsets from that of truth.
func newComparison(wanted want, truth piecewise.Gaussian, offsetA, sdA, offsetB, sdB float64) comparison {
	return comparison{
		wanted: wanted,
		truth:  truth,
		a:      piecewise.Gaussian{Origin: truth.Origin, Offset: offsetA, SD: sdA},
		b:      piecewise.Gaussian{Origin: truth.Origin, Offset: offsetB, SD: sdB},
	}
}

func (c comparison) laws() [3]piecewise.Gaussian { return [3]piecewise.Gaussian{c.truth, c.a, c.b} }

// terms returns the products of one output, times its likelihood. It takes the link of each law.
func (c comparison) terms(curve *piecewise.Curve, links [3]piecewise.Link) (products, error) {
	var p products
	actual, err := curve.Score(links[0], c.truth)
	weight, err := likelihoodOf(actual, err)
	if err != nil || weight < rarestScored {
		return p, err
	}
	claimed := [2]piecewise.Score{actual, actual}
	for i, law := range [...]piecewise.Gaussian{c.a, c.b} {
		if law != c.truth || links[i+1] != links[0] {
			if claimed[i], err = curve.Score(links[i+1], law); err != nil {
				return p, err
			}
		}
	}
	p.add(weight, claimed[0].Score, claimed[0].Slope, claimed[1].Score)
	return p, nil
}

// slopeRounding is the error of a slope, relative to the largest that it could be.
const slopeRounding = 1e-14

// leastSD keeps a scale finite for beliefs that have no variance.
const leastSD = 1e-100

// scale returns about the largest that the products can be. moved is the range of
// the curve over the true law, in standard deviations of y. Where the curve is flat
// the products are rounding errors, so the scale is at least that of θ itself.
func (c comparison) scale(moved float64) float64 {
	sd, theta := max(c.truth.SD, c.a.SD, c.b.SD, leastSD), c.truth.Origin+c.truth.Offset
	share := min(moved, 1) / sd
	return max(share*share, 1/(1+theta*theta+sd*sd))
}

// tolerance is for an integral over y. moved is as for scale, and magnified is the
// factor by which the likelihood magnifies the rounding error of the curve.
func (c comparison) tolerance(moved, magnified float64, features []quadrature.Feature) quadrature.Tolerance {
	const rounding = 1e-15
	floor := scoreRounding
	if c.wanted == wantAll { // the slope's rounding error is not squared
		floor = slopeRounding
	}
	return quadrature.Tolerance{
		Rel:    fittedTolerance + rounding*magnified,
		Abs:    max(floor*c.scale(moved), leastTolerance),
		Budget: budget(features),
	}
}
