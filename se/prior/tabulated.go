package prior

import (
	"math"

	"example.com/dgamp/se/internal/chebyshev"
)

// Tabulated returns an observation for many thousands of values of r. If each
// posterior is an integral, as for [FromFunction], it reads them from a table that
// is built on first use and checked to 1e-11. Any other observation is returned as it is.
func Tabulated(o Observation) Observation {
	costly, ok := o.(*noisyFunction)
	if !ok {
		return o
	}
	// The table reaches far enough for most entries. Beyond it the noise is so faint that the integral is quick.
	const pieceWidth, pieces, tolerance = 4, 64, 1e-11 // the width is in standard deviations of the noise
	mean, variance := costly.law.Moments()
	t := &tabulated{Observation: o, sd: costly.sd, unit: min(costly.sd, math.Sqrt(variance))}
	if costly.law.rho == 1 {
		t.origin = mean
	}
	curve := func(of func(Posterior) float64) *chebyshev.Curve {
		return chebyshev.NewCurve(func(u float64) (float64, error) {
			x, err := o.Posterior(t.origin + t.sd*u)
			return of(x), err
		}, -pieceWidth*pieces, pieceWidth*pieces, pieceWidth, func(_, y float64) float64 { return tolerance * (1 + math.Abs(y)) })
	}
	t.mean = curve(func(x Posterior) float64 { return (x.Mean - t.origin) / t.unit })
	t.logVariance = curve(func(x Posterior) float64 { return math.Log(x.Variance/(t.unit*t.unit) + faintVariance) })
	t.reach = pieceWidth * pieces
	return t
}

// faintVariance is added to a tabulated variance, so that its logarithm stays moderate.
const faintVariance = 1e-30

// tabulated holds functions of u = (r − origin)/sd. The mean and the standard deviation are in its unit.
type tabulated struct {
	Observation
	origin, sd, unit, reach float64
	mean, logVariance       *chebyshev.Curve
}

func (t *tabulated) Posterior(r float64) (Posterior, error) {
	u := (r - t.origin) / t.sd
	if !(math.Abs(u) < t.reach) {
		return t.Observation.Posterior(r)
	}
	mean, err := t.mean.At(u)
	if err != nil {
		return Posterior{}, err
	}
	logVariance, err := t.logVariance.At(u)
	return Posterior{Mean: t.origin + t.unit*mean, Variance: t.unit * t.unit * math.Exp(logVariance), Shift: t.unit*mean - t.sd*u}, err
}
