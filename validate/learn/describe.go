package learn

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/moment"
)

// Describe is gamp.Problem.Model for data in any units. A linear node's measurements are
// scaled so that its rows have unit norm, and noise that is only rounding error counts as none.
func Describe(p gamp.Problem) se.Model {
	m := p.Model()
	for l := range m.Nodes {
		node := &m.Nodes[l]
		if node.NoiseVariance <= 2*leastNoise*productPower(&p, p.Nodes[l]) {
			node.NoiseVariance = 0
		}
		if node.Channel == nil || node.Channel == channel.Linear() {
			node.NoiseVariance /= node.MatrixPower
			node.MatrixPower = 1
		}
	}
	return m
}

// Decide returns the most probable value of each entry, or nil unless the problem's prior is discrete.
func Decide(p gamp.Problem, recovery *gamp.Recovery) []complex128 {
	if !moment.Discrete(p.Prior) {
		return nil
	}
	parts := field.Parts(p.Prior)
	detector, err := p.Prior.Detector()
	decisions := make([]complex128, len(recovery.Variance))
	for j := range decisions {
		input, snr := field.At(recovery.Input, j*parts, parts), 1/recovery.InputNoise
		if p.Scales != nil {
			snr *= p.Scales[j] * p.Scales[j]
		}
		if err == nil {
			decisions[j] = detector.Decide(snr)(input)
		} else {
			decisions[j] = complex(likeliestAtom(p.Prior.Components(), real(input), snr), 0)
		}
	}
	return decisions
}

func likeliestAtom(atoms []prior.Component, input, snr float64) float64 {
	logOdds := func(c prior.Component) float64 { return math.Log(c.Weight) - snr*(input-c.Mean)*(input-c.Mean)/2 }
	return slices.MaxFunc(atoms, func(a, b prior.Component) int { return cmp.Compare(logOdds(a), logOdds(b)) }).Mean
}
