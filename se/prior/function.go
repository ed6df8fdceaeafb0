package prior

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/function"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/internal/piecewise"
)

// FromFunction returns the prior that has the density f, up to a factor, with
// probability rho, and is 0 otherwise. It is not rescaled to unit power.
//
// Unlike [FromDensity] it needs no sampler, normalization or list of features. A
// density that is negative or NaN, is not integrable, has no finite variance or
// cannot be resolved is refused, with a value of x.
func FromFunction(f function.Real, rho float64) (*Prior, error) {
	if !(rho >= minDensity && rho <= 1) {
		return nil, fmt.Errorf("rho is %g; give a density from %g to 1", rho, minDensity)
	}
	density, err := piecewise.FitDensity(f, "x")
	if err != nil {
		return nil, err
	}
	if err := density.CheckVariance(); err != nil {
		return nil, err
	}
	return New(&functionLaw{density: density, rho: rho, features: density.Features(true)})
}

type functionLaw struct {
	density  *piecewise.Density
	rho      float64
	features []quadrature.Feature
}

func (l *functionLaw) Moments() (mean, variance float64) {
	slab := l.density
	return l.rho * slab.Mean, l.rho * (slab.Variance + (1-l.rho)*slab.Mean*slab.Mean)
}

func (l *functionLaw) symmetric() bool { return l.density.Symmetric }

// tableSlack allows for the error of the fitted density and of the integral within the MMSE's.
func (*functionLaw) tableSlack() float64 { return 64 }

func (l *functionLaw) Sample(rng *rand.Rand) float64 {
	if l.rho < 1 && rng.Float64() >= l.rho {
		return 0
	}
	return l.density.Sample(rng)
}

func (l *functionLaw) Observe(noise float64) Observation { return l.observe(noise) }

func (l *functionLaw) observe(noise float64) *noisyFunction {
	sd := math.Sqrt(noise)
	return &noisyFunction{
		law: l, sd: sd,
		logSlab:  math.Log(l.rho) - l.density.LogTotal,
		logSpike: math.Log1p(-l.rho) - math.Log(sd) - normal.LogRoot2Pi,
	}
}

type noisyFunction struct {
	law *functionLaw
	sd  float64
	// The logarithms of the constant factors in each part's density of R.
	logSlab, logSpike float64
}

// at returns the density of R and the posterior, at r = origin + offset.
func (o *noisyFunction) at(origin, offset float64) (density float64, x Posterior, err error) {
	slab, err := o.law.density.Observe(piecewise.Link{}, piecewise.Gaussian{Origin: origin, Offset: offset, SD: o.sd})
	if err != nil {
		return 0, x, fmt.Errorf("prior: at r = %g and noise variance %g: %w", origin+offset, o.sd*o.sd, err)
	}
	x = Posterior{Mean: slab.Mean, Variance: o.sd * o.sd * slab.Variance, Shift: o.sd * slab.Shift}
	logSlab := o.logSlab + slab.LogMass
	if o.law.rho == 1 {
		return fast.Exp(logSlab), x, nil
	}
	r := origin + offset
	logSpike := o.logSpike - (r/o.sd)*(r/o.sd)/2
	highest := max(logSlab, logSpike)
	active, zero := fast.Exp(logSlab-highest), fast.Exp(logSpike-highest)
	total := active + zero
	active, zero = active/total, zero/total
	return total * fast.Exp(highest), Posterior{
		Mean:     active * x.Mean,
		Variance: active * (x.Variance + zero*x.Mean*x.Mean),
		Shift:    active*x.Shift - zero*r,
	}, nil
}

// densityAt is at, where a remote r has no density and needs no posterior.
func (o *noisyFunction) densityAt(origin, offset float64) (float64, Posterior, error) {
	density, x, err := o.at(origin, offset)
	if err != nil && errors.Is(err, piecewise.ErrRemote) {
		r := (origin + offset) / o.sd
		return fast.Exp(o.logSpike - r*r/2), Posterior{Shift: -(origin + offset)}, nil
	}
	return density, x, err
}

func (o *noisyFunction) Posterior(r float64) (Posterior, error) {
	density, x, err := o.densityAt(r, 0)
	if err == nil && density == 0 {
		_, x, err = o.at(r, 0)
	}
	return x, err
}

func (o *noisyFunction) Density(r float64) (float64, error) {
	density, _, err := o.densityAt(r, 0)
	return density, err
}

func (o *noisyFunction) Features() []quadrature.Feature {
	features := make([]quadrature.Feature, 0, len(o.law.features)+1)
	for _, f := range o.law.features {
		features = append(features, quadrature.Feature{At: f.At, Width: math.Hypot(f.Width, o.sd)})
	}
	if o.law.rho < 1 {
		features = append(features, quadrature.Feature{Width: o.sd})
	}
	return features
}

func (l *functionLaw) splitter(noise float64) splitter { return l.observe(noise) }

func (o *noisyFunction) meanVariance(tol quadrature.Tolerance) (float64, error) {
	return o.expect(func(x Posterior) float64 { return x.Variance }, tol)
}

func (o *noisyFunction) varianceOfMean(tol quadrature.Tolerance) (float64, error) {
	mean, _ := o.law.Moments()
	return o.expect(func(x Posterior) float64 { return (x.Mean - mean) * (x.Mean - mean) }, tol)
}

// expect integrates over R, with one inner integral for both its density and the
// posterior. The function must be even if the prior is symmetric.
func (o *noisyFunction) expect(of func(Posterior) float64, tol quadrature.Tolerance) (float64, error) {
	mean, variance := o.law.Moments()
	origin, lo, copies := 0.0, math.Inf(-1), 1.0
	switch {
	case o.law.symmetric():
		lo, copies = 0, 2
	case o.law.rho == 1 && math.Abs(mean) > remoteMean*math.Sqrt(variance):
		origin = mean
	}
	features := append(o.Features(), quadrature.Feature{At: mean, Width: math.Sqrt(variance + o.sd*o.sd)})
	for i := range features {
		features[i].At -= origin
		if o.law.symmetric() {
			features[i].At = math.Abs(features[i].At)
		}
	}
	tol.Rel = max(tol.Rel, functionTolerance)
	result, err := quadrature.Adaptive(func(offset float64, out []float64) error {
		density, x, err := o.densityAt(origin, offset)
		out[0] = copies * density * of(x)
		return err
	}, 1, lo, math.Inf(1), features, tol)
	return result.Value[0], err
}

// functionTolerance bounds the error estimate of an integral whose integrand is itself an integral.
const functionTolerance = 1e-12

// Atoms returns the point masses of a real mixture, or of a prior from [FromFunction] or [FromDensity].
func (p *Prior) Atoms() []Component {
	switch law := p.Law.(type) {
	case *functionLaw:
		if law.rho < 1 {
			return []Component{{Weight: 1 - law.rho}}
		}
	case *densityLaw:
		return slices.Clone(law.Atoms)
	}
	return slices.DeleteFunc(p.Components(), func(c Component) bool { return c.Variance > 0 })
}
