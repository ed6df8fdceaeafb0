package prior

import (
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// Laplace returns the prior with density exp(−√2·|x|)/√2. It has unit power.
func Laplace() *Prior { return build(laplace{}) }

const laplaceRate = math.Sqrt2

type laplace struct{}

func (laplace) Moments() (mean, variance float64) { return 0, 1 }

func (laplace) symmetric() bool { return true }

func (laplace) Sample(rng *rand.Rand) float64 {
	return math.Copysign(rng.ExpFloat64()/laplaceRate, rng.Float64()-0.5)
}

func (laplace) Observe(noise float64) Observation { return noisyLaplace{sd: math.Sqrt(noise)} }

// Given R = r, X is a normal variable truncated to the positive half-line, or
// another truncated to the negative one.
type noisyLaplace struct {
	sd float64
}

// sides gives the standardized cut-offs of the half on r's side of 0 and of
// the other half, and the odds of the other half.
func (o noisyLaplace) sides(r float64) (near, far, odds float64) {
	near = laplaceRate*o.sd - math.Abs(r)/o.sd
	far = laplaceRate*o.sd + math.Abs(r)/o.sd
	return near, far, normal.Hazard(near) / normal.Hazard(far)
}

func (o noisyLaplace) Posterior(r float64) (Posterior, error) {
	near, far, odds := o.sides(r)
	sign := math.Copysign(o.sd, r)
	other := odds / (1 + odds)
	a := normal.Truncate(-near, 1, 0, math.Inf(1))
	if odds == 0 {
		return Posterior{Mean: sign * a.Mean, Variance: o.sd * o.sd * a.Variance, Shift: sign * (a.Shift - laplaceRate*o.sd)}, nil
	}
	b := normal.Truncate(-far, 1, 0, math.Inf(1))
	apart := a.Mean + b.Mean
	return Posterior{
		Mean:     sign * (a.Mean - other*apart),
		Variance: o.sd * o.sd * ((1-other)*(a.Variance+other*apart*apart) + other*b.Variance),
		Shift:    -sign * laplaceRate * o.sd * (1 - 2*other),
	}, nil
}

func (o noisyLaplace) Density(r float64) (float64, error) {
	near, _, odds := o.sides(r)
	var half float64
	if near < 0 {
		half = fast.Exp(laplaceRate*(laplaceRate*o.sd*o.sd/2-math.Abs(r))) * normal.Tail(near)
	} else {
		half = normal.Density(r/o.sd) / normal.Hazard(near)
	}
	return laplaceRate / 2 * half * (1 + odds), nil
}

// Features gives the turn at 0. It takes half a standard deviation in light noise. In
// heavy noise the posterior mean stays linear for a distance that grows as the variance.
func (o noisyLaplace) Features() []quadrature.Feature {
	return []quadrature.Feature{{Width: o.sd * max(0.5, o.sd/4)}}
}
