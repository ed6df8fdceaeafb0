package channel

import (
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/function"
	"example.com/dgamp/se/internal/chebyshev"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/piecewise"
)

// Additive returns the channel y = z + w + u, where u has the given density, up to
// a factor. u need not have a variance. A density that is negative or NaN, is not
// integrable or cannot be resolved is refused, with a value of u.
func Additive(density function.Real) (Channel, error) {
	noise, err := piecewise.FitDensity(density, "u")
	if err != nil {
		return nil, err
	}
	return &additive{outline: newOutline(noise.Features(false), noise.Jumps()), noise: noise}, nil
}

type additive struct {
	outline
	noise *piecewise.Density
}

// score is that of y, where y − θ is the mean of residual and z + w − θ has its variance.
func (a *additive) score(residual piecewise.Gaussian) (piecewise.Score, error) {
	s, err := a.noise.Score(piecewise.Link{}, residual)
	return piecewise.Score{LogMass: s.LogMass - a.noise.LogTotal, Score: -s.Score, Slope: s.Slope}, err
}

func residualOf(y float64, b Belief) piecewise.Gaussian {
	return piecewise.Gaussian{Origin: y - b.Mean, SD: math.Sqrt(b.spread())}
}

func (a *additive) Sample(z, noise float64, rng *rand.Rand) float64 {
	return noisy(z, noise, rng) + a.noise.Sample(rng)
}

func (a *additive) Likelihood(y float64, b Belief) (float64, error) {
	return likelihoodOf(a.score(residualOf(y, b)))
}

func (a *additive) Denoise(y float64, b Belief) (score, slope float64, err error) {
	s, err := a.score(residualOf(y, b))
	return denoised(y, b, s, err)
}

func (a *additive) Outputs(b Belief) Outputs {
	return Outputs{Lo: -inf, Hi: inf, Features: a.appendBlurred(nil, b.Mean, math.Sqrt(b.spread()))}
}

// appendBlurred appends the features of offset + u + N(0, sd²).
func (a *additive) appendBlurred(features []quadrature.Feature, offset, sd float64) []quadrature.Feature {
	for _, f := range a.features {
		features = append(features, quadrature.Feature{At: offset + f.At, Width: math.Hypot(f.Width, sd)})
	}
	return append(features, quadrature.Feature{At: offset + a.noise.Median, Width: math.Hypot(a.noise.Spread, sd)})
}

func (*additive) Edges() []quadrature.Feature { return nil }

func (*additive) sees() {}

// fisher integrates the Fisher information of u + N(0, variance) about its location.
func (a *additive) fisher(variance float64) (float64, error) {
	lo, copies := -inf, 1.0
	if a.noise.Symmetric {
		lo, copies = 0, 2
	}
	tol := quadrature.Tolerance{Rel: innermostTolerance, Abs: scoreRounding / (variance + a.noise.Spread*a.noise.Spread)}
	return a.integrate(func(residual piecewise.Gaussian) (float64, error) {
		s, err := a.score(residual)
		density, err := likelihoodOf(s, err)
		return copies * density * s.Score * s.Score, err
	}, math.Sqrt(variance), lo, inf, nil, tol)
}

func (a *additive) information(_, unknown, noise float64) (float64, error) {
	return a.resolving(unknown+noise, a.fisher)
}

func (a *additive) tabulate() Informer {
	table := chebyshev.NewCurve(func(logVariance float64) (float64, error) {
		xi, err := a.fisher(math.Exp(logVariance))
		return math.Log(xi), err
	}, uncertainAxis.Lo, uncertainAxis.Hi, uncertainAxis.Width, func(_, _ float64) float64 { return fittedTolerance })
	return func(_, unknown, noise float64) (float64, error) {
		return a.resolving(unknown+noise, func(variance float64) (float64, error) {
			logXi, err := table.At(fast.Log(variance))
			return fast.Exp(logXi), err
		})
	}
}

// correlate integrates over the residual y − E[z], so the size of the mean costs no digits.
func (a *additive) correlate(truth, first, second Belief) (products, error) {
	features := a.appendBlurred(nil, 0, math.Sqrt(truth.spread()))
	features = a.appendBlurred(features, first.Mean, math.Sqrt(first.spread()))
	features = a.appendBlurred(features, second.Mean, math.Sqrt(second.spread()))
	tol := quadrature.Tolerance{Rel: fittedTolerance, Abs: leastTolerance, Budget: budget(features)}
	result, err := quadrature.Adaptive(func(residual float64, out []float64) error {
		p, err := correlateOne(func(offset float64, b Belief) (piecewise.Score, error) {
			return a.score(piecewise.Gaussian{Origin: residual, Offset: -offset, SD: math.Sqrt(b.spread())})
		}, truth, first, second)
		p.store(out)
		return err
	}, 3, -inf, inf, features, a.allowForRounding(tol, min(truth.spread(), first.spread()), 0))
	var p products
	p.addIntegrals(1, result)
	return p, err
}

// covariance writes the two residuals as S + α·U and S + β·U, where U is their
// standardized difference, and S is u plus a normal variable that is independent of U.
func (a *additive) covariance(noise float64, first, second Estimate, errorCovariance, tol float64) (quadrature.Result, error) {
	var scales [2]float64
	if apart := (first.Error - errorCovariance) + (second.Error - errorCovariance); apart > pivotRounding*first.Error {
		scales[0] = (first.Error - errorCovariance) / math.Sqrt(apart)
		scales[1] = (errorCovariance - second.Error) / math.Sqrt(apart)
	}
	sd := math.Sqrt(max(second.Error-scales[1]*scales[1], restRounding*second.Error) + noise)
	claimed := [2]float64{math.Sqrt(first.Variance + first.Noise), math.Sqrt(second.Variance + second.Noise)}
	outer := a.appendBlurred(nil, 0, sd)
	outer = a.appendBlurred(outer, 0, math.Hypot(claimed[1], scales[1]))
	var inner []quadrature.Feature
	return quadrature.Adaptive(func(s float64, out []float64) error {
		out[0] = 0
		density, err := likelihoodOf(a.score(piecewise.Gaussian{Origin: s, SD: sd}))
		if err != nil || density < rarestScored {
			return err
		}
		inner = inner[:0]
		for i, scale := range scales {
			inner = edgeFeatures(inner, a.features, s, scale, claimed[i]*claimed[i])
		}
		// The weight is the probability near s, by which a rare s relaxes the tolerance.
		weight := density * (math.Abs(s-a.noise.Median) + a.noise.Spread + sd)
		const share = 1.0 / 64
		result, err := quadrature.Normal(func(u float64, out []float64) error {
			out[0] = 1
			for i, scale := range scales {
				score, err := a.score(piecewise.Gaussian{Origin: s, Offset: scale * u, SD: claimed[i]})
				if err != nil {
					return err
				}
				out[0] *= score.Score
			}
			return nil
		}, 1, inner, quadrature.Tolerance{Rel: innermostTolerance, Abs: share * tol / weight})
		out[0] = density * result.Value[0]
		return err
	}, 1, -inf, inf, outer, quadrature.Tolerance{Abs: tol, Budget: budget(outer)})
}
