package prior

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/twogauss"
)

// rowSplitter returns the splitter of a joint prior with two components, if p is one.
func (p *Prior) rowSplitter(noise float64) (*rowSplitter, bool) {
	law, ok := p.Law.(*rowLaw)
	if !ok || len(law.components) != 2 {
		return nil, false
	}
	wide, narrow := law.components[0], law.components[1]
	pair := twogauss.Observe(
		twogauss.Gaussian{Weight: wide.Weight, Variance: wide.Variance}, twogauss.Gaussian{Weight: narrow.Weight, Variance: narrow.Variance},
		noise, law.size.dimensions)
	// The log of the ratio of the spreads is multiplied by d/2, so it must not lose digits near 1.
	pair.Odds.Offset = math.Log(wide.Weight/narrow.Weight) - law.size.half()*math.Log1p((wide.Variance-narrow.Variance)/pair.Narrow.Spread)
	return &rowSplitter{Pair: pair, size: law.size, noise: noise}, true
}

// A rowSplitter is a pairSplitter in any number of dimensions. Each part of the split is a single integral.
type rowSplitter struct {
	twogauss.Pair
	size  rowSize
	noise float64
}

func (s *rowSplitter) meanVariance(tol quadrature.Tolerance) (float64, error) {
	within := varianceWithin(s.Pair, s.noise)
	between := s.Apart * s.Apart * s.Narrow.Weight * s.Narrow.Spread
	tol.Abs = max(tol.Rel*within/between, leastTolerance)
	confused, err := s.wideShare(s.Narrow, tol)
	return within + between*confused, err
}

func (s *rowSplitter) varianceOfMean(tol quadrature.Tolerance) (float64, error) {
	tol.Abs = tol.Rel * s.Wide.Weight // the share is at least that weight
	recognized, err := s.wideShare(s.Wide, tol)
	return explainedVariance(s.Pair, s.Wide.Weight*s.Wide.Spread*recognized), err
}

// wideShare returns E[u²·P(wide | R)] for an input from one component, whose size is u times its deviation.
func (s *rowSplitter) wideShare(from twogauss.Part, tol quadrature.Tolerance) (float64, error) {
	odds := s.Odds.Standardized(from.Spread)
	var features []quadrature.Feature
	if odds.Curvature > 0 {
		unit, depth := 1/math.Sqrt(odds.Curvature), math.Sqrt(max(-odds.Offset, 0))
		features = []quadrature.Feature{{At: unit * depth, Width: unit / max(2*depth, 1)}}
	}
	const negligible = 1e-4 // the tails that are left out, as a share of the tolerance
	reach := math.Sqrt(-math.Log(negligible * min(tol.Abs, tol.Rel)))
	result, err := s.size.expectWithin(reach, func(u float64, out []float64) error {
		out[0] = u * u / (1 + fast.Exp(-odds.Offset-odds.Curvature*u*u))
		return nil
	}, 1, features, tol)
	return result.Value[0], err
}
