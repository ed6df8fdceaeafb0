package channel

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// Outlier returns the channel y = z + w in which, with the given probability,
// w has the given variance in place of σ².
func Outlier(probability, variance float64) (Channel, error) {
	if !(probability >= 0 && probability <= 1) {
		return nil, fmt.Errorf("prob is %g; give a probability from 0 to 1", probability)
	}
	if !positive(variance) {
		return nil, fmt.Errorf("variance is %g; give a number from %g to %g", variance, minScale, maxScale)
	}
	return outlier{probability: probability, variance: variance}, nil
}

type outlier struct {
	probability, variance float64
}

func (o outlier) Sample(z, noise float64, rng *rand.Rand) float64 {
	if rng.Float64() < o.probability {
		noise = o.variance
	}
	return noisy(z, noise, rng)
}

// A residual is the law of y − θ, a mixture of a narrow and a wide normal.
type residual struct {
	narrow, wide float64 // variances
	wideWeight   float64
	logOdds      float64 // of narrow, at 0
}

func (o outlier) residual(b Belief) residual {
	r := residual{narrow: b.spread(), wide: b.Variance + o.variance, wideWeight: o.probability}
	if r.narrow > r.wide {
		r.narrow, r.wide = r.wide, r.narrow
		r.wideWeight = 1 - r.wideWeight
	}
	switch r.wideWeight {
	case 0:
		r.wide = r.narrow
	case 1:
		r.narrow = r.wide
	default:
		r.logOdds = math.Log((1-r.wideWeight)/r.wideWeight) + math.Log(r.wide/r.narrow)/2
	}
	return r
}

// A part is one normal variable of a mixture, with its probability.
type part struct {
	weight, variance float64
}

func (r residual) parts() [2]part {
	return [2]part{{weight: 1 - r.wideWeight, variance: r.narrow}, {weight: r.wideWeight, variance: r.wide}}
}

// denoise is at miss = θ − y.
func (r residual) denoise(miss float64) (score, slope float64) {
	const overflow = 700 // log odds whose exponential is about to
	gap := 1/r.narrow - 1/r.wide
	exponent := miss * gap * miss
	if exponent/2-r.logOdds > overflow {
		return miss / r.wide, 1 / r.wide
	}
	odds := fast.Exp(exponent/2 - r.logOdds)
	narrow := 1 / (1 + odds)
	precision := 1/r.wide + narrow*gap
	return miss * precision, precision - narrow*gap*(odds*narrow*exponent)
}

// crossover gives the |miss| at which the wide part takes over, and how quickly.
func (r residual) crossover() (at, width float64) {
	gap := 1/r.narrow - 1/r.wide
	at = math.Sqrt(2 * max(r.logOdds, 0) / gap)
	return at, 1 / (gap*at + math.Sqrt(gap))
}

// features returns the two crossovers as seen from miss = offset + scale·u, blurred
// by a normal variable of the given standard deviation.
func (r residual) features(offset, scale, blur float64) []quadrature.Feature {
	at, width := r.crossover()
	width = math.Hypot(width, blur) / math.Abs(scale)
	return []quadrature.Feature{{At: (at - offset) / scale, Width: width}, {At: (-at - offset) / scale, Width: width}}
}

func (o outlier) Likelihood(y float64, b Belief) (float64, error) {
	r := o.residual(b)
	narrow, wide := math.Sqrt(r.narrow), math.Sqrt(r.wide)
	return (1-r.wideWeight)*normal.Density((y-b.Mean)/narrow)/narrow + r.wideWeight*normal.Density((y-b.Mean)/wide)/wide, nil
}

func (o outlier) Denoise(y float64, b Belief) (score, slope float64, err error) {
	score, slope = o.residual(b).denoise(b.Mean - y)
	return score, slope, nil
}

func (o outlier) Outputs(b Belief) Outputs {
	r := o.residual(b)
	return Outputs{Lo: -inf, Hi: inf, Features: []quadrature.Feature{{At: b.Mean, Width: math.Sqrt(r.narrow)}, {At: b.Mean, Width: math.Sqrt(r.wide)}}}
}

func (outlier) Edges() []quadrature.Feature { return nil }

func (outlier) sees() {}

func (outlier) blurs() {}

func (o outlier) information(_, unknown, noise float64) (float64, error) {
	r := o.residual(Belief{Variance: unknown, Noise: noise})
	if r.narrow == 0 {
		return inf, nil
	}
	// The information is what knowing the outliers would give, less what doubt
	// about them costs. That doubt lies within the narrow part, and is even.
	known := (1-r.wideWeight)/r.narrow + r.wideWeight/r.wide
	gap := 1 - r.narrow/r.wide
	if gap == 0 {
		return known, nil
	}
	const (
		bulkWidth = 0.75  // of the normal density, as a feature
		tolerance = 1e-14 // the doubt is at most ½, so this is rounding
	)
	sd := math.Sqrt(r.narrow)
	at, width := r.crossover()
	end := math.Hypot(min(at/sd, cellReach), normalReach)
	features := []quadrature.Feature{{At: at / sd, Width: min(width/sd, bulkWidth)}}
	doubt, err := quadrature.Adaptive(func(u float64, out []float64) error {
		out[0] = u * u * normal.Density(u) * sigmoid(gap*u*u/2-r.logOdds)
		return nil
	}, 1, 0, end, features, quadrature.Tolerance{Abs: tolerance, Rel: tolerance})
	return known - 2*(1-r.wideWeight)*gap*gap*doubt.Value[0]/r.narrow, err
}

func (o outlier) correlate(truth, a, b Belief) (products, error) {
	var p products
	lawA, lawB := o.residual(a), o.residual(b)
	tol := outputTolerance
	for _, part := range o.residual(truth).parts() {
		sd := math.Sqrt(part.variance)
		features := append(lawA.features(a.Mean, -sd, 0), lawB.features(b.Mean, -sd, 0)...)
		result, err := quadrature.Normal(func(u float64, out []float64) error {
			scoreA, slopeA := lawA.denoise(a.Mean - sd*u)
			scoreB := scoreA
			if b != a {
				scoreB, _ = lawB.denoise(b.Mean - sd*u)
			}
			productsOf(scoreA, slopeA, scoreB).store(out)
			return nil
		}, 3, features, tol)
		if err != nil {
			return p, err
		}
		p.addIntegrals(part.weight, result)
		tol.Abs = tol.Rel * min(math.Abs(p.ab), p.aa, math.Abs(p.slope))
	}
	return p, nil
}
