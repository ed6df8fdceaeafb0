package covariance

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/rice"
	"example.com/dgamp/se/prior"
)

// circularCovariance is cov_{τ,t} for a circular mixture. Within one component an
// error is that of the linear estimator, which is Gaussian, plus a departure d along
// the input, which depends on its magnitude alone. So the only integral over both
// inputs is that of d·d, with the angle between them in closed form.
func (p *Integrator) circularCovariance(key errorKey, tol float64) (covariance float64, err error) {
	const terms = 3 // that take an integral, in each component
	early, late := p.inner.View(key.early), p.inner.View(key.late)
	shared := min(key.noise, math.Sqrt(early.Noise)*math.Sqrt(late.Noise)*mostCorrelation)
	components := p.inner.Signal.CircularComponents()
	for _, c := range components {
		a, b := newCircularSide(&early, c.Variance), newCircularSide(&late, c.Variance)
		allowed := tol / (terms * c.Weight * float64(len(components)))
		// Given one input, the other's linear error has a mean in proportion to it.
		ofLate := a.gain * (shared - a.Noise) / b.spread
		lateTerm, err := b.expect(func(size, _ float64) (float64, error) { return ofLate * size, nil }, nil, allowed)
		if err != nil {
			return 0, err
		}
		earlyTerms, err := a.productWith(b, c.Variance, shared, allowed)
		if err != nil {
			return 0, err
		}
		covariance += c.Weight * (a.loss*b.loss*c.Variance + a.gain*b.gain*shared + lateTerm + earlyTerms)
	}
	return covariance, nil
}

// A circularSide is one input, given the component. Its linear estimator has the gain 1 − loss.
type circularSide struct {
	*denoise.View
	spread, gain, loss float64
}

func newCircularSide(v *denoise.View, variance float64) circularSide {
	spread := variance + v.Noise
	return circularSide{View: v, spread: spread, gain: variance / spread, loss: v.Noise / spread}
}

// departure returns d at a magnitude.
func (s circularSide) departure(size float64) (float64, error) {
	_, miss, err := s.Miss(size, 0, prior.Posterior{Mean: s.gain * size, Shift: -s.loss * size})
	return miss, err
}

// expect returns the mean of d·f over the input's magnitude. f is also told the error that it may have.
func (s circularSide) expect(f func(size, allowed float64) (float64, error), others []quadrature.Feature, tol float64) (float64, error) {
	sd := math.Sqrt(s.spread)
	var features []quadrature.Feature
	for _, feature := range append(others, s.Features...) {
		features = append(features, quadrature.Feature{At: feature.At / sd, Width: feature.Width / sd})
	}
	return rice.Expect(0, func(u float64, _ rice.Bessel) (float64, error) {
		departure, err := s.departure(sd * u)
		if err != nil || departure == 0 {
			return 0, err
		}
		value, err := f(sd*u, innerShare*tol*math.Exp(u*u/2)/math.Abs(departure))
		return departure * value, err
	}, features, quadrature.Tolerance{Abs: tol})
}

// productWith returns the mean product of this side's departure with the other's whole error.
func (s circularSide) productWith(other circularSide, variance, shared, tol float64) (float64, error) {
	// The other input is follow times this one, plus noise of the deviation sd.
	follow := (variance + shared) / s.spread
	apart := (s.Noise - shared) + (other.Noise - shared)
	sd := math.Sqrt((variance*apart + max(s.Noise*other.Noise-shared*shared, 0)) / s.spread)
	linear := other.gain * (shared - other.Noise) / s.spread
	var outer, inner []quadrature.Feature
	for _, f := range other.Features {
		if follow != 0 {
			outer = append(outer, quadrature.Feature{At: f.At / math.Abs(follow), Width: math.Hypot(f.Width, sd) / math.Abs(follow)})
		}
	}
	return s.expect(func(size, allowed float64) (float64, error) {
		centre := math.Abs(follow) * size
		inner = inner[:0]
		for _, f := range other.Features {
			inner = append(inner, quadrature.Feature{At: (f.At - centre) / sd, Width: f.Width / sd})
		}
		along, err := rice.Expect(centre/sd, func(offset float64, b rice.Bessel) (float64, error) {
			departure, err := other.departure(centre + sd*offset)
			return b.Ratio * departure, err
		}, inner, quadrature.Tolerance{Rel: innerTolerance, Abs: allowed})
		return linear*size + math.Copysign(1, follow)*along, err
	}, outer, 2*tol)
}
