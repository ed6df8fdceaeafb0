package channel

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/lattice"
)

// meshCovariance integrates over s = z + w. Given s the two estimates are jointly
// normal, and each score is a function of one of them.
func (abs) meshCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	total := b.inputVariance(noise)
	sd := math.Sqrt(total)
	givenA, givenB := newUnfolding(a, noise, total), newUnfolding(b, noise, total)
	if !givenA.regular() || !givenB.regular() {
		return 0, false
	}
	correlation := givenA.correlation(givenB, errorCovariance+noise, total)
	spread := math.Sqrt(max((1-correlation)*(1+correlation), 0)) // it is negative only by rounding
	reach := lattice.Reach(a.largestScore(noise)*b.largestScore(noise), tol)
	width := min(givenA.width(), givenB.width(), sd)
	return lattice.Settle(tol, func(mesh *lattice.Mesh) float64 {
		return mesh.ExpectGraded(width/sd, reach, func(u float64) float64 {
			joint := lattice.Joint{Correlation: correlation, Spread: spread, Reach: math.Sqrt(max(reach*reach-u*u, 0))}
			scoreA := givenA.score(sd*u, u*u/2, joint.Reach)
			scoreB := givenB.score(sd*u, u*u/2, joint.Reach)
			return mesh.Product(&scoreA, &scoreB, joint)
		})
	})
}

// An unfolding is an estimate given s: θ = keep·s + sd·V, and θ − s = miss·s + sd·V.
type unfolding struct {
	keep, miss, sd float64
	assumed        float64 // the variance of θ − s, as the denoiser believes
}

// newUnfolding takes the variance of s.
func newUnfolding(e Estimate, noise, total float64) unfolding {
	return unfolding{
		keep:    (e.Power - e.Bias) / total,
		miss:    e.missCovariance(noise) / total,
		sd:      math.Sqrt(max(e.Power*(e.Error+noise)-e.Bias*e.Bias, 0) / total),
		assumed: e.Variance + e.Noise,
	}
}

func (g unfolding) regular() bool { return g.sd > 0 && g.assumed > 0 }

// correlation returns that of two estimates given s. It takes the covariance of their θ − s, and the variance of s.
func (g unfolding) correlation(other unfolding, missCovariance, total float64) float64 {
	return (missCovariance - g.miss*other.miss*total) / g.sd / other.sd
}

// width is about the distance from s = 0 over which tanh(θ·s/assumed) sets in.
func (g unfolding) width() float64 {
	const share = 0.5 // since θ is at times several standard deviations
	return share * min(g.assumed/g.sd, math.Sqrt(g.assumed/math.Abs(g.keep)))
}

// score returns the score as a function of V, for an s whose density is
// exp(−rarity) of the greatest. Its poles are at θ·s/assumed = ±iπ/2.
func (g unfolding) score(s, rarity, reach float64) lattice.Factor {
	// The poles lie in the bulk of the probability, and two of them can coincide.
	const margin = 0.75
	turn := g.keep * s / g.sd // θ is 0 at V = −turn
	return lattice.Factor{
		Fill: func(points []float64) {
			for i, v := range points {
				points[i], _ = unfold(g.keep*s+g.sd*v, s, g.miss*s+g.sd*v, g.assumed)
			}
		},
		Lo:     -reach,
		Hi:     reach,
		Smooth: lattice.Discount(margin*math.Pi/2*g.assumed/(g.sd*s), rarity+turn*turn/2),
	}
}

// covariance is [Covariance] over θ_b and s = z + w. Given both θ_a is normal, and
// the mean of its tanh is that of a sigmoid, so no third integral is needed.
func (c abs) covariance(noise float64, a, b Estimate, errorCovariance, tol float64) (quadrature.Result, error) {
	pair := newAbsPair(noise, a, b, factor(a, b, errorCovariance))
	// tanh(θ·s/v) turns within half a standard deviation of θ = 0.
	outer := edgeFeatures(nil, c.Edges(), 0, pair.estimate, pair.assumedB/4)
	outer = edgeFeatures(outer, c.Edges(), 0, pair.estimate+pair.apart[0], pair.assumedA/4)
	var inner []quadrature.Feature
	return overEstimate(c, func(u float64, out []float64) error {
		inner = pair.appendTurns(inner[:0], u)
		result, err := quadrature.Normal(func(w float64, out []float64) error {
			out[0] = pair.product(u, w)
			return nil
		}, 1, inner, innerTolerance(u, tol))
		out[0] = result.Value[0]
		return err
	}, 1, outer, quadrature.Tolerance{Rel: innermostTolerance, Abs: tol})
}

// An absPair adds to the u of a [pairLaw] an independent standard normal w:
//
//	θ_b − s   = miss[0]·u + sd·w
//	θ_a − θ_b = apart[0]·u + along·w + N(0, across²)
type absPair struct {
	pairLaw
	sd, along, across  float64
	assumedA, assumedB float64 // the variance of s, as each denoiser believes
}

func newAbsPair(noise float64, a, b Estimate, law pairLaw) absPair {
	sd := math.Sqrt(law.miss[1]*law.miss[1] + law.rest + noise)
	return absPair{
		pairLaw:  law,
		sd:       sd,
		along:    law.apart[1] * law.miss[1] / sd,
		across:   law.apart[1] * math.Sqrt(law.rest+noise) / sd,
		assumedA: a.Variance + a.Noise,
		assumedB: b.Variance + b.Noise,
	}
}

// appendTurns appends the values of w at which a tanh turns: where s is 0, and where θ_a is.
func (p *absPair) appendTurns(features []quadrature.Feature, u float64) []quadrature.Feature {
	thetaB := p.estimate * u
	thetaA := thetaB + p.apart[0]*u // at w = 0
	s := thetaB - p.miss[0]*u       // likewise
	w := s / p.sd
	if math.Abs(w) < normalReach {
		steepest := max(math.Abs(thetaB)/p.assumedB, (math.Abs(thetaA+p.along*w)+p.across)/p.assumedA)
		features = append(features, quadrature.Feature{At: w, Width: 1 / (2 * p.sd * steepest)})
	}
	w = -thetaA / p.along
	if math.Abs(w) < normalReach {
		width := math.Hypot(p.assumedA/(2*(s-p.sd*w)), p.across)
		features = append(features, quadrature.Feature{At: w, Width: width / math.Abs(p.along)})
	}
	return features
}

// product returns E[M_a·M_b | u, w].
func (p *absPair) product(u, w float64) float64 {
	thetaB := p.estimate * u
	miss := p.miss[0]*u + p.sd*w
	s := thetaB - miss
	scoreB, _ := unfold(thetaB, s, miss, p.assumedB)
	thetaA := (p.estimate+p.apart[0])*u + p.along*w
	// The mean and the standard deviation of the argument of a's tanh.
	mean := thetaA * s / p.assumedA
	spread := p.across * math.Abs(s) / p.assumedA
	if math.Abs(mean)+4*spread < smallArgument {
		return scoreB * (thetaA - s*smallTanh(mean, spread*spread)) / p.assumedA
	}
	apart := p.apart[0]*u + p.along*w
	flipped := fast.Exp(smoothSigmoid(-2*mean, 2*spread).value)
	return scoreB * (miss + apart + 2*s*flipped) / p.assumedA
}

// smallArgument is the size below which a sigmoid is so near ½ that its digits would cancel.
const smallArgument = 0.02

// smallTanh is E[tanh X] for a normal X within smallArgument of 0, from four terms of its series.
func smallTanh(mean, variance float64) float64 {
	m2, v := mean*mean, variance
	return mean * (1 - (m2+3*v)/3 + 2*(m2*m2+10*m2*v+15*v*v)/15 - 17*(m2*m2*(m2+21*v)+105*v*v*(m2+v))/315)
}
