package covariance

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/memo"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/prior"
)

const (
	// mostCorrelation keeps rounding from carrying a correlation of 1 just past it.
	mostCorrelation = 1 - 1e-13
	// innerShare is the part of an integral's tolerance that the one within it may use.
	innerShare = 1.0 / 8
	// innerTolerance is the relative error at which the inner integral stops in any case.
	innerTolerance = 1e-12
	// productMargin is by how much a product of two errors may exceed the powers in play.
	productMargin = 10
)

// An errorKey identifies cov_{τ,t} by the inputs that made both estimates.
type errorKey struct {
	early, late denoise.Input
	noise       float64 // the covariance of the noise in r/Gain
	fromStart   bool    // τ = 0, so early and noise are unused
}

// rounded returns the key under which the integral is shared.
func (k errorKey) rounded() errorKey {
	return errorKey{early: memo.Input(k.early), late: memo.Input(k.late), noise: memo.Number(k.noise), fromStart: k.fromStart}
}

// A side is one of two inputs, written as S + scale·U.
type side struct {
	*denoise.View
	scale float64
}

// split writes two inputs, whose noises have the given covariance, as S + α·U
// and S + β·U. S = X + N(0, noise) is their best combination, and U, their
// standardized difference, is independent of S and X.
func split(a, b *denoise.View, covariance float64) (sides [2]side, noise float64) {
	shared := min(covariance, math.Sqrt(a.Noise)*math.Sqrt(b.Noise)*mostCorrelation)
	apart := math.Sqrt((a.Noise - shared) + (b.Noise - shared))
	alpha := (a.Noise - shared) / apart
	beta := (shared - b.Noise) / apart
	noise = b.Noise - beta*beta
	if a.Noise < b.Noise {
		noise = a.Noise - alpha*alpha
	}
	return [2]side{{View: a, scale: alpha}, {View: b, scale: beta}}, noise
}

// rareCrossings returns the likeliest values of S at which an input strays from a
// mixture's component to a distant feature of its rule. At high SNR the whole
// error of a discrete signal arises there. Gauss–Hermite rules do not reach so
// far, and would agree on 0, so the features are narrow enough to rule them out.
func rareCrossings(sides [2]side, noise, tol float64) []quadrature.Feature {
	const (
		distant   = 5    // in standard deviations: the reach of the lower Gauss–Hermite rules
		tailReach = 8    // in standard deviations, beyond which 1e-15 is left
		slight    = 1e-3 // the part of tol that may be overlooked
	)
	var crossings []quadrature.Feature
	for _, c := range sides[0].Signal.Components() {
		variance := c.Variance + noise
		for _, side := range sides {
			total := variance + side.scale*side.scale
			for _, f := range side.Features {
				gap := f.At - c.Mean
				distance := math.Abs(gap) / math.Sqrt(total)
				if distance < distant || gap*gap*normal.Density(distance) < slight*tol {
					continue
				}
				// Given the crossing, S is normal, and the range must take in its far tail too.
				likeliest := c.Mean + gap*variance/total
				tail := math.Copysign(tailReach*side.scale*math.Sqrt(variance/total), gap)
				width := math.Sqrt(variance) / 2
				crossings = append(crossings,
					quadrature.Feature{At: likeliest, Width: width},
					quadrature.Feature{At: likeliest + tail, Width: width})
			}
		}
	}
	return crossings
}

// errorCovariance integrates cov_{τ,t} to the absolute tolerance tol.
func (p *Integrator) errorCovariance(key errorKey, tol float64) (float64, error) {
	if key.fromStart {
		late := p.inner.View(key.late)
		return p.startCovariance(&late, tol)
	}
	if p.inner.Form == prior.Magnitude {
		return p.circularCovariance(key, tol)
	}
	covariance, ok := p.mixtureCovariance(key, tol)
	if ok {
		return covariance, nil
	}
	return p.adaptiveCovariance(key, tol)
}

// adaptiveCovariance serves any prior and denoiser. The integral is over the S and
// U of split alone, and it degrades gracefully as the inputs merge and α and β vanish.
func (p *Integrator) adaptiveCovariance(key errorKey, tol float64) (float64, error) {
	a := p.inner.View(key.early)
	b := p.inner.View(key.late)
	sides, noise := split(&a, &b, key.noise)
	outer := rareCrossings(sides, noise, tol)
	for _, side := range sides {
		for _, f := range side.Features {
			outer = append(outer, quadrature.Feature{At: f.At, Width: math.Hypot(f.Width, side.scale)})
		}
	}
	copies := 1.0
	if p.even {
		copies = 2
		outer = append(outer, quadrature.Feature{})
	}
	var inner []quadrature.Feature
	result, err := b.Signal.Expect(noise, func(s float64, x prior.Posterior, weight float64, out []float64) error {
		if p.even && s < 0 {
			out[0] = 0
			return nil
		}
		// The unlikelier s is, the less its error counts, and the nearer a
		// feature must be to matter.
		allowed := innerShare * tol / weight
		largestProduct := productMargin * (p.inner.Signal.Power() + a.Noise + b.Noise + s*s)
		inner = appendNear(inner[:0], sides, s, 2*math.Log(largestProduct/allowed))
		product, err := meanProduct(sides, s, x, inner, allowed)
		out[0] = copies * (product + x.Variance)
		return err
	}, 1, outer, quadrature.Tolerance{Abs: tol})
	return result.Value[0], err
}

// appendNear appends the rules' features in U, given S = s, whose square is below squaredReach.
func appendNear(features []quadrature.Feature, sides [2]side, s, squaredReach float64) []quadrature.Feature {
	for _, side := range sides {
		for _, f := range side.Features {
			at := (f.At - s) / side.scale
			if at*at < squaredReach {
				features = append(features, quadrature.Feature{At: at, Width: f.Width / math.Abs(side.scale)})
			}
		}
	}
	return features
}

// meanProduct integrates over U the product of both estimates' distances from the mean of X given S = s.
func meanProduct(sides [2]side, s float64, x prior.Posterior, features []quadrature.Feature, tol float64) (float64, error) {
	a, b := sides[0], sides[1]
	result, err := quadrature.Normal(func(u float64, out []float64) error {
		_, missA, err := a.Miss(s, a.scale*u, x)
		if err != nil {
			return err
		}
		_, missB, err := b.Miss(s, b.scale*u, x)
		out[0] = missA * missB
		return err
	}, 1, features, quadrature.Tolerance{Rel: innerTolerance, Abs: tol})
	return result.Value[0], err
}

// startCovariance integrates cov_{0,t}. Apart from independent noise, the error
// of the start is linear in X.
func (p *Integrator) startCovariance(v *denoise.View, tol float64) (float64, error) {
	kept := 1 - p.overlap
	result, err := v.Signal.Expect(v.Noise, func(s float64, x prior.Posterior, _ float64, out []float64) error {
		_, miss, err := v.Miss(s, 0, x)
		out[0] = (p.startOffset-kept*(x.Mean-v.Signal.Mean()))*miss + kept*x.Variance
		return err
	}, 1, v.Features, quadrature.Tolerance{Abs: tol})
	return result.Value[0], err
}
