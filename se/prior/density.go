package prior

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
)

// A Density defines a prior by its density and a sampler. Its functions must
// be safe for concurrent use.
type Density struct {
	// PDF is the density of the continuous part, which together with the atoms
	// has total mass 1.
	PDF func(x float64) float64
	// Atoms are the point masses, if any. Their Variance must be zero.
	Atoms []Component
	// Features lists the jumps, kinks and narrow peaks of PDF, the ends of its
	// support included, and its bulk if that is not of about unit width near 0.
	Features []quadrature.Feature
	// Sample draws X.
	Sample func(rng *rand.Rand) float64
}

// FromDensity returns a prior that gets its moments, posterior and MMSE from d
// by quadrature.
func FromDensity(d Density) (*Prior, error) {
	if d.PDF == nil || d.Sample == nil {
		return nil, errors.New("prior: a Density needs both PDF and Sample")
	}
	law := &densityLaw{Density: d}
	law.Features = append([]quadrature.Feature{{Width: 1}}, d.Features...)
	var sums [3]float64
	for range 2 { // the second pass is about the mean
		result, err := quadrature.Adaptive(func(x float64, out []float64) error {
			powers(out, d.PDF(x), x-law.mean)
			return nil
		}, 3, math.Inf(-1), math.Inf(1), law.Features, densityTolerance)
		if err != nil {
			return nil, fmt.Errorf("prior: moments of the density: %w", err)
		}
		sums = [3]float64(result.Value[:3])
		for _, atom := range d.Atoms {
			if !(atom.Weight > 0) || atom.Variance != 0 {
				return nil, fmt.Errorf("prior: atom %+v needs a positive weight and no variance", atom)
			}
			accumulate(&sums, atom.Weight, atom.Mean-law.mean)
		}
		if math.Abs(sums[1]) > posteriorRounding*math.Sqrt(sums[2]) { // else symmetric, but for rounding
			law.mean += sums[1]
		}
	}
	if !(math.Abs(sums[0]-1) <= massTolerance) {
		return nil, fmt.Errorf("prior: the density and atoms have mass %.12g; normalize them, or list the density's features", sums[0])
	}
	law.variance = sums[2]
	return New(law)
}

const (
	// likelihoodReach is the distance, in standard deviations, at which the noise's density underflows.
	likelihoodReach = 38
	// leastDensity is the least density of R that keeps its digits beside densityTolerance.
	leastDensity = 1e-280
)

// densityTolerance is that of the MMSE, for any density above underflow.
var densityTolerance = quadrature.Tolerance{Rel: mmseTolerance, Abs: 1e-300}

func powers(out []float64, weight, d float64) {
	out[0] = weight
	out[1] = weight * d
	out[2] = weight * d * d
}

func accumulate(sums *[3]float64, weight, d float64) {
	sums[0] += weight
	sums[1] += weight * d
	sums[2] += weight * d * d
}

type densityLaw struct {
	Density
	mean, variance float64
}

func (l *densityLaw) Moments() (mean, variance float64) { return l.mean, l.variance }
func (l *densityLaw) Sample(rng *rand.Rand) float64     { return l.Density.Sample(rng) }
func (l *densityLaw) Observe(noise float64) Observation {
	return noisyDensity{law: l, sd: math.Sqrt(noise)}
}

type noisyDensity struct {
	law *densityLaw
	sd  float64
}

// moments gives the density of R and the posterior. It measures x from the
// narrower of the prior and the likelihood, in units of that one's width.
func (o noisyDensity) moments(r float64) (float64, Posterior, error) {
	origin, unit := r, o.sd
	spread := math.Sqrt(o.law.variance)
	if spread < o.sd {
		origin, unit = o.law.mean, spread
	}
	likelihood := func(u float64) float64 {
		z := (origin - r + unit*u) / o.sd
		return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi * o.sd)
	}
	centre := (r - origin) / unit
	reach := likelihoodReach * o.sd / unit
	features := []quadrature.Feature{{At: centre, Width: o.sd / unit}}
	for _, f := range o.law.Features {
		features = append(features, quadrature.Feature{At: (f.At - origin) / unit, Width: f.Width / unit})
	}
	result, err := quadrature.Adaptive(func(u float64, out []float64) error {
		powers(out, unit*likelihood(u)*o.law.PDF(origin+unit*u), u)
		return nil
	}, 3, centre-reach, centre+reach, features, densityTolerance)
	sums := [3]float64(result.Value[:3])
	for _, atom := range o.law.Atoms {
		u := (atom.Mean - origin) / unit
		weight := atom.Weight * likelihood(u)
		if weight > 0 {
			accumulate(&sums, weight, u)
		}
	}
	mean := sums[1] / sums[0]
	x := Posterior{
		Mean:     origin + unit*mean,
		Variance: unit * unit * (sums[2]/sums[0] - mean*mean),
		Shift:    origin - r + unit*mean,
	}
	return sums[0], x, err
}

func (o noisyDensity) Posterior(r float64) (Posterior, error) {
	density, x, err := o.moments(r)
	if err == nil && !(density > leastDensity) {
		err = fmt.Errorf("prior: %g is too unlikely an observation, at noise variance %g, for a posterior by quadrature", r, o.sd*o.sd)
	}
	return x, err
}

func (o noisyDensity) Density(r float64) (float64, error) {
	density, _, err := o.moments(r)
	return density, err
}

func (o noisyDensity) Features() []quadrature.Feature {
	var features []quadrature.Feature
	for _, f := range o.law.Features {
		features = append(features, quadrature.Feature{At: f.At, Width: math.Hypot(f.Width, o.sd)})
	}
	for _, atom := range o.law.Atoms {
		features = append(features, quadrature.Feature{At: atom.Mean, Width: o.sd})
	}
	return features
}
