package prior

import (
	"slices"

	"example.com/dgamp/quadrature"
)

// A splitter integrates either part of a [Split], at one noise variance.
type splitter interface {
	meanVariance(tol quadrature.Tolerance) (float64, error)
	varianceOfMean(tol quadrature.Tolerance) (float64, error)
}

// A splitting law has a splitter of its own.
type splitting interface {
	splitter(noise float64) splitter
}

func (p *Prior) splitter(noise float64) splitter {
	if law, ok := p.Law.(splitting); ok {
		return law.splitter(noise)
	}
	levels, ok := p.mixture().comb(noise)
	if ok {
		return levels
	}
	pair, ok := p.pairSplitter(noise)
	if ok {
		return pair
	}
	rows, ok := p.rowSplitter(noise)
	if ok {
		return rows
	}
	return newPlainSplitter(p, noise)
}

// A plainSplitter serves any prior, through [Prior.Expect].
type plainSplitter struct {
	prior       *Prior
	noise       float64
	observation Observation
	features    []quadrature.Feature
	halved      bool // only r > 0 is integrated
}

// newPlainSplitter halves the range for a symmetric prior, whose integrands are
// even. But smooth ones are cheaper whole, by Gauss–Hermite rules.
func newPlainSplitter(p *Prior, noise float64) *plainSplitter {
	s := &plainSplitter{prior: p, noise: noise, observation: p.Observe(noise)}
	s.features = s.observation.Features()
	narrow := func(f quadrature.Feature) bool { return f.Width*f.Width < noise/2 }
	s.halved = p.Symmetric() && slices.ContainsFunc(s.features, narrow)
	if s.halved {
		s.features = append(s.features, quadrature.Feature{})
	}
	return s
}

func (s *plainSplitter) meanVariance(tol quadrature.Tolerance) (float64, error) {
	return s.expect(func(x Posterior) float64 { return x.Variance }, tol)
}

func (s *plainSplitter) varianceOfMean(tol quadrature.Tolerance) (float64, error) {
	mean := s.prior.mean
	return s.expect(func(x Posterior) float64 { return (x.Mean - mean) * (x.Mean - mean) }, tol)
}

func (s *plainSplitter) expect(of func(Posterior) float64, tol quadrature.Tolerance) (float64, error) {
	copies := 1.0
	if s.halved {
		copies = 2
	}
	result, err := s.prior.Expect(s.noise, func(r float64, _ Posterior, _ float64, out []float64) error {
		if s.halved && r < 0 {
			out[0] = 0
			return nil
		}
		x, err := s.observation.Posterior(r)
		out[0] = copies * of(x)
		return err
	}, 1, s.features, tol)
	return result.Value[0], err
}
