// Package moment describes a prior in the ways that only finite samples need.
package moment

import (
	"math"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

const (
	// negligibleNoise, as a share of Var X, makes an observation X itself.
	negligibleNoise = 1e-12
	// tolerance is enough for a figure that only sizes an allowance.
	tolerance = 1e-3
)

// Kurtosis returns E[X⁴]/E[X²]². That may be infinite for a density, so there it
// leaves out the tail that is too rare for any sample to reach.
func Kurtosis(p *prior.Prior) (float64, error) {
	p = p.Single()      // signals that share a support each scatter as one alone does
	const unseen = 1e-8 // a probability of the values near r
	isMixture := p.Complex() || p.Components() != nil
	fourth := func(r float64, _ prior.Posterior, weight float64, out []float64) error {
		square := r * r / p.Power()
		out[0] = square * square
		if !isMixture && weight*math.Abs(r)/math.Sqrt(p.Variance()) < unseen {
			out[0] = 0
		}
		return nil
	}
	result, err := p.Expect(negligibleNoise*p.Variance(), fourth, 1, nil, quadrature.Tolerance{Rel: tolerance})
	return result.Value[0], err
}

// Discrete reports whether the signal takes only a few values.
func Discrete(p *prior.Prior) bool {
	if _, onCircle := p.PhasePosterior(); onCircle {
		return true
	}
	components := p.Components()
	return components != nil && !slices.ContainsFunc(components, func(c prior.Component) bool { return c.Variance > 0 })
}
