package prior

import (
	"math"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
)

const (
	// rarest is the least density of R, per standard deviation, that is integrated.
	// A posterior may fail beyond it.
	rarest = 1e-200
	// leastTolerance is an absolute tolerance that is safely above underflow.
	leastTolerance = 1e-290
)

// A conditional is the integrand of [Prior.Expect].
type conditional func(r float64, x Posterior, weight float64, out []float64) error

// Expect returns E[f(R, Posterior)] for R = X + N(0, noise) and each of the n
// functions of f, whose own features in r are given.
//
// A mixture is integrated one component at a time, and f is then told the
// posterior given the component too. So f must be the conditional mean of some
// function of X and R, such as a squared error. weight is the probability of r
// per standard deviation, by which a nested integral can relax its tolerance.
func (p *Prior) Expect(noise float64, f func(r float64, x Posterior, weight float64, out []float64) error, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	m := p.mixture()
	if m != nil && !m.blurredBy(noise) {
		return m.expect(quadrature.Normal, noise, f, n, features, tol)
	}
	if r, ok := p.Law.(ray); ok {
		return r.components.expect(overRayleigh, noise, f, n, features, tol)
	}
	if rows, ok := p.Law.(*rowLaw); ok {
		return rows.components.expect(rows.size.expect, noise, f, n, features, tol)
	}
	return p.expectWhole(noise, f, n, features, tol)
}

// expectWhole integrates over the density of R.
func (p *Prior) expectWhole(noise float64, f conditional, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	observation := p.Observe(noise)
	spread := math.Sqrt(p.variance + noise)
	all := append([]quadrature.Feature{{At: p.mean, Width: spread}}, features...)
	all = append(all, observation.Features()...)
	return quadrature.Adaptive(func(r float64, out []float64) error {
		clear(out)
		density, err := observation.Density(r)
		if err != nil || density*spread < rarest {
			return err
		}
		x, err := observation.Posterior(r)
		if err != nil {
			return err
		}
		err = f(r, x, density*spread, out)
		for i := range out {
			out[i] *= density
		}
		return err
	}, n, math.Inf(-1), math.Inf(1), all, tol)
}

// A standardLaw takes an expectation over a component's standard coordinate.
type standardLaw func(f quadrature.Integrand, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error)

// expect integrates each component in its own standard coordinate. The widest
// come first, so that their size can excuse a negligible narrow one.
func (m mixture) expect(over standardLaw, noise float64, f conditional, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	var total quadrature.Result
	local := make([]quadrature.Feature, len(features))
	for _, c := range m {
		o := c.observe(noise)
		sd := math.Sqrt(c.Variance + noise)
		for i, feature := range features {
			local[i] = quadrature.Feature{At: (feature.At - c.Mean) / sd, Width: feature.Width / sd}
		}
		scale, allowed := equalize(total.Value[:n], tol)
		own := tol
		own.Abs = allowed / (c.Weight * float64(len(m)))
		part, err := over(func(u float64, out []float64) error {
			err := f(c.Mean+sd*u, o.given(sd*u), c.Weight*normal.Density(u), out)
			for i := range out {
				out[i] *= scale[i]
			}
			return err
		}, n, local, own)
		if err != nil {
			return total, err
		}
		for i := range n {
			total.Value[i] += c.Weight * (part.Value[i] / scale[i])
			total.Error[i] += c.Weight * (part.Error[i] / scale[i])
		}
		total.Evaluations += part.Evaluations
	}
	return total, nil
}

// equalize returns a scale for each integrand that gives them all one allowed
// error. Unscaled, each has its own, which follows from its sum so far.
func equalize(sums []float64, tol quadrature.Tolerance) (scale [quadrature.MaxIntegrands]float64, allowed float64) {
	var own [quadrature.MaxIntegrands]float64
	for i, sum := range sums {
		own[i] = max(tol.Abs+tol.Rel*math.Abs(sum), leastTolerance)
	}
	allowed = slices.Min(own[:len(sums)])
	for i := range sums {
		scale[i] = allowed / own[i]
	}
	return scale, allowed
}
