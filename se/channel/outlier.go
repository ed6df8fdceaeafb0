package channel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/lattice"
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
	return outlier{probability, variance}, nil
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
		r.narrow, r.wide, r.wideWeight = r.wide, r.narrow, 1-r.wideWeight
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

// denoise is at miss = θ − y.
func (r residual) denoise(miss float64) (score, slope float64) {
	gap := 1/r.narrow - 1/r.wide
	exponent := miss * gap * miss
	if exponent/2-r.logOdds > 700 {
		return miss / r.wide, 1 / r.wide
	}
	odds := fast.Exp(exponent/2 - r.logOdds)
	narrow := 1 / (1 + odds)
	precision := 1/r.wide + narrow*gap
	return miss * precision, precision - narrow*gap*(odds*narrow*exponent)
}

// handover gives the |miss| at which the wide part takes over, and how quickly.
func (r residual) handover() (at, width float64) {
	gap := 1/r.narrow - 1/r.wide
	at = math.Sqrt(2 * max(r.logOdds, 0) / gap)
	return at, 1 / (gap*at + math.Sqrt(gap))
}

// features returns the two handovers as seen from miss = offset + scale·u, blurred
// by a normal variable of the given standard deviation.
func (r residual) features(offset, scale, blur float64) []quadrature.Feature {
	at, width := r.handover()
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

func (outlier) blurs() {}

func (o outlier) information(_, unknown, noise float64) (float64, error) {
	r := o.residual(Belief{Variance: unknown, Noise: noise})
	if r.narrow == 0 {
		return inf, nil
	}
	// The information is what knowing the outliers would give, less what doubt
	// about them costs. That doubt lies within the narrow part, and is even.
	known, gap, sd := (1-r.wideWeight)/r.narrow+r.wideWeight/r.wide, 1-r.narrow/r.wide, math.Sqrt(r.narrow)
	if gap == 0 {
		return known, nil
	}
	at, width := r.handover()
	doubt, err := quadrature.Adaptive(func(u float64, out []float64) error {
		out[0] = u * u * normal.Density(u) * sigmoid(gap*u*u/2-r.logOdds)
		return nil
	}, 1, 0, math.Hypot(min(at/sd, 10), 9), []quadrature.Feature{{At: at / sd, Width: min(width/sd, 0.75)}}, quadrature.Tolerance{Abs: 1e-14, Rel: 1e-14})
	return known - 2*(1-r.wideWeight)*gap*gap*doubt.Value[0]/r.narrow, err
}

func (o outlier) correlate(truth, a, b Belief) (products, error) {
	var p products
	law, lawA, lawB := o.residual(truth), o.residual(a), o.residual(b)
	tol := outputTolerance
	for _, part := range [2]struct{ weight, sd float64 }{{1 - law.wideWeight, math.Sqrt(law.narrow)}, {law.wideWeight, math.Sqrt(law.wide)}} {
		features := append(lawA.features(a.Mean, -part.sd, 0), lawB.features(b.Mean, -part.sd, 0)...)
		result, err := quadrature.Normal(func(u float64, out []float64) error {
			scoreA, slopeA := lawA.denoise(a.Mean - part.sd*u)
			scoreB := scoreA
			if b != a {
				scoreB, _ = lawB.denoise(b.Mean - part.sd*u)
			}
			out[0], out[1], out[2] = scoreA*scoreB, scoreA*scoreA, slopeA
			return nil
		}, 3, features, tol)
		if err != nil {
			return p, err
		}
		p.ab += part.weight * result.Value[0]
		p.aa += part.weight * result.Value[1]
		p.slope += part.weight * result.Value[2]
		tol.Abs = tol.Rel * min(math.Abs(p.ab), p.aa, math.Abs(p.slope))
	}
	return p, nil
}

// covariance is [Covariance]. Each denoiser sees θ − y alone, and given the kind
// of noise those two residuals are jointly normal.
func (o outlier) covariance(noise float64, a, b Estimate, errorCovariance, tol float64) (total quadrature.Result, err error) {
	lawA, lawB := o.residual(Belief{Variance: a.Variance, Noise: a.Noise}), o.residual(Belief{Variance: b.Variance, Noise: b.Noise})
	for _, part := range [2]struct{ weight, noise float64 }{{1 - o.probability, noise}, {o.probability, o.variance}} {
		// b's residual is sd·u, and a's is along·u + across·v.
		sd := math.Sqrt(b.Error + part.noise)
		lead := (errorCovariance - b.Error) / sd
		along, across := sd+lead, math.Sqrt(max((a.Error-errorCovariance)+(b.Error-errorCovariance)-lead*lead, 0))
		result, err := quadrature.Normal(func(u float64, out []float64) error {
			scoreB, _ := lawB.denoise(sd * u)
			inner, err := quadrature.Normal(func(v float64, out []float64) error {
				scoreA, _ := lawA.denoise(along*u + across*v)
				out[0] = scoreA * scoreB
				return nil
			}, 1, lawA.features(along*u, across, 0), quadrature.Tolerance{Rel: 1e-12, Abs: tol / 8 * math.Exp(u*u/2)})
			out[0] = inner.Value[0]
			return err
		}, 1, append(lawB.features(0, sd, 0), lawA.features(0, along, across)...), quadrature.Tolerance{Abs: tol})
		if err != nil {
			return total, err
		}
		total.Value[0] += part.weight * result.Value[0]
	}
	return total, nil
}

// meshCovariance splits each score into the wide part's, which is linear, and an
// excess that dies where the wide part takes over.
func (o outlier) meshCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	lawA := o.residual(Belief{Variance: a.Variance, Noise: a.Noise})
	lawB := o.residual(Belief{Variance: b.Variance, Noise: b.Noise})
	if !(lawA.narrow > 0 && lawB.narrow > 0) {
		return 0, false
	}
	return lattice.Settle(tol, func(mesh *lattice.Mesh) float64 {
		sum := 0.0
		for _, part := range o.parts(noise) {
			sdA, sdB := math.Sqrt(a.Error+part.noise), math.Sqrt(b.Error+part.noise)
			shared := errorCovariance + part.noise
			ownA := (a.Error - errorCovariance) / (a.Error + part.noise)
			ownB := (b.Error - errorCovariance) / (b.Error + part.noise)
			joint := lattice.Joint{
				Correlation: shared / sdA / sdB,
				Spread:      math.Sqrt(max(ownA+ownB-ownA*ownB, 0)), // it is negative only by rounding
				Reach:       lattice.Reach(lawA.largestScore(sdA)*lawB.largestScore(sdB), tol),
			}
			excessA, excessB := lawA.excess(sdA, joint.Reach), lawB.excess(sdB, joint.Reach)
			product := shared / lawA.wide / lawB.wide
			product += shared / sdA / lawB.wide * mesh.Moment(&excessA)
			product += shared / sdB / lawA.wide * mesh.Moment(&excessB)
			product += mesh.Product(&excessA, &excessB, joint)
			sum += part.weight * product
		}
		return sum
	})
}

// A noisePart is one kind of noise, with its probability.
type noisePart struct {
	weight, noise float64
}

func (o outlier) parts(noise float64) [2]noisePart {
	return [2]noisePart{{weight: 1 - o.probability, noise: noise}, {weight: o.probability, noise: o.variance}}
}

// largestScore bounds the score for a miss of up to ten times sd.
func (r residual) largestScore(sd float64) float64 {
	const deviations = 10
	return deviations * sd / r.narrow
}

// excess returns the score less the wide part's, as a function of miss/sd. It
// counts within reach of 0, until the narrow part is as unlikely as that is.
func (r residual) excess(sd, reach float64) lattice.Factor {
	gap := 1/r.narrow - 1/r.wide
	if gap == 0 {
		return lattice.Factor{Fill: func(points []float64) { clear(points) }, Smooth: 1, Odd: true}
	}
	curve := gap * sd * sd / 2 // the log odds of the wide part are curve·u² − logOdds
	end := min(reach, math.Sqrt((reach*reach/2+max(r.logOdds, 0))/curve))
	pole := cmplx.Sqrt(complex(r.logOdds/curve, math.Pi/curve))
	return lattice.Factor{
		Fill: func(points []float64) {
			for i, u := range points {
				points[i] = gap * sd * u * sigmoid(r.logOdds-curve*u*u)
			}
		},
		Lo:     -end,
		Hi:     end,
		Smooth: imag(pole),
		Odd:    true,
	}
}
