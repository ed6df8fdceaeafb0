package spectrum

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// A Law is a user's own spectrum. It must be safe for concurrent use.
type Law interface {
	// Quantile returns the singular value, at any scale, that the given share of
	// them are below. It is positive and does not fall, for shares between 0 and 1.
	Quantile(share float64) float64
}

// lawChecks is the number of shares at which a law is checked.
const lawChecks = 1000

var lawTolerance = quadrature.Tolerance{Rel: 1e-13, Abs: 1e-300}

// FromLaw returns the spectrum with the given law. Each expectation is then an
// adaptive integral, which is some hundred times slower than a built-in one.
func FromLaw(l Law) (*Spectrum, error) {
	before := 0.0
	for i := range lawChecks {
		share := middle(i, lawChecks)
		value := l.Quantile(share)
		if !(value > 0 && value >= before && value <= math.MaxFloat64) {
			return nil, fmt.Errorf("the quantile at %g is %g, after %g; it must be positive and finite, and must not fall", share, value, before)
		}
		before = value
	}
	own := &userLaw{Law: l, unit: before}
	mean, err := own.expect(1, func(mu float64, out []float64) { out[0] = mu })
	if err != nil {
		return nil, err
	}
	own.unit *= math.Sqrt(mean[0])
	return &Spectrum{law: own, nonzero: 1}, nil
}

// A userLaw has μ = 1 at the singular value unit.
type userLaw struct {
	Law
	unit float64
}

func (u *userLaw) at(share float64) float64 {
	value := u.Quantile(share) / u.unit
	return value * value
}

func (u *userLaw) expect(count int, f func(mu float64, out []float64)) ([quadrature.MaxIntegrands]float64, error) {
	result, err := quadrature.Adaptive(func(share float64, out []float64) error {
		f(u.at(share), out)
		return nil
	}, count, 0, 1, nil, lawTolerance)
	if err != nil {
		return result.Value, fmt.Errorf("an expectation over the singular values: %w", err)
	}
	return result.Value, nil
}

func (u *userLaw) resolvent(x, _ float64) (passed, inverse float64, err error) {
	values, err := u.expect(2, func(mu float64, out []float64) { out[0], out[1] = mu/(x+mu), 1/(x+mu) })
	return values[0], values[1], err
}

func (u *userLaw) moments(x, aspect float64) (m Moments, err error) {
	m.Passed, m.Inverse, err = u.resolvent(x, aspect)
	if err != nil {
		return m, err
	}
	rest, err := u.expect(quadrature.MaxIntegrands, func(mu float64, out []float64) {
		var atom Moments
		atom.add(1, mu, x)
		out[0], out[1], out[2], out[3] = atom.InverseSquare, atom.Turn, atom.Spread, atom.Log
	})
	m.InverseSquare, m.Turn, m.Spread, m.Log = rest[0], rest[1], rest[2], rest[3]
	return m, err
}

func (u *userLaw) quantiles(dst []float64, _ float64) {
	for i := range dst {
		dst[i] = u.at(middle(i, len(dst)))
	}
}
