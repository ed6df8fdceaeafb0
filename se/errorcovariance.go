package se

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

// An errorKey identifies cov_{τ,t} by the inputs that made both estimates.
type errorKey struct {
	early, late Input
	noise       float64 // the covariance of the noise in r/Gain
	fromStart   bool    // τ = 0, so early and noise are unused
}

func (k errorKey) coarse() errorKey {
	return errorKey{k.early.coarse(), k.late.coarse(), coarse(k.noise), k.fromStart}
}

// errorCovariance integrates cov_{τ,t} to the absolute tolerance tol.
//
// The two inputs are S + α·U and S + β·U, where S = X + noise is their best
// combination and U, their standardized difference, is independent of S and X.
// So for any prior the integral is over S and U alone, and it degrades
// gracefully as the inputs merge and α and β vanish.
func (c *covariances) errorCovariance(key errorKey, tol float64) (float64, error) {
	b := c.model.view(key.late)
	if key.fromStart {
		return c.startCovariance(&b, tol)
	}
	a := c.model.view(key.early)
	// Rounding can carry a correlation of 1 just past it.
	shared := min(key.noise, math.Sqrt(a.noise)*math.Sqrt(b.noise)*(1-1e-13))
	apart := math.Sqrt((a.noise - shared) + (b.noise - shared))
	alpha, beta := (a.noise-shared)/apart, (shared-b.noise)/apart
	noise := b.noise - beta*beta
	if a.noise < b.noise {
		noise = a.noise - alpha*alpha
	}
	var outer, inner []quadrature.Feature
	sides := [2]struct {
		*view
		scale float64
	}{{&a, alpha}, {&b, beta}}
	for _, side := range sides {
		for _, f := range side.features {
			outer = append(outer, quadrature.Feature{At: f.At, Width: math.Hypot(f.Width, side.scale)})
		}
	}
	copies := 1.0
	if c.even {
		copies, outer = 2, append(outer, quadrature.Feature{})
	}
	result, err := c.model.Prior.Expect(noise, func(s float64, x prior.Posterior, weight float64, out []float64) error {
		if out[0] = 0; c.even && s < 0 {
			return nil
		}
		// The unlikelier s is, the less its error counts, and the nearer a
		// feature must be to matter.
		allowed := tol / (8 * weight)
		reach := 2 * math.Log(10*(c.model.Prior.Power()+a.noise+b.noise+s*s)/allowed)
		inner = inner[:0]
		for _, side := range sides {
			for _, f := range side.features {
				if at := (f.At - s) / side.scale; at*at < reach {
					inner = append(inner, quadrature.Feature{At: at, Width: f.Width / math.Abs(side.scale)})
				}
			}
		}
		result, err := quadrature.Normal(func(u float64, out []float64) error {
			_, missA, err := a.miss(s, alpha*u, x)
			if err != nil {
				return err
			}
			_, missB, err := b.miss(s, beta*u, x)
			out[0] = missA * missB
			return err
		}, 1, inner, quadrature.Tolerance{Rel: 1e-12, Abs: allowed})
		out[0] = copies * (result.Value[0] + x.Variance)
		return err
	}, 1, outer, quadrature.Tolerance{Abs: tol})
	return result.Value[0], err
}

// startCovariance integrates cov_{0,t}. Apart from independent noise, the error
// of the start is linear in X.
func (c *covariances) startCovariance(v *view, tol float64) (float64, error) {
	p, kept := c.model.Prior, 1-c.overlap
	offset := c.model.BelievedPrior().Mean() - p.Mean()
	result, err := p.Expect(v.noise, func(s float64, x prior.Posterior, _ float64, out []float64) error {
		_, miss, err := v.miss(s, 0, x)
		out[0] = (offset-kept*(x.Mean-p.Mean()))*miss + kept*x.Variance
		return err
	}, 1, v.features, quadrature.Tolerance{Abs: tol})
	return result.Value[0], err
}
