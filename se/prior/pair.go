package prior

import (
	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/twogauss"
)

// A pairSplitter serves two Gaussians with zero means, real or circular, by the
// sums of package twogauss. Where those decline, it asks the plain splitter.
type pairSplitter struct {
	twogauss.Pair
	prior    *Prior
	noise    float64
	circular bool
}

// pairSplitter returns the prior's, if it is such a pair.
func (p *Prior) pairSplitter(noise float64) (*pairSplitter, bool) {
	m, dimensions := p.mixture(), 1
	r, circular := p.Law.(ray)
	if circular {
		m, dimensions = r.components, 2
	}
	if len(m) != 2 || m[0].Mean != 0 || m[1].Mean != 0 {
		return nil, false
	}
	wide := twogauss.Gaussian{Weight: m[0].Weight, Variance: m[0].Variance}
	narrow := twogauss.Gaussian{Weight: m[1].Weight, Variance: m[1].Variance}
	return &pairSplitter{Pair: twogauss.Observe(wide, narrow, noise, dimensions), prior: p, noise: noise, circular: circular}, true
}

// wideEnergy returns what R from one component adds to E[|R|²·P(wide | R)].
func (s *pairSplitter) wideEnergy(from twogauss.Part) (float64, bool) {
	odds := s.Odds.Standardized(from.Spread)
	if s.circular {
		share, ok := odds.Circular()
		return from.Weight * from.Spread * share, ok
	}
	shares, ok := odds.Real()
	return from.Weight * from.Spread * (shares.Wide + shares.Mixed), ok
}

// meanVariance is the variance within the components, plus that between their means.
func (s *pairSplitter) meanVariance(tol quadrature.Tolerance) (float64, error) {
	confused, ok := s.wideEnergy(s.Narrow)
	if !ok {
		return newPlainSplitter(s.prior, s.noise).meanVariance(tol)
	}
	return varianceWithin(s.Pair, s.noise) + s.Apart*s.Apart*confused, nil
}

// varianceWithin returns the MMSE if the component were known.
func varianceWithin(s twogauss.Pair, noise float64) float64 {
	return noise * (s.Wide.Weight*s.Wide.Gain + s.Narrow.Weight*s.Narrow.Gain)
}

func (s *pairSplitter) varianceOfMean(tol quadrature.Tolerance) (float64, error) {
	recognized, ok := s.wideEnergy(s.Wide)
	if !ok {
		return newPlainSplitter(s.prior, s.noise).varianceOfMean(tol)
	}
	return explainedVariance(s.Pair, recognized), nil
}

// explainedVariance expands the square of the mean, (Narrow.Gain + Apart·P(wide | R))·R. recognized is
// what the wide component adds to E[|R|²·P(wide | R)].
func explainedVariance(s twogauss.Pair, recognized float64) float64 {
	wide := s.Wide.Weight * s.Wide.Spread
	all := wide + s.Narrow.Weight*s.Narrow.Spread
	least := s.Narrow.Gain
	return least*least*all + s.Apart*(2*least*wide+s.Apart*recognized)
}
