package se

import (
	"cmp"

	"example.com/dgamp/se/channel"
)

// A Start is what the nodes know before the first iteration.
type Start int

const (
	// Uninformed starts at the prior mean, as a real algorithm must.
	Uninformed Start = iota
	// Informed starts at the signal itself. Without noise that would be a fixed
	// point whether stable or not, so the start then has an MSE of 1e-16·Var X.
	Informed
)

const informedError = 1e-16

// StartOverlap returns the share of Var X that the uninformed start explains.
// It is zero, unless the measurements say nothing at the prior mean, as with
// the abs channel and a zero-mean prior.
func (m *Model) StartOverlap() (float64, error) {
	believed := m.BelievedPrior()
	if believed.Mean() != 0 || m.linear() {
		return 0, nil
	}
	kinds, _ := m.Kinds()
	blind := 0
	for _, k := range kinds {
		row, _ := m.Gains(k.Node)
		none, err := channel.Blind(k.Channel, row*believed.Variance(), k.BelievedNoise())
		if err != nil {
			return 0, err
		}
		if none {
			blind++
		}
	}
	// With equal weights, one blind node's infinite variance spoils every sum.
	if blind == len(kinds) || blind > 0 && !m.Protocol.Weighs() {
		return cmp.Or(m.Overlap, DefaultOverlap), nil
	}
	return 0, nil
}

// start returns x̂₀. With an overlap ε it is the believed mean, plus ε·(X − E[X]),
// plus independent noise of variance ε·(1 − ε)·Var X.
func (m *Model) start(s Start) (Estimate, error) {
	if s == Informed {
		mse := 0.0
		if !m.Noisy() {
			mse = informedError * m.Prior.Variance()
		}
		return Estimate{MSE: mse, Power: m.Prior.Power() - mse, Claimed: mse}, nil
	}
	overlap, err := m.StartOverlap()
	believed := m.BelievedPrior()
	offset := believed.Mean() - m.Prior.Mean()
	return Estimate{
		MSE:     (1-overlap)*m.Prior.Variance() + offset*offset,
		Power:   overlap*m.Prior.Variance() + believed.Mean()*believed.Mean(),
		Bias:    believed.Mean() * offset,
		Claimed: (1 - overlap) * believed.Variance(),
	}, err
}
