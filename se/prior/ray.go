package prior

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
)

// A ray is a mixture of circular Gaussians, seen along the direction of its input.
type ray struct {
	components mixture // widest first
}

func (r ray) Moments() (mean, variance float64) { return r.components.Moments() }

// Sample draws |X|.
func (r ray) Sample(rng *rand.Rand) float64 {
	variance := r.components.pick(rng).Variance
	if variance == 0 {
		return 0
	}
	return math.Sqrt(variance * rng.ExpFloat64())
}

func (r ray) SameLaw(other Law) bool {
	same, ok := other.(ray)
	return ok && slices.EqualFunc(r.components, same.components, sameComponent)
}

// Gaussians returns a mixture's components in either field: [Prior.Components] if it is
// real, and [Prior.CircularComponents] if it is complex.
func (p *Prior) Gaussians() []Component {
	if p.Complex() {
		return p.CircularComponents()
	}
	return p.Single().Components()
}

// CircularComponents returns those of a prior that has the form [Magnitude], or
// of the real prior that stands for it, widest first. It is nil for any other.
func (p *Prior) CircularComponents() []Component {
	p = p.Single()
	if reduced, ok := p.Reduce(Magnitude); ok {
		p = reduced
	}
	r, _ := p.Law.(ray)
	return slices.Clone(r.components)
}

func (r ray) Observe(noise float64) Observation {
	o := noisyRay{noise: noise, rings: make([]ring, len(r.components))}
	for k, c := range r.components {
		spread := c.Variance + noise
		o.rings[k] = ring{logPeak: math.Log(c.Weight) - math.Log(spread), precision: 1 / spread, gain: c.Variance / spread, loss: noise / spread}
	}
	return o
}

type noisyRay struct {
	noise float64
	rings []ring
}

// A ring is one component seen through noise. Its estimate is gain·r, and loss is 1 − gain.
type ring struct {
	logPeak, precision, gain, loss float64
}

func (c ring) logDensity(square float64) float64 { return c.logPeak - square*c.precision }

func (o noisyRay) Posterior(r float64) (Posterior, error) {
	square := r * r
	likeliest, most := 0, math.Inf(-1)
	for k, c := range o.rings {
		if density := c.logDensity(square); density > most {
			likeliest, most = k, density
		}
	}
	// The gains are measured from the likeliest one, so their variance does not cancel.
	base := o.rings[likeliest]
	var total, gain, loss, apart, apartSquare float64
	for k, c := range o.rings {
		odds := 1.0
		if k != likeliest {
			odds = fast.Exp(c.logDensity(square) - most)
		}
		difference := c.gain - base.gain
		if base.gain > base.loss {
			difference = base.loss - c.loss
		}
		total += odds
		gain += odds * c.gain
		loss += odds * c.loss
		apart += odds * difference
		apartSquare += odds * difference * difference
	}
	scatter := (apartSquare - apart*apart/total) / total
	return Posterior{Mean: r * gain / total, Shift: -r * loss / total, Variance: o.noise*gain/total + square*scatter}, nil
}

// Density is that of |R|.
func (o noisyRay) Density(r float64) (float64, error) {
	density := 0.0
	for _, c := range o.rings {
		density += 2 * max(r, 0) * math.Exp(c.logDensity(r*r))
	}
	return density, nil
}

// Features are where a wider component takes over from a narrower one.
func (o noisyRay) Features() (features []quadrature.Feature) {
	for k, wide := range o.rings {
		for _, narrow := range o.rings[k+1:] {
			steepness := narrow.precision - wide.precision // of the log odds in r²
			if steepness <= 0 {
				continue
			}
			logOdds := max(narrow.logPeak-wide.logPeak, 0)
			unit := 1 / math.Sqrt(steepness)
			features = append(features, quadrature.Feature{At: unit * math.Sqrt(logOdds), Width: unit / max(2*math.Sqrt(logOdds), 1)})
		}
	}
	return features
}

const (
	// rayleighReach is where the density of a standard magnitude underflows.
	rayleighReach = 27
	// pinpoint is a distance from 0 within which that has a mass of 1e-20.
	pinpoint = 1e-10
)

// overRayleigh is quadrature.Normal for the magnitude of a standard complex variable.
func overRayleigh(f quadrature.Integrand, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	felt := []quadrature.Feature{{At: 1, Width: 1}}
	for _, feature := range features {
		if feature.At+feature.Width > pinpoint {
			felt = append(felt, feature)
		}
	}
	return quadrature.Adaptive(func(u float64, out []float64) error {
		err := f(u, out)
		density := 2 * u * fast.Exp(-u*u)
		for i := range out {
			out[i] *= density
		}
		return err
	}, n, 0, rayleighReach, felt, tol)
}
