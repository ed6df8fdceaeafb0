// Package spectrum describes the singular values of a sensing matrix
// A = U·S·Vᵀ, whose U and V are uniformly random (Haar).
//
// The built-in spectra are [IID], [Orthogonal] and [Conditioned]. [FromValues] and
// [FromMatrix] take one from data, and [FromLaw] from a function. A spectrum has
// no scale: the model's scaling gives the matrix the power of an i.i.d. one.
package spectrum

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Spectrum is the law of a matrix's min(M, N) singular values. It never changes.
// A nil *Spectrum is [IID].
type Spectrum struct {
	law law
	// nonzero is the share of the singular values that are not zero.
	nonzero float64
}

// A law is that of μ, a squared singular value that is not zero, over their mean.
// aspect is the matrix's shorter side over its longer.
type law interface {
	// resolvent returns the first two of the moments, which are needed far more often.
	resolvent(x, aspect float64) (passed, inverse float64, err error)
	moments(x, aspect float64) (Moments, error)
	// quantiles sets dst to the μ in the middle of each of its equally likely parts, rising.
	quantiles(dst []float64, aspect float64)
}

// Moments are expectations over μ, a squared singular value that is not zero over
// their mean, at some x > 0. Each is a sum of positive terms.
type Moments struct {
	Passed        float64 // E[μ/(x + μ)]
	Inverse       float64 // E[1/(x + μ)]
	InverseSquare float64 // E[1/(x + μ)²]
	Turn          float64 // E[μ/(x + μ)²]
	Spread        float64 // E[(μ − 1)²/(x + μ)]
	Log           float64 // E[ln(1 + μ/x)]
}

// add adds an atom of the given weight.
func (m *Moments) add(weight, mu, x float64) {
	inverse := 1 / (x + mu)
	share := weight * inverse
	m.Passed += share * mu
	m.Inverse += share
	m.InverseSquare += share * inverse
	m.Turn += share * mu * inverse
	m.Spread += share * (mu - 1) * (mu - 1)
	m.Log += weight * math.Log1p(mu/x)
}

func (s *Spectrum) orIID() *Spectrum {
	if s == nil {
		return iid
	}
	return s
}

// IsIID reports whether the spectrum is that of a matrix with i.i.d. entries.
func (s *Spectrum) IsIID() bool { return s.orIID() == iid }

// SingularValues returns those of a matrix of the given size, largest first. They
// are evenly spaced quantiles, scaled so that its entries have a mean square of 1.
func (s *Spectrum) SingularValues(rows, cols int) ([]float64, error) {
	if rows < 1 || cols < 1 {
		return nil, fmt.Errorf("a matrix needs at least one row and one column, not %d × %d", rows, cols)
	}
	s = s.orIID()
	values := make([]float64, min(rows, cols))
	rank := max(int(math.Round(s.nonzero*float64(len(values)))), 1)
	s.law.quantiles(values[len(values)-rank:], float64(len(values))/float64(max(rows, cols)))
	scale := float64(rows) * float64(cols) / floats.Sum(values)
	for i, mu := range values {
		values[i] = math.Sqrt(scale * mu)
	}
	slices.Reverse(values)
	return values, nil
}

// middle returns that of the i-th of so many equal parts of the interval from 0 to 1.
func middle(i, parts int) float64 { return (float64(i) + 0.5) / float64(parts) }
