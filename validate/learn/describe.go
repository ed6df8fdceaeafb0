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
// The model is of the signal times unit, which is 1 unless a linear problem's signal is huge or tiny.
func Describe(p gamp.Problem) (m se.Model, unit float64) {
	const noNoise = 2 * leastNoise // a learned noise stops at leastNoise of the power as it was first guessed
	m, unit = p.Model(), 1
	for l := range m.Nodes {
		node := &m.Nodes[l]
		if node.NoiseVariance <= noNoise*productPower(&p, p.Nodes[l]) {
			node.NoiseVariance = 0
		}
		if channel.IsLinear(node.Channel) {
			node.NoiseVariance /= node.MatrixPower
			node.MatrixPower = 1
		}
	}
	if !m.Linear() || inOrdinaryUnits(&m) {
		return m, unit
	}
	return atUnitPower(m)
}

// inOrdinaryUnits reports whether the signal and the noises are well within the range of state evolution.
func inOrdinaryUnits(m *se.Model) bool {
	const signalDB, roomDB = 100, 10
	outOfRange := func(node se.Node) bool {
		snr := -se.Decibels(node.NoiseVariance)
		return node.NoiseVariance != 0 && (snr < se.MinSNRdB+roomDB || snr > se.MaxSNRdB-roomDB)
	}
	return math.Abs(se.Decibels(m.Prior.Power())) < signalDB && !slices.ContainsFunc(m.Nodes, outOfRange)
}

// atUnitPower returns a linear model with its signal scaled to unit power, and the factor. That is 1 unless its prior is a mixture.
func atUnitPower(m se.Model) (_ se.Model, unit float64) {
	power, components := m.Prior.Power(), m.Prior.Gaussians()
	for k := range components {
		components[k].Mean /= math.Sqrt(power)
		components[k].Variance /= power
	}
	scaled, err := priorLike(m.Prior, components)
	if err != nil {
		return m, 1
	}
	m.Prior, m.Denoiser = scaled, nil
	for l := range m.Nodes {
		m.Nodes[l].NoiseVariance /= power
	}
	return m, 1 / math.Sqrt(power)
}

// Decide returns the most probable value of each entry, or nil unless the problem's prior is discrete.
func Decide(p gamp.Problem, recovery *gamp.Recovery) []complex128 {
	if !moment.Discrete(p.Prior) {
		return nil
	}
	parts := field.Parts(p.Prior)
	decide, scales := decider(p.Prior), recovery.Scales
	if scales == nil {
		scales = p.Scales
	}
	decisions := make([]complex128, len(recovery.Variance))
	for j := range decisions {
		input, snr := field.At(recovery.Input, j*parts, parts), 1/recovery.InputNoise
		if scales != nil {
			snr *= scales[j] * scales[j]
		}
		decisions[j] = decide(input, snr)
	}
	return decisions
}

// decider returns the rule of a constellation's detector, or for any other discrete prior, a search of its atoms.
func decider(p *prior.Prior) func(input complex128, snr float64) complex128 {
	if detector, err := p.Detector(); err == nil && !p.Sparse() {
		return func(input complex128, snr float64) complex128 { return detector.Decide(snr)(input) }
	}
	atoms := p.Components()
	return func(input complex128, snr float64) complex128 {
		return complex(likeliestAtom(atoms, real(input), snr), 0)
	}
}

func likeliestAtom(atoms []prior.Component, input, snr float64) float64 {
	logOdds := func(c prior.Component) float64 { return math.Log(c.Weight) - snr*(input-c.Mean)*(input-c.Mean)/2 }
	return slices.MaxFunc(atoms, func(a, b prior.Component) int { return cmp.Compare(logOdds(a), logOdds(b)) }).Mean
}
